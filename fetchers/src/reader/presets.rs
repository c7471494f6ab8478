//! Publishers whose files the general reader can describe.

use std::collections::BTreeMap;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::input::Input;
use super::reading::Reading;
use super::table::{self, Blank, Holds, Layout, Numbers, Spacing};
use crate::decode::dates::Weeks;
use crate::decode::{ReadError, Table};
use crate::records::Records;

fn named(name: &str) -> Option<String> {
    Some(name.to_owned())
}

/// The heading of whichever of these columns the table has.
fn one_of(table: &Table, names: &[&str]) -> Result<Option<String>, ReadError> {
    Ok(named(table.heading(table.any_column(names)?)))
}

/// Says that the publisher is known to give no totals in the `columns`.
fn without_totals(columns: &[&str]) -> BTreeMap<String, Vec<String>> {
    let every_row = |&column: &&str| (column.to_owned(), vec!["*".to_owned()]);
    columns.iter().map(every_row).collect()
}

fn running_total(country: &str, date: &str, deaths: &str) -> Layout {
    Layout {
        country_column: named(country),
        date_column: named(date),
        value_column: named(deaths),
        cumulative: Some(true),
        ..Layout::holding(Holds::Deaths)
    }
}

/// WHO's weekly file has the same header. Its rows are dated by the week's last day, so its
/// running totals stand on the right dates.
pub fn who_daily(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = running_total("Country", "Date_reported", "Cumulative_deaths");
    let mut reading = table::read(input, &layout, Numbers::Whole)?;
    let mut weekly = Vec::new();
    for (country, records) in &reading.by_country {
        if let Records::Deaths(rows) = records
            && table::are_not_daily(&rows.iter().map(|row| row.date).collect::<Vec<_>>())
        {
            let text = "the rows are weekly, not daily; each is read as the total up to its date";
            weekly.push(Diagnostic::warning(Kind::CORRECTED, text).at(&country.0));
        }
    }
    reading.record(weekly);
    Ok(reading)
}

pub fn covidregionaldata(input: Input<'_>) -> Result<Reading, ReadError> {
    table::read(
        input,
        &running_total("country", "date", "deaths_total"),
        Numbers::Whole,
    )
}

pub fn who_monthly(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = Layout {
        country_column: named("Country"),
        year_column: named("Year"),
        month_column: named("Month"),
        age_column: named("Agegroup"),
        value_column: named("Deaths"),
        cumulative: Some(false),
        blank: Some(Blank::Zero),
        ..Layout::holding(Holds::Deaths)
    };
    table::read(input, &layout, Numbers::Whole)
}

fn uk_dashboard(holds: Holds) -> Layout {
    Layout {
        country_column: named("areaName"),
        date_column: named("date"),
        age_column: named("age"),
        cumulative: Some(false),
        ..Layout::holding(holds)
    }
}

pub fn uk_doses(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = Layout {
        first_dose_column: named("newPeopleVaccinatedFirstDoseByVaccinationDate"),
        second_dose_column: named("newPeopleVaccinatedSecondDoseByVaccinationDate"),
        blank: Some(Blank::Zero),
        ..uk_dashboard(Holds::Doses)
    };
    table::read(input, &layout, Numbers::Whole)
}

pub fn uk_cases(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = Layout {
        value_column: named("cases"),
        ..uk_dashboard(Holds::Cases)
    };
    table::read(input, &layout, Numbers::Whole)
}

/// The CSV file and RKI's schema name the date and the district differently.
pub fn rki_doses(input: Input<'_>, country: &str) -> Result<Reading, ReadError> {
    let table = input.open(&["Altersgruppe", "Impfschutz", "Anzahl"])?;
    let date_column = one_of(&table, &["Impfdatum", "Datum"])?;
    let district = table.name(table.any_column(&["LandkreisId_Impfort", "Landkreis"])?);
    let layout = Layout {
        country: named(country),
        date_column,
        period: Some(Spacing::Day),
        age_column: named("Altersgruppe"),
        dose_column: named("Impfschutz"),
        value_column: named("Anzahl"),
        keep: without_totals(&[&district]),
        sum_over: vec![district],
        cumulative: Some(false),
        ..Layout::holding(Holds::Doses)
    };
    table::read_opened(table, &layout, Numbers::Whole, input)
}

fn ecdc_weekly(holds: Holds, value: &str) -> Layout {
    Layout {
        country_column: named("country"),
        date_column: named("year_week"),
        period: Some(Spacing::Week),
        weeks: Some(Weeks::Iso),
        value_column: named(value),
        ..Layout::holding(holds)
    }
}

pub fn ecdc_variants(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = Layout {
        lineage_column: named("variant"),
        database_column: named("source"),
        ..ecdc_weekly(Holds::Sequences, "number_detections_variant")
    };
    table::read(input, &layout, Numbers::Whole)
}

pub fn ecdc_cases(input: Input<'_>) -> Result<Reading, ReadError> {
    let layout = Layout {
        age_column: named("age_group"),
        ..ecdc_weekly(Holds::Cases, "new_cases")
    };
    table::read(input, &layout, Numbers::Whole)
}

pub fn cog_uk(input: Input<'_>, country: &str) -> Result<Reading, ReadError> {
    let layout = Layout {
        country: named(country),
        date_column: named("WeekEndDate"),
        period: Some(Spacing::WeekEnding),
        lineage_column: named("Lineage"),
        value_column: named("Count"),
        sum_over: vec!["LTLA".to_owned()],
        keep: without_totals(&["LTLA", "Lineage"]),
        ..Layout::holding(Holds::Sequences)
    };
    table::read(input, &layout, Numbers::Whole)
}

fn in_thousands(country: &str, age: &str, values: &[&str]) -> Layout {
    Layout {
        country_column: named(country),
        age_column: named(age),
        value_columns: values.iter().map(|&name| name.to_owned()).collect(),
        scale: Some(1000.0),
        ..Layout::holding(Holds::Population)
    }
}

pub fn nhs_population(input: Input<'_>) -> Result<Reading, ReadError> {
    table::read(
        input,
        &in_thousands("name", "age", &["f", "m"]),
        Numbers::Any,
    )
}

/// Either long, with a row for each year, or wide with a column for each.
pub fn wpp(input: Input<'_>, year: u16) -> Result<Reading, ReadError> {
    let year = year.to_string();
    let table = input.open(&[
        "Location", "Time", "AgeGrp", "PopMale", "name", "age", &year,
    ])?;
    let layout =
        if Some(table.any_column(&["AgeGrp", "age"])?) == table.optional_column("AgeGrp")? {
            let mut layout = in_thousands("Location", "AgeGrp", &["PopFemale", "PopMale"]);
            layout.bands.insert("100".to_owned(), "100+".to_owned());
            layout.keep.insert("Time".to_owned(), vec![year]);
            if table.optional_column("Variant")?.is_some() {
                let central = vec!["Medium".to_owned(), "Estimates".to_owned()];
                layout.keep.insert("Variant".to_owned(), central);
            }
            layout
        } else {
            in_thousands("name", "age", &[&year])
        };
    table::read_opened(table, &layout, Numbers::Any, input)
}
