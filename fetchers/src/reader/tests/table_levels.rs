//! Wastewater and indices, whose values have no unit.

use super::{Reading, records};
use crate::decode::ReadError;
use crate::records::{Per, Records};

fn read(settings: &str, rows: &str) -> Result<Reading, ReadError> {
    let common = "reader = 'table'\nholds = 'wastewater'\ncountry = 'Arland'\n\
                  date_column = 'date'\nvalue_column = 'load'";
    super::read(&format!("{common}\n{settings}"), rows.replace(' ', "\n"))
}

/// Each period with its value, to four digits.
fn weeks(settings: &str, rows: &str) -> Vec<String> {
    let reading = read(settings, rows).unwrap();
    let Records::Counts(values) = records(&reading, "Arland") else {
        panic!("{reading:?}");
    };
    assert_eq!(values.unit, Per::Unitless);
    let lines = values.rows.iter().map(|row| {
        let [first, last] = [row.period.first, row.period.last].map(|date| date.day());
        format!("{first}..{last} {:.3e}", row.all_ages.unwrap())
    });
    lines.collect()
}

#[test]
fn a_week_is_the_geometric_mean_of_its_samples_however_large() {
    let rows = "date,load 2024-01-02,1e16 2024-01-05,4e16 2024-01-08,NA 2024-01-09,3e16";
    assert_eq!(weeks("", rows), ["2..5 2.000e16", "9..9 3.000e16"]);
}

#[test]
fn a_plant_that_joins_or_leaves_does_not_move_the_country() {
    // The large plant has 100 times the load of the small one, and both double each week.
    let rows = "date,plant,load 2024-01-01,small,1 2024-01-08,small,2 2024-01-08,large,200 2024-01-15,large,400";
    let expected = ["1..1 1.000e1", "8..8 2.000e1", "15..15 4.000e1"];
    assert_eq!(weeks("plant_column = 'plant'", rows), expected);
}

#[test]
fn plants_count_by_their_weights() {
    let rows = "date,plant,load,people 2024-01-01,a,1,3 2024-01-01,b,1,1 2024-01-08,a,1,3 2024-01-08,b,16,1";
    let settings = "plant_column = 'plant'\nweight_column = 'people'";
    assert_eq!(weeks(settings, rows), ["1..1 1.000e0", "8..8 2.000e0"]);
}

#[test]
fn a_value_under_the_limit_is_half_of_the_best_known_limit() {
    let rows = "date,load 2024-01-01,<40 2024-01-08,ND 2024-01-15,0 2024-01-22,6 2024-01-29,80 2024-02-05,<LOD";
    let values = |settings| {
        let lines = weeks(settings, rows).into_iter();
        Vec::from_iter(lines.map(|it| it.split(' ').nth(1).unwrap().parse::<f64>().unwrap()))
    };
    assert_eq!(values(""), [20.0, 3.0, 3.0, 6.0, 80.0, 3.0]);
    assert_eq!(
        values("detection_limit = 10"),
        [20.0, 5.0, 5.0, 5.0, 80.0, 5.0]
    );
    let diagnostics = read("", rows).unwrap().diagnostics;
    assert!(
        diagnostics
            .iter()
            .any(|it| it.warns() && it.detail.contains("67% of the values"))
    );
}

#[test]
fn what_cannot_be_one_series_is_refused_with_the_next_step() {
    let refusal = |settings, rows| format!("{:?}", read(settings, rows).unwrap_err());
    let rows = "date,plant,load 2024-01-01,a,1 2024-01-01,b,2 2024-01-08,c,3";
    assert!(refusal("", rows).contains(r#"`plant_column = \"plant\"`"#));
    assert!(refusal("sum_over = ['plant']", rows).contains("cannot be added up"));
    assert!(refusal("plant_column = 'plant'", rows).contains("both before 2024-01-08"));
    assert!(refusal("", "date,load 2024-01-01,-1").contains("negative"));
}

#[test]
fn two_viruses_at_one_plant_are_not_averaged_but_two_measurements_are() {
    let rows =
        "date,plant,target,load 2024-01-01,a,covid,4 2024-01-01,a,covid,16 2024-01-01,a,flu,1";
    let error = read("plant_column = 'plant'", rows).unwrap_err();
    let offers = Vec::from_iter(error.hint().split('`').filter(|it| it.contains(" = ")));
    let follow = |offer: &str| weeks(&format!("plant_column = 'plant'\n{offer}"), rows);
    assert_eq!(follow(offers[0]), ["1..1 8.000e0"]);
    assert_eq!(follow(offers[1]), ["1..1 4.000e0"]);
}

#[test]
fn a_plant_is_one_in_any_case_and_spacing_and_a_misspelt_one_is_doubted() {
    let rows = |name: &str| {
        let usual = (1..=8).map(|month| format!(" 2024-0{month}-01,a\u{a0}b,2"));
        format!(
            "date,plant,load{} 2024-08-02,{name},8",
            String::from_iter(usual)
        )
    };
    let by_plant = "plant_column = 'plant'";
    assert_eq!(weeks(by_plant, &rows("A\u{2009}B"))[7], "1..2 4.000e0");
    super::assert_noted(
        &read(by_plant, &rows("ab")).unwrap(),
        "\"ab\" has a single sample",
    );
    assert!(
        read(by_plant, &rows(""))
            .unwrap_err()
            .to_string()
            .contains("no name")
    );
}
