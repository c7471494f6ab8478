use super::{CLEAN, READ, rows, rows_with};
use crate::decode::{Decoding, Table, limits};
use crate::fixtures::{assert_refused, data_frame, file, gzip, rds, workbook, zip};

#[test]
fn every_way_of_saving_text_gives_the_same_rows() {
    for text in [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.trim_end().to_owned(),
        format!("A \"title, unclosed\n\"Date,today\n\n{CLEAN}Source: made up\n"),
        "sep=;\nDate;Place;Count\n01.03.2021;Zürich;1.234\n13.03.2021;Genève;0,5\n".to_owned(),
        "COUNT ,extra, Place,DATE\n\"1,234\",x,Zürich ,3/1/21\n5e-1,\"a\nb\",Genève,3/13/21\n"
            .to_owned(),
    ] {
        assert_eq!(rows(&text).unwrap(), READ, "{text:?}");
    }
}

#[test]
fn utf_16_and_code_pages_give_the_same_rows() {
    for mark in ["", "\u{feff}"] {
        let units: Vec<u16> = format!("{mark}{CLEAN}").encode_utf16().collect();
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                rows(units.iter().copied().flat_map(bytes).collect::<Vec<_>>()).unwrap(),
                READ
            );
        }
    }
    assert_eq!(
        rows(encoding_rs::WINDOWS_1252.encode(CLEAN).0).unwrap(),
        READ
    );
    let polish = encoding_rs::WINDOWS_1250
        .encode("date,place,count\n2021-03-01,Łódź,1\n")
        .0;
    assert_eq!(
        rows_with(&polish, "encoding = 'cp1250'").unwrap(),
        ["2021-03-01 Łódź 1"]
    );
    assert_refused(
        rows_with(&polish, "encoding = 'polish'"),
        &["no encoding", "`encoding`"],
    );
}

#[test]
fn containers_are_told_by_content() {
    let packed_workbook = workbook(&[("Notes", "About this file"), ("Data", CLEAN)]);
    for bytes in [
        gzip(CLEAN),
        zip(&[
            ("README.md", b"hello"),
            ("__MACOSX/._a.csv", b"\0"),
            ("data/a.csv", CLEAN.as_bytes()),
        ]),
        rds(data_frame(CLEAN)),
        workbook(&[(
            "Data",
            &format!("Title\n\n{}", CLEAN.replace("2021-03-01", "@44256")),
        )]),
        zip(&[("book.xlsx", &packed_workbook)]),
        packed_workbook,
    ] {
        assert_eq!(rows(bytes).unwrap(), READ);
    }
}

#[test]
fn several_members_or_sheets_need_a_setting() {
    let other = CLEAN.replace("1234", "9");
    let archive = zip(&[("a.csv", other.as_bytes()), ("x/b.csv", CLEAN.as_bytes())]);
    assert_refused(rows(&archive), &["`member`", "x/b.csv"]);
    assert_eq!(rows_with(&archive, "member = 'b*'").unwrap(), READ);
    let book = workbook(&[("Old", &other), ("New", CLEAN)]);
    assert_refused(rows(&book), &["`sheet`", "\"New\""]);
    assert_refused(rows_with(&book, "sheet = 'Newer'"), &["no sheet \"Newer\""]);
    assert_eq!(rows_with(&book, "sheet = 'new'").unwrap(), READ);
}

#[test]
fn what_is_not_a_table_is_named() {
    assert_refused(
        rows("\n<!DOCTYPE html><title>Log in</title>"),
        &["in.csv: is an HTML"],
    );
    assert_refused(rows("{\"error\": 404}"), &["JSON"]);
    assert_refused(rows("%PDF-1.7"), &["PDF"]);
    assert_refused(rows([0, 0, 0, 1, 2, 0, 0, 7]), &["not text"]);
    assert_refused(rows(""), &["is empty"]);
    assert_refused(rows("date,place,count\n"), &["no rows"]);
    assert_refused(
        rows("date,place,cuont\n1,2,3\n"),
        &["line 1", "no column \"count\"", "are \"cuont\""],
    );
    assert_refused(
        rows("date,place,count,count\n1,2,3,4\n"),
        &["2 columns are called"],
    );
}

#[test]
fn a_damaged_or_cut_file_is_refused() {
    let packed = gzip(CLEAN);
    assert_refused(rows(&packed[..packed.len() - 6]), &["cut short"]);
    let mut archive = zip(&[("a.csv", CLEAN.as_bytes())]);
    let directory = archive
        .windows(4)
        .position(|mark| mark == b"PK\x01\x02")
        .unwrap();
    archive[directory + 16] ^= 1;
    assert_refused(rows(archive), &["checksum"]);
    assert_refused(
        rows(format!("{CLEAN}2021-03-14,Be")),
        &["line 4", "3 cells", "cut short"],
    );
    assert_refused(
        rows(format!("{CLEAN}2021-03-14,Bern,1,234\n")),
        &["line 4", "quotes"],
    );
}

#[test]
fn stray_quotes_swallow_no_rows() {
    let open = "date,count,place\n2021-03-01,1,\"Bern\n2021-03-02,1,Chur\n";
    assert_refused(rows(open), &["line 2", "quote"]);
    assert_refused(
        rows(format!("{open}2021-03-03,1,Zug\"\n")),
        &["line 2", "quote"],
    );
}

#[test]
fn lines_are_counted_as_an_editor_shows_them() {
    let text = "Title\n\ndate,place,count\n\n2021-03-01,\"a\nb\",1\n\n\n2021-03-02,\"c\nd\",many\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_refused(
            rows(text.replace('\n', end)),
            &["in.csv, line 9, column \"count\": \"many\" is not"],
        );
    }
    let book = workbook(&[("Data", "Title\n\ndate,place,count\n2021-03-01,a,many")]);
    assert_refused(rows(book), &["line 4, column \"count\""]);
}

#[test]
fn footnotes_and_repeated_headers_are_counted() {
    let file = file(format!(
        "{CLEAN}{CLEAN}Source: made up\n1. All figures are provisional.\n"
    ));
    let mut table = Table::open(file.path(), "in.csv", &Decoding::default(), &["date"]).unwrap();
    let mut lines = Vec::new();
    while let Some(row) = table.next_row().unwrap() {
        lines.push(row.line());
    }
    assert_eq!(lines, [2, 3, 5, 6]);
    assert_eq!(
        table.notes(),
        [
            "comments and footnotes passed over: 2",
            "repeats of the header passed over: 1"
        ]
    );
}

#[test]
fn an_endless_line_is_refused() {
    let long = "x".repeat(2 * limits::LINE_BYTES);
    assert_refused(
        rows(format!("{CLEAN}{long}\n")),
        &["line 4", "limit of 1024 kB"],
    );
    assert_refused(rows(long), &["line 1", "limit"]);
}

#[test]
fn a_small_file_that_unpacks_without_end_is_refused() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut encoder, &vec![0; 1 << 20]).unwrap();
    let zeros = encoder.finish().unwrap();
    let bomb = [gzip(b"X\n\0\0\0\x03"), zeros.repeat(100)].concat();
    assert_refused(rows(bomb), &["limit of 64 MB"]);
}

#[test]
fn east_asian_names_are_read_whole_and_a_guess_from_few_of_them_is_a_warning() {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS};
    // The bytes of the last name in GBK are also a letter in UTF-8.
    for (encoding, names) in [
        (GBK, "北京 上海 广东 浙江 四川 湖北 山东 河南 女"),
        (
            BIG5,
            "台北市 高雄市 新北市 台中市 台南市 桃園市 基隆市 花蓮縣",
        ),
        (
            SHIFT_JIS,
            "東京都 大阪府 北海道 京都府 沖縄県 福岡県 愛知県 千葉県",
        ),
        (EUC_KR, "서울 부산 대구 인천 광주 대전 경기 제주"),
    ] {
        let names = Vec::from_iter(names.split(' '));
        let saved = |names: &[&str]| {
            let lines = names.iter().map(|name| format!("2021-03-01,{name},1\n"));
            let text = format!("date,place,count\n{}", String::from_iter(lines));
            encoding.encode(&text).0.into_owned()
        };
        let read = Vec::from_iter(names.iter().map(|name| format!("2021-03-01 {name} 1")));
        assert_eq!(rows(saved(&names)).unwrap(), read);
        for (names, is_doubted) in [(&names[..], false), (&names[..1], true)] {
            let file = file(saved(names));
            let mut table =
                Table::open(file.path(), "in.csv", &Decoding::default(), &["date"]).unwrap();
            while table.next_row().unwrap().is_some() {}
            assert_eq!(table.diagnostics().iter().any(|it| it.warns()), is_doubted);
        }
    }
}
