//! COVerAGE-DB's harmonised cumulative deaths.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;
use jiff::civil::Date;

use super::input::Input;
use super::ledger::{Ledger, Place};
use super::reading::Reading;
use super::reported::{INCONSISTENT, Reported};
use super::span::Spans;
use crate::decode::{Band, Column, ReadError, Row, ages};
use crate::records::{Ages, CumulativeDeaths, Records};

#[derive(Default)]
struct Sexes {
    both: Reported,
    female: Reported,
    male: Reported,
}

pub fn read(input: Input<'_>) -> Result<Reading, ReadError> {
    const COLUMNS: [&str; 6] = ["Country", "Region", "Date", "Sex", "Age", "AgeInt"];
    let mut table = input.open(&[&COLUMNS[..], &["Deaths", "Measure", "Value"]].concat())?;
    let [country, region, date, sex, age, width] = table.require(COLUMNS)?;
    // Since July 2023, cases, deaths and tests have rows of their own instead of columns.
    let measure = match table.optional_column("Deaths")? {
        Some(_) => None,
        None => table.optional_column("Measure")?,
    };
    let deaths = table.column(if measure.is_some() { "Value" } else { "Deaths" })?;
    let metric = table.optional_column("Metric")?;
    let mut ledger = Ledger::new(input.wanted);
    let mut spans = Spans::default();
    let mut found: BTreeMap<Place, BTreeMap<(Date, Ages), Sexes>> = BTreeMap::new();
    let mut last_date: Option<(String, Date)> = None;
    while let Some(row) = table.next_row()? {
        let Some(place) = ledger.place_of(row, country) else {
            continue;
        };
        if measure.is_some_and(|measure| !row.is(measure, "Deaths")) {
            ledger.exclude(place, "rows of other measures than deaths passed over");
            continue;
        }
        if metric.is_some_and(|metric| !row.is(metric, "Count")) {
            ledger.lose(place, "rows of deaths that are no counts set aside");
            continue;
        }
        if !row.is(region, "All") {
            ledger.exclude(place, "rows of single regions set aside");
            continue;
        }
        let Some(value) = row.optional_count(deaths)? else {
            ledger.exclude(place, "rows without a number of deaths set aside");
            continue;
        };
        let Some(ages) = band(row, age, width)? else {
            ledger.count(
                place,
                Kind::Redundant,
                "totals and rows of unknown age set aside",
            );
            continue;
        };
        // A date stands on some sixty rows in a run.
        let date = match &last_date {
            Some((text, day)) if *text == row.text(date) => *day,
            _ => {
                last_date
                    .insert((row.text(date).into_owned(), row.date(date)?))
                    .1
            }
        };
        spans.include(place, date, row.line());
        let sexes = found
            .entry(place)
            .or_default()
            .entry((date, ages))
            .or_default();
        let is = |spellings: [&str; 2]| spellings.iter().any(|spelling| row.is(sex, spelling));
        if is(["b", "both"]) {
            sexes.both.hear(value, place, &mut ledger);
        } else if is(["f", "female"]) {
            sexes.female.hear(value, place, &mut ledger);
        } else if is(["m", "male"]) {
            sexes.male.hear(value, place, &mut ledger);
        } else if row.is_missing(sex) || is(["UNK", "unknown"]) {
            ledger.exclude(place, "rows of unknown sex set aside");
        } else {
            return Err(row.reject(sex, "is not a sex", "write b for both, f or m"));
        }
    }
    spans.check(&table)?;
    for (place, bands) in found {
        let rows = (bands.into_iter())
            .filter_map(|((date, ages), sexes)| {
                let deaths = sexes.total(place, &mut ledger)?;
                Some(CumulativeDeaths { date, ages, deaths })
            })
            .collect();
        ledger.file(place, Records::Deaths, rows);
    }
    Ok(ledger.finish(&table))
}

impl Sexes {
    fn total(&self, place: Place, ledger: &mut Ledger) -> Option<f64> {
        use Reported::{As, Inconsistently, Never};
        match (self.both, self.female, self.male) {
            (As(both), female, male) => {
                for _ in [female, male].iter().filter(|&&sex| sex != Never) {
                    ledger.count(
                        place,
                        Kind::Redundant,
                        "rows of one sex set aside for the row of both",
                    );
                }
                return Some(both);
            }
            (Never, As(female), As(male)) => return Some(female + male),
            (Inconsistently, ..) | (_, Inconsistently, _) | (.., Inconsistently) => {
                ledger.lose(place, INCONSISTENT);
            }
            (Never, Never, Never) => {}
            _ => ledger.exclude(place, "rows set aside because the other sex is missing"),
        }
        None
    }
}

/// `None` for a total or an unknown age.
fn band(row: Row<'_>, age: Column, width: Column) -> Result<Option<Ages>, ReadError> {
    if row.is_missing(width) && matches!(row.band(age)?, Band::Unknown | Band::Known(Ages::ALL)) {
        return Ok(None);
    }
    let (first, years) = (row.whole(age)?, row.whole(width)?);
    let ages =
        (first.saturating_add(years).checked_sub(1)).and_then(|last| ages::between(first, last));
    ages.map(Some).ok_or_else(|| {
        let complaint = format!("does not start a band of {years} years");
        row.reject(age, &complaint, "correct the age or the interval")
    })
}
