//! Antibody surveys: the ONS infection survey and SeroTracker.

use std::collections::BTreeMap;

use super::input::Input;
use super::ledger::{Ledger, Place};
use super::reading::Reading;
use crate::decode::{Band, Column, ReadError, Row, Table, Unit, ages};
use crate::records::{Ages, Period, Records, Serosurvey};

/// The ONS table, in which each age band stands above its estimate and interval.
pub fn read_ons(input: Input<'_>, country: &str) -> Result<Reading, ReadError> {
    const PERIOD: &str = "Weekly period";
    let mut table = input.open(&[PERIOD])?;
    let weeks = table.column(PERIOD)?;
    let blocks = ons_blocks(&table)?;
    let mut ledger = Ledger::new(input.wanted);
    let place = ledger.find(country);
    let mut surveys = Vec::new();
    while let Some(row) = table.next_row()? {
        let Some(place) = place else {
            ledger.pass_over();
            continue;
        };
        let text = row
            .text(weeks)
            .to_lowercase()
            .replace(char::is_whitespace, " ");
        let (first, last) = text.split_once(" to ").ok_or_else(|| {
            row.reject(
                weeks,
                "is not a period",
                "write it as 7 June 2021 to 13 June 2021",
            )
        })?;
        let period = Period {
            first: row.date_in(weeks, first)?,
            last: row.date_in(weeks, last)?,
        };
        if period.first > period.last {
            return Err(row.reject(weeks, "ends before it starts", "correct the dates"));
        }
        for &(ages, columns) in &blocks {
            match estimate(row, columns, Unit::Percent)? {
                Some(ResultCells {
                    prevalence,
                    interval,
                }) => surveys.push(Serosurvey {
                    period,
                    ages,
                    national: true,
                    study: "ONS COVID-19 Infection Survey".to_owned(),
                    prevalence,
                    interval,
                }),
                None => ledger.exclude(place, "missing estimates set aside"),
            }
        }
    }
    if let Some(place) = place {
        file(&mut ledger, place, surveys);
    }
    Ok(ledger.finish(&table))
}

/// Each band with its columns for the estimate and its lower and upper bound.
fn ons_blocks(table: &Table) -> Result<Vec<(Ages, [Column; 3])>, ReadError> {
    let columns: Vec<Column> = table.columns().collect();
    let mut blocks = Vec::new();
    for block in columns.chunk_by(|&one, &next| {
        let above = table.above_heading(next);
        above.is_empty() || above == table.above_heading(one)
    }) {
        let with = |word| {
            let found = block
                .iter()
                .find(|&&c| table.heading(c).to_lowercase().contains(word));
            found.copied()
        };
        let Some(value) = with("modelled") else {
            continue;
        };
        match (
            ages::parse(table.above_heading(block[0])),
            with("lower"),
            with("upper"),
        ) {
            (Some(Band::Known(ages)), Some(lower), Some(upper)) => {
                blocks.push((ages, [value, lower, upper]))
            }
            _ => {
                blocks.clear();
                break;
            }
        }
    }
    if blocks.is_empty() {
        return Err(table.header_error(
            "the modelled estimates do not each have an age band above and an interval beside them",
            "set `sheet` to the table of one country by age",
        ));
    }
    Ok(blocks)
}

/// SeroTracker's national and regional surveys of households or residual sera.
pub fn read_serotracker(input: Input<'_>) -> Result<Reading, ReadError> {
    let (mut table, columns) = input.open_columns([
        "Prevalence Estimate Name",
        "Grade of Estimate Scope",
        "Country",
        "State/Province",
        "City",
        "Sampling Start Date",
        "Sampling End Date",
        "Sample Frame (groups of interest)",
        "Sample Frame (age)",
        "Serum positive prevalence",
        "Serum pos prevalence, 95pct CI Lower",
        "Serum pos prevalence, 95pct CI Upper",
    ])?;
    let [study, scope, country, state, city, rest @ ..] = columns;
    let [start, end, frame, age, shares @ ..] = rest;
    let mut ledger = Ledger::new(input.wanted);
    let mut found: BTreeMap<Place, Vec<Serosurvey>> = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        // A survey of all of England is regional for the United Kingdom but national for England.
        let whole = ledger
            .find(&row.text(country))
            .map(|place| (place, row.is(scope, "National")));
        let part = ledger
            .find_part(&row.text(state))
            .map(|place| (place, row.is_missing(city)));
        if whole.or(part).is_none() {
            ledger.pass_over();
        }
        for (place, national) in whole.into_iter().chain(part) {
            if !row.is(scope, "National") && !row.is(scope, "Regional") {
                ledger.exclude(place, "local surveys set aside");
                continue;
            }
            if !row.is(frame, "Household and community samples") && !row.is(frame, "Residual sera")
            {
                ledger.exclude(place, "surveys of special groups set aside");
                continue;
            }
            let estimate = estimate(row, shares, Unit::Fraction)?;
            let dated = !row.is_missing(start) && !row.is_missing(end);
            let Some(ResultCells {
                prevalence,
                interval,
            }) = estimate.filter(|_| dated)
            else {
                ledger.exclude(place, "surveys without dates or a result set aside");
                continue;
            };
            let period = Period {
                first: row.date(start)?,
                last: row.date(end)?,
            };
            if period.first > period.last {
                ledger.lose(place, "surveys that end before they start set aside");
                continue;
            }
            found.entry(place).or_default().push(Serosurvey {
                period,
                ages: sampled_ages(row, age)?,
                national,
                study: row.text(study).into_owned(),
                prevalence,
                interval,
            });
        }
    }
    for (place, surveys) in found {
        file(&mut ledger, place, surveys);
    }
    Ok(ledger.finish(&table))
}

/// Reads `Multiple groups` or the like of `Adults (18-64 years)`.
fn sampled_ages(row: Row<'_>, column: Column) -> Result<Ages, ReadError> {
    if row.is(column, "Multiple groups") || row.is_missing(column) {
        return Ok(Ages::ALL);
    }
    match row
        .text(column)
        .split(['(', ')'])
        .nth(1)
        .and_then(ages::parse)
    {
        Some(Band::Known(ages)) => Ok(ages),
        _ => row.ages(column),
    }
}

/// The cells of a row that fill the fields of the same names in a [`Serosurvey`].
struct ResultCells {
    prevalence: f64,
    interval: Option<(f64, f64)>,
}

fn estimate(
    row: Row<'_>,
    columns: [Column; 3],
    unit: Unit,
) -> Result<Option<ResultCells>, ReadError> {
    let [value, lower, upper] = columns.map(|column| row.optional_share(column, unit));
    let interval = lower?.zip(upper?);
    Ok(value?.map(|prevalence| ResultCells {
        prevalence,
        interval,
    }))
}

fn file(ledger: &mut Ledger, place: Place, mut surveys: Vec<Serosurvey>) {
    surveys.sort_by_cached_key(|survey| {
        let interval = survey
            .interval
            .map(|(lower, upper)| (lower.to_bits(), upper.to_bits()));
        let numbers = (survey.prevalence.to_bits(), interval);
        (
            survey.period,
            survey.ages,
            survey.study.clone(),
            survey.national,
            numbers,
        )
    });
    ledger.file(place, Records::Serology, surveys);
}
