//! INED's pooled cumulative deaths, in which a country may have several series.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use flow_models::diagnostic::{Diagnostic, Kind, Severity};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::bands::{self, Bands};
use super::input::Input;
use super::ledger::{Ledger, Place};
use super::patterns::Patterns;
use super::reading::Reading;
use super::reported::{INCONSISTENT, Reported};
use super::span::Spans;
use crate::decode::{Band, Column, Decoding, ReadError, Row, quoted};
use crate::records::{Ages, CumulativeDeaths, Records};

/// Settings of the `ined` reader.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Ined {
    /// By country, the only series that the reader `ined` uses, the preferred one first. `*` stands
    /// for any text.
    #[serde(default)]
    pub keep_sheets: BTreeMap<String, Vec<String>>,
    /// By country, the series that the reader `ined` leaves out.
    #[serde(default)]
    pub exclude_sheets: BTreeMap<String, Vec<String>>,
    #[serde(flatten)]
    pub decoding: Decoding,
}

type Sheet = BTreeMap<Date, BTreeMap<Ages, Reported>>;

pub(super) fn read(input: Input<'_>, settings: &Ined) -> Result<Reading, ReadError> {
    let columns = [
        "country",
        "excelsheet",
        "age_group",
        "death_reference_date",
        "cum_death_both",
    ];
    let (mut table, [country, sheet, age, date, both]) = input.open_columns(columns)?;
    let sexes = [
        table.optional_column("cum_death_female")?,
        table.optional_column("cum_death_male")?,
        table.optional_column("cum_death_unknown")?,
    ];
    let mut ledger = Ledger::new(input.wanted);
    let keep = by_place(&settings.keep_sheets, &mut ledger);
    let exclude = by_place(&settings.exclude_sheets, &mut ledger);
    let mut spans = Spans::default();
    let mut found: BTreeMap<Place, BTreeMap<String, Sheet>> = BTreeMap::new();
    let mut unknown_age: BTreeMap<Place, BTreeMap<Date, f64>> = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        let Some(place) = ledger.place_of(row, country) else {
            continue;
        };
        let name = row.text(sheet);
        let sheets = found.entry(place).or_default();
        if keep.get(&place).is_some_and(|keep| !keep.matches(&name))
            || exclude
                .get(&place)
                .is_some_and(|exclude| exclude.matches(&name))
        {
            ledger.exclude(
                place,
                format!("rows of the series {} set aside", quoted(&name)),
            );
            continue;
        }
        let ages = match row.band(age)? {
            Band::Known(ages) if ages != Ages::ALL => ages,
            band => {
                ledger.count(
                    place,
                    Kind::Redundant,
                    "totals and rows of unknown age set aside",
                );
                if let (Band::Unknown, Some(value)) = (band, deaths(row, both, sexes)?) {
                    let by_date = unknown_age.entry(place).or_default();
                    let most = by_date.entry(row.date(date)?).or_default();
                    *most = value.max(*most);
                }
                continue;
            }
        };
        let Some(value) = deaths(row, both, sexes)? else {
            ledger.exclude(place, "rows without a number of deaths set aside");
            continue;
        };
        let date = row.date(date)?;
        spans.include(place, date, row.line());
        let bands = sheets
            .entry(name.into_owned())
            .or_default()
            .entry(date)
            .or_default();
        bands
            .entry(ages)
            .or_default()
            .hear(value, place, &mut ledger);
    }
    spans.check(&table)?;
    for (place, sheets) in found {
        if sheets.is_empty() && keep.contains_key(&place) {
            let error = table.error(
                format!(
                    "no series of {} with deaths matches `keep_sheets`",
                    ledger.name(place)
                ),
                "correct `keep_sheets` to a name in this column; * stands for any text",
            );
            return Err(error.in_column(table.heading(sheet)));
        }
        let rows = merge(sheets, keep.get(&place), place, &mut ledger);
        if let Some(by_date) = unknown_age.get(&place) {
            note_unknown_ages(by_date, &rows, place, &mut ledger);
        }
        ledger.file(place, Records::Deaths, rows);
    }
    Ok(ledger.finish(&table))
}

/// Says how many deaths have no age on the last date in use. They are not shared out, because on
/// some dates INED's row holds nearly all of a country's deaths.
fn note_unknown_ages(
    by_date: &BTreeMap<Date, f64>,
    rows: &[CumulativeDeaths],
    place: Place,
    ledger: &mut Ledger,
) {
    const WORTH_A_WARNING: f64 = 0.01;
    let Some(date) = rows.last().map(|row| row.date) else {
        return;
    };
    let last = rows.iter().filter(|row| row.date == date);
    let known: f64 = last.map(|row| row.deaths).sum();
    if let Some(&unknown) = by_date.get(&date).filter(|&&unknown| unknown > 0.0) {
        let text = format!(
            "{unknown:.0} deaths of unknown age up to {date} are not used, beside {known:.0} that are"
        );
        let severity = match unknown > WORTH_A_WARNING * known {
            true => Severity::Warning,
            false => Severity::Info,
        };
        ledger.record(Some(place), Diagnostic::new(Kind::EXCLUDED, severity, text));
    }
}

fn by_place(
    lists: &BTreeMap<String, Vec<String>>,
    ledger: &mut Ledger,
) -> BTreeMap<Place, Patterns> {
    let mut by_place = BTreeMap::new();
    for (country, patterns) in lists {
        match ledger.find(country) {
            Some(place) => drop(by_place.insert(place, Patterns::new(patterns))),
            None => {
                let text = format!(
                    "series are chosen for {}, which is not read",
                    quoted(country)
                );
                ledger.record(None, Diagnostic::info(Kind::Doubted, text));
            }
        }
    }
    by_place
}

/// The value for both sexes where there is one, else the sum of the sexes.
fn deaths(
    row: Row<'_>,
    both: Column,
    sexes: [Option<Column>; 3],
) -> Result<Option<f64>, ReadError> {
    if let Some(both) = row.optional_count(both)? {
        return Ok(Some(both));
    }
    let [female, male, unknown] =
        sexes.map(|sex| sex.map_or(Ok(None), |sex| row.optional_count(sex)));
    let unknown = unknown?.unwrap_or(0.0);
    Ok(female?
        .zip(male?)
        .map(|(female, male)| female + male + unknown))
}

/// Chooses one series for each date: the first in `keep`, or else the one with the most dates.
fn merge(
    sheets: BTreeMap<String, Sheet>,
    keep: Option<&Patterns>,
    place: Place,
    ledger: &mut Ledger,
) -> Vec<CumulativeDeaths> {
    let rank = |name: &str| keep.and_then(|keep| keep.rank(name));
    let mut sheets: Vec<_> = sheets.iter().collect();
    sheets.sort_by_key(|(name, series)| (rank(name), Reverse(series.len())));
    let mut chosen: BTreeMap<Date, (&str, &BTreeMap<Ages, Reported>)> = BTreeMap::new();
    for (name, series) in sheets {
        for (&date, values) in series {
            let (winner, _) = *chosen.entry(date).or_insert((name, values));
            if winner == name {
                continue;
            }
            let what = format!(
                "dates of the series {} set aside for {}",
                quoted(name),
                quoted(winner)
            );
            if rank(winner) == rank(name) {
                ledger.lose(place, what + " (`keep_sheets` sets the order)");
            } else {
                ledger.exclude(place, what);
            }
        }
    }
    let mut rows = Vec::new();
    for (date, (_, values)) in chosen {
        let all: Bands = values.keys().copied().collect();
        let finest: Bands = all
            .iter()
            .copied()
            .filter(|&band| !bands::is_subtotal(band, &all))
            .collect();
        if bands::overlap(&finest).is_some() {
            ledger.lose(place, "dates set aside because their bands overlap");
            continue;
        }
        for (&ages, value) in values {
            match *value {
                _ if !finest.contains(&ages) => {
                    ledger.count(place, Kind::Redundant, "subtotals of finer bands set aside")
                }
                Reported::As(deaths) => rows.push(CumulativeDeaths { date, ages, deaths }),
                _ => ledger.lose(place, INCONSISTENT),
            }
        }
    }
    rows
}
