//! Values that are no counts and are never added up: wastewater, and indices of admissions.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;
use jiff::civil::Date;

use super::headings;
use super::layout::Layout;
use super::plants::{self, Sample};
use super::releases::ReleaseColumn;
use super::selection::Selection;
use super::time::Time;
use crate::decode::{Column, ReadError, Row, Table};
use crate::reader::ledger::{Ledger, Place};
use crate::records::{Counts, Per, Period, Records};

/// What laboratories write for a sample in which they found nothing.
const NOT_DETECTED: [&str; 9] = [
    "nd",
    "n.d.",
    "not detected",
    "non-detect",
    "undetected",
    "bld",
    "blod",
    "bdl",
    "lod",
];

/// A series gets a warning if more than this share of its values is under the limit.
const MANY_UNDETECTED: f64 = 0.25;

#[derive(Clone, Copy)]
enum Value {
    Detected(f64),
    /// The cell may say what the limit of detection was.
    Under(Option<f64>),
}

struct Measurement {
    value: Value,
    weight: f64,
}

/// One plant's measurements, by their period and then by the release that gave them.
type Plant = BTreeMap<Period, BTreeMap<Option<Date>, Vec<Measurement>>>;

pub fn read(table: &mut Table, layout: &Layout, ledger: &mut Ledger) -> Result<(), ReadError> {
    let time = Time::find(table, layout)?;
    let value = table.column(layout.values().next().map_or("", String::as_str))?;
    let plant = headings::optional(table, &layout.plant_column)?;
    let weight = headings::optional(table, &layout.weight_column)?;
    let mut selection = Selection::new(table, layout, None, ledger)?;
    let mut releases = ReleaseColumn::find(table, layout, &[])?;
    let mut places = BTreeMap::<Place, BTreeMap<String, Plant>>::new();
    while let Some(row) = table.next_row()? {
        let Some(place) = selection.place_of(row, time, ledger) else {
            continue;
        };
        let release = releases.of(row)?;
        if layout.release.is_some() && release > layout.release {
            continue;
        }
        let Some(measurement) = measurement(row, value, weight, layout)? else {
            ledger.count(
                place,
                Kind::LeftMissing,
                "rows without a value left missing",
            );
            continue;
        };
        let name = plant.map(|column| row.text(column).into_owned());
        let periods = places
            .entry(place)
            .or_default()
            .entry(name.unwrap_or_default());
        let alike = periods.or_default().entry(time.period(row)?).or_default();
        let alike = alike.entry(release).or_default();
        // A plant may measure one sample twice, but a nation has one value for a date.
        if plant.is_none() && !alike.is_empty() {
            let hint = "set `plant_column` if the rows are of different plants, or choose one series with `keep`";
            return Err(row.error(value, "an earlier row has the same date", hint));
        }
        alike.push(measurement);
    }
    selection.check(table)?;
    releases.check(table, layout)?;
    for (place, plants) in places {
        let samples = samples(&plants, place, ledger);
        let rows = plants::combine(&samples, place, ledger).map_err(|(problem, hint)| {
            table.error(format!("{}: {problem}", ledger.name(place)), hint)
        })?;
        if !rows.is_empty() {
            ledger.insert(place, Records::Counts(Counts::new(Per::Unitless, rows)));
        }
    }
    Ok(())
}

fn measurement(
    row: Row<'_>,
    value: Column,
    weight: Option<Column>,
    layout: &Layout,
) -> Result<Option<Measurement>, ReadError> {
    let (text, limit) = (row.text(value), layout.detection_limit);
    let bound = (text.strip_prefix(['<', '≤'])).map(|rest| rest.trim_start_matches(['=', ' ']));
    let value = match bound {
        Some(bound) if bound.starts_with(|first: char| first.is_ascii_digit()) => Value::Under(
            row.number_in(value, bound)?
                .filter(|&it| it > 0.0)
                .or(limit),
        ),
        Some(_) => Value::Under(limit),
        None if NOT_DETECTED.iter().any(|word| row.is(value, word)) => Value::Under(limit),
        None => match load(row, value)? {
            None => return Ok(None),
            Some(found) if found > 0.0 && Some(found) >= limit => Value::Detected(found),
            Some(_) => Value::Under(limit),
        },
    };
    let weight = match weight {
        Some(column) if row.number(column)? <= 0.0 => {
            let hint = "give the people whom the plant serves, or remove `weight_column`";
            return Err(row.reject(column, "is not above 0", hint));
        }
        Some(column) => row.number(column)?,
        None => 1.0,
    };
    Ok(Some(Measurement { value, weight }))
}

/// A plant's daily load of virus can be larger than any number that the other tables accept.
fn load(row: Row<'_>, column: Column) -> Result<Option<f64>, ReadError> {
    match row.text(column).replace(',', ".").parse() {
        Ok(load @ 1e15..1e100) => Ok(Some(load)),
        _ => row.optional_count(column),
    }
}

/// Takes each period's latest release, and a value under the limit of detection as half that limit.
fn samples(plants: &BTreeMap<String, Plant>, place: Place, ledger: &mut Ledger) -> Vec<Sample> {
    let (mut samples, mut undetected) = (Vec::new(), 0);
    for (plant, periods) in plants.values().enumerate() {
        let latest = periods.iter().flat_map(|(&period, releases)| {
            let measurements = releases.values().next_back().into_iter().flatten();
            measurements.map(move |it| (period, it))
        });
        let detected = latest.clone().filter_map(|(_, it)| match it.value {
            Value::Detected(value) => Some(value),
            Value::Under(_) => None,
        });
        let Some(lowest) = detected.reduce(f64::min) else {
            ledger.count_fault(
                place,
                Kind::EXCLUDED,
                "series that never detected anything set aside",
            );
            continue;
        };
        for (period, &Measurement { value, weight }) in latest {
            let value = match value {
                Value::Detected(value) => value,
                Value::Under(limit) => {
                    undetected += 1;
                    let what = "values under the limit of detection taken as half of it";
                    ledger.count(place, Kind::CORRECTED, what);
                    limit.unwrap_or(lowest) / 2.0
                }
            };
            samples.push(Sample::new(plant, period, value, weight));
        }
    }
    let share = f64::from(undetected) / samples.len() as f64;
    if share > MANY_UNDETECTED {
        let text = format!(
            "{:.0}% of the values are under the limit of detection, so the troughs are barely known",
            100.0 * share
        );
        ledger.warn(Some(place), Kind::Doubted, text);
    }
    samples
}
