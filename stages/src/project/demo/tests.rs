use std::collections::{BTreeMap, BTreeSet};

use flow_models::calendar::{Date, days_between};
use flow_models::synthetic::{Shape, World};

use super::reported::reporting_countries;
use super::*;

type Row = BTreeMap<String, String>;

fn world() -> World {
    World::generate(1, &Shape::default())
}

/// Fails on a row whose length differs from the header's.
fn rows(name: &str, content: &[u8]) -> Vec<Row> {
    let mut text = std::str::from_utf8(content).unwrap();
    if name == "coverage.csv" {
        text = text.split_once('\n').unwrap().1;
    }
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn rows_with(name: &str, column: &str, value: &str) -> Vec<Row> {
    let (_, content) = files(&world()).into_iter().find(|f| f.0 == name).unwrap();
    let mut rows = rows(name, &content);
    rows.retain(|row| row[column] == value);
    rows
}

/// The number of rows and the sum of `count` on each date.
fn by_date(rows: &[Row], date: &str, count: &str) -> Vec<(Date, (usize, u64))> {
    let mut dates = BTreeMap::<Date, (usize, u64)>::new();
    for row in rows {
        let date = Date::strptime("%d.%m.%Y", &row[date]).unwrap();
        let (rows, sum) = dates.entry(date).or_default();
        *rows += 1;
        *sum += row[count].parse::<u64>().unwrap();
    }
    dates.into_iter().collect()
}

fn coverage(country: &str) -> Vec<(Date, (usize, u64))> {
    let rows = rows_with("coverage.csv", "Country", country);
    by_date(&rows, "Date", "Deaths")
}

fn longest_gap<T>(dates: &[(Date, T)]) -> i32 {
    let gaps = dates.windows(2).map(|two| days_between(two[0].0, two[1].0));
    gaps.max().unwrap()
}

#[test]
fn every_file_is_a_table_with_rows_as_long_as_its_header() {
    for (name, content) in files(&world()) {
        assert!(!rows(name, &content).is_empty(), "{name}");
    }
}

#[test]
fn deaths_by_age_add_up_to_the_all_age_series() {
    let who = rows_with("who-daily.csv", "Country_code", "XA");
    let (date, (_, deaths)) = *coverage("Examplia").last().unwrap();
    let last = who.last().unwrap();
    assert_eq!(last["Date_reported"], date.to_string());
    assert_eq!(last["Cumulative_deaths"], deaths.to_string());
}

#[test]
fn the_faults_in_deaths_are_those_that_are_documented() {
    let timeline = world().timeline;
    assert_eq!(longest_gap(&coverage("Examplia")), 14);

    let late = coverage("Fictivia");
    assert!(days_between(timeline.first(), late[0].0) > 120);
    let falls = late.windows(2).filter(|two| two[1].1 < two[0].1);
    assert_eq!(falls.count(), 1);

    let ined = rows_with("ined.csv", "country", "Mockland");
    let ined = by_date(&ined, "death_reference_date", "cum_death_both");
    assert_eq!(longest_gap(&ined), 63);
    assert_eq!(ined.iter().filter(|(_, (rows, _))| *rows < 11).count(), 3);
    assert_eq!(rows_with("care-homes.csv", "Country", "Mockland"), []);

    let end = coverage("Notrealia").last().unwrap().0;
    assert_eq!(days_between(end, timeline.last()), 70);
}

#[test]
fn faults_in_doses_hide_ages_and_products_but_lose_no_dose() {
    for (country, reporting) in reporting_countries(&world()) {
        let rows = rows_with("ecdc-doses.csv", "Region", &country.code);
        let values = |column| -> BTreeSet<_> { rows.iter().map(|row| &*row[column]).collect() };
        let ageless = reporting.has(Fault::DosesWithoutAges);
        // Children keep their own rows, since `ALL` counts adults alone.
        let children = country.doses.iter().filter(|row| row.band.first() < 18);
        let young = BTreeSet::from_iter(children.map(|row| row.band));
        let groups = if ageless { 1 + young.len() } else { 8 };
        assert_eq!(values("TargetGroup").len(), groups);
        let unknown = reporting.has(Fault::UnknownProduct);
        assert_eq!(values("Vaccine").contains("UNK"), unknown);

        let all = rows.iter().filter(|row| row["TargetGroup"] == "ALL");
        let written = all.map(|row| row["FirstDose"].parse::<u64>().unwrap());
        let adults = country.doses.iter().filter(|row| row.band.first() >= 18);
        let given = adults.map(|row| row.doses.a1 + row.doses.b1);
        assert_eq!(written.sum::<u64>(), given.sum::<u64>());
    }
}
