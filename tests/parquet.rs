//! What flow writes as Parquet reads back as it was given.

use flow_fetchers::decode::{Decoding, Table as File};
use flow_report::table::{Cell, Kind, Table};
use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::support::Project;

/// One row's values: a text that never changes, one of many, a date and a number.
type Values = (&'static str, String, Date, Option<f64>);

fn values(row: i32) -> Values {
    let name = format!("=\"Région {}\", 80+", row / 3 % 700);
    // The first page has no missing number, and the later ones have.
    let number = (row < 140_000 || row % 11 > 0).then_some(f64::from(row) / 8.0 - 9.0);
    ("all", name, date(1969, 12, 1) + (row % 999).days(), number)
}

#[test]
fn text_dates_and_missing_numbers_keep_their_rows_across_pages() {
    let columns = [
        ("age_group", Kind::Text),
        ("name", Kind::Text),
        ("date", Kind::Date),
        ("count", Kind::Number),
    ];
    for rows in [1, 9, 270_000] {
        let mut table = Table::new(&columns);
        for (age_group, name, date, number) in (0..rows).map(values) {
            let number = Cell::Number(number.unwrap_or(f64::NAN));
            table.push(&[
                Cell::Text(age_group),
                Cell::Text(&name),
                Cell::Date(date),
                number,
            ]);
        }
        let project = Project::empty();
        project.write("table.parquet", table.to_parquet(&[]).unwrap());

        let (path, names) = (project.path("table.parquet"), columns.map(|it| it.0));
        let mut file = File::open(&path, "table", &Decoding::default(), &names).unwrap();
        let [age_group, name, date, count] = names.map(|name| file.column(name).unwrap());
        for expected in (0..rows).map(values) {
            let row = file.next_row().unwrap().unwrap();
            assert_eq!(row.text(age_group), expected.0);
            assert_eq!(row.text(name), expected.1);
            assert_eq!(row.date(date).unwrap(), expected.2);
            assert_eq!(row.optional_number(count).unwrap(), expected.3);
        }
        assert!(file.next_row().unwrap().is_none());
    }
}
