//! The three tables of Herrera-Esposito and de los Campos, whose rates are in percent.

use std::cmp::Ordering;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::input::Input;
use super::ledger::Ledger;
use super::reading::Reading;
use crate::decode::{Column, ReadError, Row, Table, Unit, quoted};
use crate::records::{Outcomes, Patients, PublishedRisk, Records};

pub(super) fn read_serology(input: Input<'_>) -> Result<Reading, ReadError> {
    let (
        mut table,
        [
            location,
            age,
            population,
            shares @ ..,
            severe,
            critical,
            deaths,
        ],
    ) = input.open_columns([
        "Location",
        "meanAge",
        "Population",
        "Prevalence",
        "PrevalenceL",
        "PrevalenceH",
        "Severe",
        "Critical",
        "Deaths",
    ])?;
    let test = match (
        table.optional_column("Sensitivity")?,
        table.optional_column("Specificity")?,
    ) {
        (None, None) => None,
        _ => Some(table.require(["Sensitivity", "Specificity"])?),
    };
    for column in [population, severe, critical, deaths] {
        table.expect_whole(column);
    }
    let (mut rows, mut locations) = (Vec::new(), Names::default());
    while let Some(row) = table.next_row()? {
        let people = row.whole(population)?;
        let count = |column| match row.is_missing(column) {
            true => Ok(None),
            false => match row.whole(column)? {
                count if count < people => Ok(Some(count.into())),
                _ => Err(row.reject(
                    column,
                    "is not below the population",
                    "correct one of the two",
                )),
            },
        };
        let test = match test {
            Some(columns) if !columns.iter().all(|&column| row.is_missing(column)) => {
                let [sensitivity, specificity] = columns.map(|it| row.share(it, Unit::Percent));
                Some((sensitivity?, specificity?))
            }
            _ => None,
        };
        let outcomes = Outcomes {
            location: locations.read(row, location)?,
            age: middle_age(row, age)?,
            population: people.into(),
            prevalence: row.bounded_share(shares, Unit::Percent)?,
            test,
            severe: count(severe)?,
            critical: count(critical)?,
            deaths: count(deaths)?,
        };
        rows.push((outcomes, row.line()));
    }
    finish(Ledger::new(input.wanted), &table, Records::Outcomes, rows)
}

pub(super) fn read_mortality(input: Input<'_>) -> Result<Reading, ReadError> {
    let (mut table, [ward, study, location, age, patients, deaths]) =
        input.open_columns(["Type", "Study", "Location", "meanAge", "Patients", "Deaths"])?;
    table.expect_whole(patients);
    table.expect_whole(deaths);
    let (mut rows, mut studies, mut locations) = (Vec::new(), Names::default(), Names::default());
    while let Some(row) = table.next_row()? {
        if !["ICU", "Hospitalized", "Hospitalised", "Hospital"]
            .iter()
            .any(|word| row.is(ward, word))
        {
            return Err(row.reject(ward, "is not a ward", "write Hospitalized or ICU"));
        }
        let cohort = Patients {
            intensive_care: row.is(ward, "ICU"),
            study: studies.read(row, study)?,
            location: locations.read(row, location)?,
            age: middle_age(row, age)?,
            patients: row.whole(patients)?.into(),
            deaths: row.whole(deaths)?.into(),
        };
        if cohort.deaths > cohort.patients {
            return Err(row.reject(
                deaths,
                "is more than the patients",
                "correct one of the two",
            ));
        }
        rows.push((cohort, row.line()));
    }
    finish(Ledger::new(input.wanted), &table, Records::Patients, rows)
}

pub(super) fn read_literature(input: Input<'_>) -> Result<Reading, ReadError> {
    let (mut table, [kind, study, age, shares @ ..]) = input.open_columns([
        "Type",
        "Study",
        "meanAge",
        "Proportion",
        "Proportion_L",
        "Proportion_H",
    ])?;
    let (mut rows, mut studies, mut others) = (Vec::new(), Names::default(), 0);
    while let Some(row) = table.next_row()? {
        if row.is(kind, "IHR") {
            others += 1;
            continue;
        }
        if !row.is(kind, "IFR") {
            return Err(row.reject(
                kind,
                "is not a kind of risk",
                "write IFR, or IHR to set the row aside",
            ));
        }
        let risk = PublishedRisk {
            study: studies.read(row, study)?,
            age: middle_age(row, age)?,
            risk: row.bounded_share(shares, Unit::Percent)?,
        };
        rows.push((risk, row.line()));
    }
    if rows.is_empty() {
        return Err(table
            .error("no row is an IFR", "add some, or do without this source")
            .in_column(table.heading(kind)));
    }
    let mut ledger = Ledger::new(input.wanted);
    if others > 0 {
        ledger.record(
            None,
            Diagnostic::info(Kind::EXCLUDED, "rows of an IHR set aside").times(others),
        );
    }
    finish(ledger, &table, Records::PublishedRisks, rows)
}

/// Sorts the rows, which come with their lines, so that their order changes no fit.
fn finish<T: PartialOrd>(
    ledger: Ledger,
    table: &Table,
    records: fn(Vec<T>) -> Records,
    mut rows: Vec<(T, u64)>,
) -> Result<Reading, ReadError> {
    // No cell is read as NaN, so the order is total.
    rows.sort_by(|one, other| one.partial_cmp(other).unwrap_or(Ordering::Equal));
    if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let problem = format!("the row repeats {}", table.place(pair[0].1));
        return Err(table
            .error(problem, "remove one, or it would count twice")
            .on_line(pair[1].1));
    }
    Ok(Reading {
        shared: Some(records(rows.into_iter().map(|(row, _)| row).collect())),
        ..ledger.finish(table)
    })
}

/// A column's spellings by their lower case. Rows are grouped by name, so a second spelling would
/// split a group.
#[derive(Default)]
struct Names(HashMap<String, String>);

impl Names {
    fn read(&mut self, row: Row<'_>, column: Column) -> Result<String, ReadError> {
        let name: String = Vec::from_iter(row.text(column).split_whitespace())
            .join(" ")
            .nfc()
            .collect();
        if name.is_empty() {
            return Err(row.error(column, "the name is missing", "fill it in"));
        }
        match self
            .0
            .entry(name.to_lowercase())
            .or_insert_with(|| name.clone())
        {
            first if *first == name => Ok(name),
            first => Err(row.reject(
                column,
                &format!("is also spelt {}", quoted(first)),
                "spell it one way",
            )),
        }
    }
}

fn middle_age(row: Row<'_>, column: Column) -> Result<f64, ReadError> {
    match row.number(column)? {
        age @ 0.0..=120.0 => Ok(age),
        _ => Err(row.reject(
            column,
            "is not an age from 0 to 120",
            "give the middle of the band in years",
        )),
    }
}
