use super::{rows, rows_with};
use crate::decode::{Band, ReadError, ages, dates};
use crate::fixtures::assert_refused;

/// The cells of one column, read back from a table with this separator.
fn column(
    name: &str,
    cells: &[&str],
    separator: &str,
    settings: &str,
) -> Result<Vec<String>, ReadError> {
    let (others, filler, index) = match name {
        "date" => ("count", "1", 0),
        _ => ("date", "2021-03-01", 2),
    };
    let mut text = [name, "place", others].join(separator);
    for cell in cells {
        text += &format!("\n\"{cell}\"{separator}x{separator}{filler}");
    }
    let rows = rows_with(text, settings)?;
    Ok(rows
        .iter()
        .map(|row| row.split(' ').nth(index).unwrap().to_owned())
        .collect())
}

#[test]
fn the_usual_spellings_of_a_day_agree() {
    for spelling in [
        "2021-03-04",
        "2021/3/4",
        "20210304",
        "04.03.2021",
        "4.3.21",
        "4 March 2021",
        "04-Mar-21",
        "Mar 4, 2021",
        "Thursday, March 4th, 2021",
        "04MAR2021",
        "2021-03-04T23:10:00Z",
        "2021-03-04 00:00",
        "44259",
    ] {
        assert_eq!(
            column("date", &[spelling], ",", "").unwrap(),
            ["2021-03-04"],
            "{spelling}"
        );
    }
    for wrong in [
        "2021-02-30",
        "2021-03",
        "0021-03-04",
        "soon",
        "",
        "13/13/2021",
        "123",
    ] {
        assert_refused(
            column("date", &[wrong], ",", ""),
            &["line 2, column \"date\"", "not a date"],
        );
    }
}

#[test]
fn a_later_row_or_a_setting_settles_the_date_order() {
    let first =
        |cells: &[&str], settings| column("date", cells, ",", settings).map(|days| days[0].clone());
    assert_eq!(
        first(&["03/04/2021", "13/04/2021"], "").unwrap(),
        "2021-04-03"
    );
    assert_eq!(
        first(&["03/04/2021", "04/13/2021"], "").unwrap(),
        "2021-03-04"
    );
    assert_eq!(
        first(&["03/04/2021"], "date_order = 'month-first'").unwrap(),
        "2021-03-04"
    );
    assert_eq!(
        first(&["21-03-04"], "date_order = 'year-first'").unwrap(),
        "2021-03-04"
    );
    assert_refused(
        first(&["04/04/2021", "03/04/2021"], ""),
        &["line 3", "ambiguous", "`date_order`"],
    );
    assert_refused(first(&["21-03-04"], ""), &["ambiguous"]);
    assert_refused(
        first(&["13/04/2021", "04/13/2021"], ""),
        &["line 3", "another order"],
    );
}

#[test]
fn a_later_row_or_a_setting_settles_the_decimal_mark() {
    let first = |cells: &[&str], separator, settings| {
        column("count", cells, separator, settings).map(|numbers| numbers[0].clone())
    };
    assert_eq!(first(&["1.234", "0,5"], ";", "").unwrap(), "1234");
    assert_eq!(first(&["1.234", "0.5"], ";", "").unwrap(), "1.234");
    assert_eq!(first(&["1,234", "12"], ",", "").unwrap(), "1234");
    assert_eq!(first(&["1,234", "1,25"], ",", "").unwrap(), "1.234");
    assert_eq!(first(&["1,234"], ";", "decimal = ','").unwrap(), "1.234");
    assert_refused(
        first(&["12", "1,234"], ";", ""),
        &["line 3, column \"count\"", "`decimal`"],
    );
    assert_refused(first(&["12", "1.234"], ",", ""), &["line 3", "`decimal`"]);
    assert_refused(first(&["0.5", "0,5"], ";", ""), &["line 3", "alike"]);
    assert_refused(first(&["0.5"], ";", "decimal = ','"), &["line 2"]);
    let other_column = "date;place;count;rate\n2021-03-01;x;1.234;0,25\n";
    assert_eq!(rows(other_column).unwrap(), ["2021-03-01 x 1234"]);
}

#[test]
fn what_is_not_a_number_is_refused() {
    for wrong in [
        "inf", "1e400", "1,23,4", "12 34", "1.2.3", "0x10", "--1", "5%", "#DIV/0!",
    ] {
        assert_refused(column("count", &[wrong], ",", ""), &["not a number"]);
    }
    assert_eq!(
        column("count", &["NA", " ", "n/a", "−3", "-0"], ",", "").unwrap(),
        ["-", "-", "-", "-3", "0"]
    );
}

#[test]
fn a_suppressed_count_needs_a_setting() {
    assert_refused(
        column("count", &["7", "<5"], ",", ""),
        &["line 3, column \"count\"", "`suppressed`"],
    );
    assert_eq!(
        column("count", &["<5", "*"], ",", "suppressed = 2").unwrap(),
        ["2", "2"]
    );
    assert_eq!(
        column("count", &["< 10"], ",", "suppressed = 'missing'").unwrap(),
        ["-"]
    );
}

#[test]
fn the_usual_spellings_of_a_band_agree() {
    for (band, spellings) in [
        (
            "0-4",
            &[
                "0-4",
                "00_04",
                "<5",
                "under 5",
                "≤4",
                "0 to 4 years",
                "A00-A04",
                "Y_LT5",
                "0–4",
            ][..],
        ),
        (
            "85+",
            &[
                "85+",
                "85_plus",
                ">84",
                ">=85",
                "85 and over",
                "over 84",
                "Age85+",
                "85-120",
                "Y_GE85",
            ],
        ),
        ("42", &["42", "42 years"]),
        ("0+", &["00+", "Total", "ALL", "all ages", "Total known"]),
    ] {
        for spelling in spellings {
            let Some(Band::Known(ages)) = ages::parse(spelling) else {
                panic!("{spelling} was not read");
            };
            assert_eq!(ages.to_string(), band, "{spelling}");
        }
    }
    for unknown in [
        "",
        "NA",
        "u",
        "AgeUNK",
        "unassigned",
        "Total unknown",
        "not stated",
    ] {
        assert_eq!(ages::parse(unknown), Some(Band::Unknown), "{unknown}");
    }
    for wrong in [
        "9-5",
        "05-Sep",
        "<0",
        "0.5",
        "-5",
        "80-",
        "2021-05-09",
        "adults",
        "300",
    ] {
        assert_eq!(ages::parse(wrong), None, "{wrong}");
    }
}

#[test]
fn week_53_exists_only_in_long_years() {
    let week = dates::week("2020-W53").unwrap();
    assert_eq!(
        format!("{} {}", week.first, week.last),
        "2020-12-28 2021-01-03"
    );
    assert_eq!(dates::week("2021-W53"), None);
    assert_eq!(
        dates::month("February 2020").unwrap().last.to_string(),
        "2020-02-29"
    );
}
