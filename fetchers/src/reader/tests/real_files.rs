//! The publishers' own files, which are not in the repository.

use std::path::{Path, PathBuf};

use jiff::civil::{Date, date};

use super::{assert_noted, records};
use crate::decode::{Decoding, Table};
use crate::reader::{Reader, Reading, Wanted};
use crate::records::Records;

pub(super) fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared")
        .join(path)
}

/// Reads every country in the file. `settings` are separated by semicolons.
fn read(path: &str, settings: &str) -> Reading {
    let reader: Reader = toml::from_str(&settings.replace("; ", "\n")).unwrap();
    let mut wanted = Wanted {
        others: true,
        ..Wanted::named(["England"])
    };
    wanted
        .countries
        .values_mut()
        .for_each(|aliases| aliases.push("England (UK)".into()));
    let reading = reader.read(&shared("data").join(path), path, &wanted);
    reading.unwrap_or_else(|error| panic!("{error}\nhint: {}", error.hint()))
}

fn deaths_on(reading: &Reading, country: &str, day: Date) -> f64 {
    let Records::Deaths(rows) = records(reading, country) else {
        panic!("no deaths");
    };
    rows.iter()
        .filter(|row| row.date == day)
        .map(|row| row.deaths)
        .sum()
}

fn people(reading: &Reading, country: &str) -> f64 {
    let Records::Population(rows) = records(reading, country) else {
        panic!("no population");
    };
    rows.iter().map(|row| row.count).sum()
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_of_the_snapshot_gives_its_countries() {
    let ons = "reader = 'table'; holds = 'deaths'; country = 'England'; date_column = 'date'; \
        value_column = 'ons_death_hosp_{age}'; sum_over = ['region']; cumulative = false; blank = 'zero'";
    let (wpp, england) = ("reader = 'wpp'; year = 2020", "England");
    for (path, settings, countries) in [
        (
            "deaths/coverage-output5.rds",
            "reader = 'coverage'",
            "Austria Czechia Greece Spain",
        ),
        (
            "deaths/ined-pooled-2020-09.csv",
            "reader = 'ined'; keep_sheets.Sweden = ['PHAS_Data']",
            "Austria Sweden",
        ),
        ("deaths/england-ons-by-region.csv", ons, england),
        (
            "deaths/who-monthly-by-age.csv",
            "reader = 'who-monthly'",
            "Finland Netherlands Romania",
        ),
        (
            "deaths/who-daily-totals.zip",
            "reader = 'who-daily'",
            "Czechia Netherlands Türkiye",
        ),
        (
            "deaths/england-daily-totals.csv",
            "reader = 'covidregionaldata'",
            england,
        ),
        (
            "deaths/care-home-shares.csv",
            "reader = 'ltccovid'",
            "England France",
        ),
        (
            "vaccination/ecdc-2022-04.csv",
            "reader = 'ecdc-doses'",
            "Germany Greece Malta",
        ),
        (
            "vaccination/england-by-age.csv",
            "reader = 'uk-doses'",
            england,
        ),
        (
            "variants/ecdc-gisaid-tessy.csv",
            "reader = 'ecdc-variants'",
            "Hungary Slovakia",
        ),
        (
            "variants/cog-uk-lineages.tsv",
            "reader = 'cog-uk'; country = 'England'",
            england,
        ),
        (
            "population/un-wpp2019-single-age.rds",
            wpp,
            "Czechia Norway",
        ),
        ("population/un-wpp2019-5y-female.txt", wpp, "Cyprus Romania"),
        ("population/un-wpp2019-5y-male.txt", wpp, "Ireland Malta"),
        (
            "population/england-nhs.rds",
            "reader = 'nhs-population'",
            england,
        ),
        (
            "checks/ecdc-cases-by-age.csv",
            "reader = 'ecdc-cases'",
            "Austria Sweden",
        ),
        (
            "checks/england-cases-by-age.csv",
            "reader = 'uk-cases'",
            england,
        ),
        (
            "checks/ons-antibodies.xlsx",
            "reader = 'ons-antibodies'; country = 'England'; sheet = '1c'",
            england,
        ),
        (
            "checks/serotracker.csv",
            "reader = 'serotracker'",
            "England Spain",
        ),
        (
            "layouts/coverage-output10-2020-05.csv",
            "reader = 'coverage'",
            "Belgium Germany",
        ),
        (
            "layouts/ecdc-vaccination-2021-08.csv",
            "reader = 'ecdc-doses'",
            "Austria Greece",
        ),
    ] {
        let reading = read(path, settings);
        let found: Vec<&str> = reading
            .by_country
            .keys()
            .map(|country| &*country.0)
            .collect();
        assert!(
            countries.split(' ').all(|country| found.contains(&country)),
            "{path}: {found:?}"
        );
    }
    for (path, bands) in [("rates/ifr-odriscoll.csv", 17), ("rates/ihr-salje.csv", 8)] {
        let rates = read(path, "reader = 'rates'").shared;
        assert!(matches!(rates, Some(Records::Rates(rates)) if rates.len() == bands));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn national_files_are_read_by_settings_alone() {
    let national = |country: &str, path, settings: &str| {
        let reading = read(
            path,
            &format!("reader = 'table'; holds = 'deaths'; country = '{country}'; {settings}"),
        );
        deaths_on(&reading, country, date(2021, 11, 21))
    };
    let belgian = "date_column = 'DATE'; value_column = 'DEATHS'; cumulative = false";
    let by_age = format!("{belgian}; age_column = 'AGEGROUP'; sum_over = ['REGION', 'SEX']");
    let all_ages = format!("{belgian}; sum_over = ['REGION', 'SEX', 'AGEGROUP']");
    assert_eq!(
        national("Belgium", "layouts/belgium-deaths.csv", &all_ages),
        26_822.0
    );
    assert_eq!(
        national("Belgium", "layouts/belgium-deaths.csv", &by_age),
        26_822.0 - 33.0
    );
    for values in [
        "'Todesfaelle'; cumulative = false",
        "'Todesfaelle_gesamt'; cumulative = true",
    ] {
        let german =
            format!("date_column = 'Datum'; age_column = 'Altersgruppe'; value_column = {values}");
        assert_eq!(
            national("Germany", "layouts/germany-deaths-weekly.csv", &german),
            98_805.0
        );
    }
    let portuguese = "date_column = 'data'; value_columns = ['obitos_{age}_f', 'obitos_{age}_m']; cumulative = true";
    assert_eq!(
        national("Portugal", "layouts/portugal-deaths-wide.csv", portuguese),
        18_321.0
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_weekly_who_file_agrees_best_with_the_daily_one_in_the_same_week() {
    let weekly = read("layouts/who-weekly-2026.csv", "reader = 'who-daily'");
    let daily = read("deaths/who-daily-totals.zip", "reader = 'who-daily'");
    assert_noted(&weekly, "warning: the rows are weekly");
    let total = deaths_on(&weekly, "Germany", date(2021, 1, 10));
    let distance = |day| (deaths_on(&daily, "Germany", date(2021, 1, day)) - total).abs();
    assert!(distance(10) < distance(3) && distance(10) < distance(17));
}

#[test]
#[ignore = "needs ../shared"]
fn the_wpp_layouts_agree() {
    let france = |path| people(&read(path, "reader = 'wpp'; year = 2020"), "France");
    let single_ages = france("population/un-wpp2019-single-age.rds");
    let sexes =
        france("population/un-wpp2019-5y-female.txt") + france("population/un-wpp2019-5y-male.txt");
    assert!((france("layouts/un-wpp2019-france.csv") - single_ages).abs() < 1.0);
    assert!((sexes - single_ages).abs() < 100.0);
}

#[test]
#[ignore = "needs ../shared"]
fn every_age_and_dose_in_the_rki_schema_is_read() {
    let schema = std::fs::read(shared("data/layouts/rki-vaccination-schema.json")).unwrap();
    let schema: serde_json::Value = serde_json::from_slice(&schema).unwrap();
    let values = |name: &str| schema["definitions"][name]["enum"].as_array().unwrap();
    let mut text = "Datum,Landkreis,Altersgruppe,Impfschutz,Anzahl".to_owned();
    for district in values("landkreisID_impfort") {
        for age in values("altersgruppe") {
            text.extend(
                values("impfschutz")
                    .iter()
                    .map(|dose| format!("\n2021-06-01,{district},{age},{dose},1")),
            );
        }
    }
    let reading = super::read("reader = 'rki-doses'\ncountry = 'Arland'", text).unwrap();
    let n = values("landkreisID_impfort").len();
    let expected =
        ["12-17", "18-59", "60+"].map(|ages| format!("2021-06-01..2021-06-01 {ages} ? {n} {n}"));
    assert_eq!(super::lines(&reading, "Arland"), expected);
}

#[test]
#[ignore = "needs ../shared"]
fn alpha_counts_equal_the_reference() {
    let ecdc = read("variants/ecdc-gisaid-tessy.csv", "reader = 'ecdc-variants'");
    let cog = read(
        "variants/cog-uk-lineages.tsv",
        "reader = 'cog-uk'; country = 'England'",
    );
    let names = ["country", "date", "n_alpha"];
    let mut table = Table::open(
        &shared("reference/variants.csv"),
        "reference",
        &Decoding::default(),
        &names,
    )
    .unwrap();
    let [country, day, alpha] = table.require(names).unwrap();
    while let Some(row) = table.next_row().unwrap() {
        let (country, day) = (row.text(country), row.date(day).unwrap());
        let (reading, database) = match &*country {
            "England" => (&cog, None),
            "Hungary" if day >= date(2021, 6, 20) => (&ecdc, Some("TESSy")),
            _ => (&ecdc, Some("GISAID")),
        };
        let Records::Sequences(rows) = records(reading, &country) else {
            panic!("no sequences");
        };
        let counts = (rows.iter())
            .filter(|row| row.date == day && row.database.as_deref() == database)
            .filter(|row| row.lineage == "B.1.1.7" || row.lineage.starts_with("Q."));
        let expected = row.optional_number(alpha).unwrap().unwrap_or(0.0);
        assert_eq!(
            counts.map(|row| row.count).sum::<f64>(),
            expected,
            "{country} {day}"
        );
    }
}
