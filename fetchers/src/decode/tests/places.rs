//! Tables among others in one sheet, headers of two rows, and tables made of several files.

use super::{CLEAN, READ, rows, rows_with};
use crate::decode::{Decoding, Table};
use crate::fixtures::{assert_refused, file, gzip, strict_workbook, tar, workbook, zip};

fn as_text_and_sheet(text: &str) -> [Vec<u8>; 2] {
    [text.into(), workbook(&[("Data", text)])]
}

#[test]
fn a_strict_workbook_is_read_with_its_dates() {
    let text = CLEAN
        .replace("2021-03-01", "#2021-03-01")
        .replace("2021-03-13", "#2021-03-13T00:00:00.000");
    assert_eq!(rows(strict_workbook(&[("Data", &text)])).unwrap(), READ);
}

#[test]
fn a_section_is_read_apart_from_the_tables_around_it() {
    let other = CLEAN.replace("1234", "9");
    let text = format!(
        "Deaths in three tables\nTable 1: men\n{other}\nTable 2: all\n{CLEAN}\nTable 20: women\n{other}"
    );
    for bytes in as_text_and_sheet(&text) {
        assert_eq!(rows_with(&bytes, "section = 'table 2:'").unwrap(), READ);
        assert_eq!(
            rows_with(&bytes, "header_line = 8\nlast_line = 10").unwrap(),
            READ
        );
        assert_eq!(
            rows_with(&bytes, "section = 'Table 1'").unwrap()[0],
            "2021-03-01 Zürich 9"
        );
        assert_refused(rows_with(&bytes, "section = 'Table 2'"), &["lines 7, 12"]);
        assert_refused(
            rows_with(&bytes, "section = 'Table 3'"),
            &["\"Table 2: all\""],
        );
        assert_refused(rows_with(&bytes, "header_line = 6"), &["no header"]);

        let file = file(bytes);
        let mut table = Table::open(file.path(), "in", &Decoding::default(), &["date"]).unwrap();
        while table.next_row().unwrap().is_some() {}
        assert!(table.warnings()[0].contains("set `section`"));
    }
}

#[test]
fn sections_may_share_one_header() {
    let text = "date,,count\nMen\n2021-03-01,Bern,1\nAll\nby place\n2021-03-01,Zürich,1234\n2021-03-13,Genève,0.5\nWomen\n2021-03-01,Bern,2\n";
    for bytes in as_text_and_sheet(text) {
        let settings = "section = 'All'\nrename.'column B' = 'place'";
        assert_eq!(rows_with(bytes, settings).unwrap(), READ);
    }
}

#[test]
fn the_rows_of_a_header_are_joined() {
    let text = "Uptake\n\ndate,,Young,,Old,\n,place,people,n,people,n\n2021-03-01,Zürich,1,2,3,1234\n2021-03-13,Genève,4,5,6,0.5\n";
    for bytes in as_text_and_sheet(text) {
        let settings = "header_rows = 2\nrename.'Old / n' = 'count'";
        assert_eq!(rows_with(bytes, settings).unwrap(), READ);
    }
}

const FIRST: &[u8] = "place,count\nZürich,1234\n".as_bytes();
const DAILY: &str = "members = '*.csv*'\nfile_name = 'deaths_{date}.csv*'";

#[test]
fn a_file_a_day_takes_its_date_from_its_name() {
    let second = gzip("Title\nCOUNT;extra;Place\n0.5;x;Genève\n");
    let members = [
        ("d/deaths_13.03.2021.csv.gz", &second[..]),
        ("README", b"About"),
        ("d/deaths_01.03.2021.csv", FIRST),
    ];
    for archive in [zip(&members), gzip(tar(&members))] {
        assert_eq!(rows_with(&archive, DAILY).unwrap(), READ);
        assert_refused(
            rows_with(&archive, "members = '*.tsv'"),
            &["no file that matches"],
        );
        assert_refused(
            rows_with(&archive, &DAILY.replace("deaths_", "cases_")),
            &["01.03.2021.csv: its name does not fit"],
        );
    }
}

#[test]
fn a_file_that_lacks_a_column_in_use_is_refused_until_a_setting_explains_it() {
    let archive = zip(&[
        ("deaths_2021-03-01.csv", FIRST),
        (
            "deaths_2021-03-13.csv",
            "place,count_new\nGenève,0.5\n".as_bytes(),
        ),
    ]);
    let with = |setting| rows_with(&archive, &format!("{DAILY}\n{setting}"));
    assert_refused(
        with(""),
        &[
            "deaths_2021-03-13.csv: has no column \"count\"",
            "`rename",
            "\"count_new\"",
        ],
    );
    assert_eq!(with("rename.count_new = 'count'").unwrap(), READ);
    assert_eq!(with("rename.'*_new' = '*'").unwrap(), READ);
    assert_eq!(
        with("optional_columns = ['count']").unwrap(),
        [READ[0], "2021-03-13 Genève -"]
    );
}

#[test]
fn a_fault_in_one_of_several_files_is_placed_in_that_file() {
    let archive = zip(&[
        ("deaths_2021-03-01.csv", FIRST),
        ("deaths_2021-03-13.csv", b"place,count\n\nBern,many\n"),
    ]);
    assert_refused(
        rows_with(archive, DAILY),
        &["in.csv, deaths_2021-03-13.csv, line 3, column \"count\""],
    );
}
