//! Values that are no counts and are never added up: wastewater, and indices of admissions.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;
use jiff::civil::Date;

use super::entries::{Name, Names};
use super::headings;
use super::layout::{Holds, Layout};
use super::plants::{self, Sample};

use super::selection::Selection;
use super::time::{Periods, Time, are_not_daily};
use crate::decode::{Column, ReadError, Row, Table, heading_key};
use crate::reader::ledger::{Ledger, Place};
use crate::reader::span::check_span;
use crate::records::{Count, Period};

/// What laboratories write for a sample in which they found nothing.
const NOT_DETECTED: [&str; 10] = [
    "nd",
    "n.d.",
    "not detected",
    "non-detect",
    "undetected",
    "bld",
    "blod",
    "bdl",
    "lod",
    "loq",
];

/// Whether a heading or a file's name speaks of wastewater, or of what is measured in it.
pub fn speaks_of_wastewater(text: &str) -> bool {
    const WORDS: &str = "wastewater sewage sewer wwtp abwasser riool eauxus aguasresid \
        viralload virusload viruslast rnaflow copies pmmov concentration";
    let text = heading_key(text);
    WORDS.split(' ').any(|word| text.contains(word))
}

/// Whether a cell says in words that a laboratory found nothing.
pub fn says_not_detected(text: &str) -> bool {
    let word = text.trim_start_matches(['<', ' ']);
    NOT_DETECTED.iter().any(|it| it.eq_ignore_ascii_case(word))
}

/// Beside a plant with this many samples, one with a single sample may be a misspelt name.
const MANY_SAMPLES: usize = 8;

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
    line: u64,
    /// This stands for the words in the row's columns that no setting names.
    labels: Name,
}

/// One plant's measurements, by their period and then by the release that gave them.
type Plant = BTreeMap<Period, BTreeMap<Option<Date>, Vec<Measurement>>>;

/// One place's values, of which there is at most one a week.
pub struct Levels {
    pub place: Place,
    /// Its cells in the columns that tell the places apart, unless they are countries.
    pub names: Option<Vec<String>>,
    pub rows: Result<Vec<Count>, ReadError>,
}

/// The places are those that the columns `by` tell apart, or without them the wanted countries.
pub fn read(
    table: &mut Table,
    layout: &Layout,
    by: Option<Vec<Column>>,
    ledger: &mut Ledger,
) -> Result<Vec<Levels>, ReadError> {
    let time = Time::find(table, layout)?;
    let value = table.column(layout.values().next().map_or("", String::as_str))?;
    let plant = headings::optional(table, &layout.plant_column)?;
    let weight = headings::optional(table, &layout.weight_column)?;

    let mut unnamed = Unnamed::new(table, layout);
    let mut selection = Selection::new(table, layout, by, ledger)?;
    let mut periods = Periods::new(time);
    let mut places = BTreeMap::<Place, BTreeMap<String, Plant>>::new();
    while let Some(row) = table.next_row()? {
        let Some((place, release)) = selection.admit(row, ledger)? else {
            continue;
        };
        let plants = places.entry(place).or_default();
        let Some(measurement) = measurement(row, value, weight, unnamed.of(row), layout)? else {
            ledger.count(
                place,
                Kind::LeftMissing,
                "rows without a value left missing",
            );
            continue;
        };
        let name = plant.map(|column| plant_name(row, column)).transpose()?;
        let own = plants.entry(name.unwrap_or_default()).or_default();
        let alike = own
            .entry(periods.of(row)?)
            .or_default()
            .entry(release)
            .or_default();
        // A plant may measure one sample twice, but a nation has one value for a date.
        let is_another = |it: &&Measurement| plant.is_none() || it.labels != measurement.labels;
        if let Some(earlier) = alike.first().filter(is_another) {
            let hint = unnamed.tell_apart([earlier.labels, measurement.labels], layout);
            return Err(row.error(value, "an earlier row has the same date", hint));
        }
        alike.push(measurement);
    }
    selection.check(table, ledger)?;
    periods.doubt_weeks(table, layout, ledger);
    doubt_settings(&periods, &table.name(value), layout, ledger);
    let levels = |(place, plants)| Levels {
        place,
        names: selection.names.remove(&place),
        rows: combine(&plants, table, place, ledger),
    };
    Ok(places.into_iter().map(levels).collect())
}

/// Neither letter case nor the kind of space tells plants apart.
fn plant_name(row: Row<'_>, column: Column) -> Result<String, ReadError> {
    let text = row.text(column).to_lowercase();
    match Vec::from_iter(text.split_whitespace()).join(" ") {
        name if name.is_empty() => {
            let hint = r#"fill it in, or list "" for this column under `exclude`"#;
            Err(row.error(column, "the plant has no name", hint))
        }
        name => Ok(name),
    }
}

fn combine(
    plants: &BTreeMap<String, Plant>,
    table: &Table,
    place: Place,
    ledger: &mut Ledger,
) -> Result<Vec<Count>, ReadError> {
    let dated = plants.values().flatten().flat_map(|(period, releases)| {
        releases.values().flatten().map(|it| (period.last, it.line))
    });
    if let Some((first, last)) = dated.clone().min().zip(dated.max()) {
        check_span(table, first, last)?;
    }
    if plants.values().any(|it| it.len() >= MANY_SAMPLES) {
        for (name, _) in plants.iter().filter(|(_, periods)| periods.len() == 1) {
            let text = format!(
                "the plant {name:?} has a single sample, which shows no trend; check its spelling"
            );
            ledger.warn(place, Kind::Doubted, text);
        }
    }
    let samples = samples(plants, place, ledger);
    plants::combine(&samples, table, place, ledger)
}

fn doubt_settings(periods: &Periods, heading: &str, layout: &Layout, ledger: &mut Ledger) {
    let lower = heading.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic());
    if words.any(|word| matches!(word, "log" | "ln")) {
        let text = format!(
            "{heading:?} is read as plain values; if they are logarithms, the waves come out far too flat"
        );
        ledger.warn(None, Kind::Doubted, text);
    }
    let mut days = Vec::from_iter(periods.met().flat_map(|it| [it.first, it.last]));
    days.sort();
    days.dedup();
    if layout.holds == Holds::AdmissionIndex && layout.period.is_none() && are_not_daily(&days) {
        let text = r#"each value is taken for its date alone; set `period` to "week-ending", "week-starting" or "month" if it stands for more"#;
        ledger.warn(None, Kind::Assumed, text);
    }
}

/// The columns that no setting names. Words in them may show that rows are of different things,
/// such as two viruses, which must not be averaged.
struct Unnamed {
    columns: Vec<(Column, String)>,
    labels: Names,
}

impl Unnamed {
    fn new(table: &Table, layout: &Layout) -> Self {
        let find = |name| table.optional_column(name).ok().flatten();
        let named = Vec::from_iter(
            layout
                .columns_read()
                .chain(layout.keep.keys().map(String::as_str))
                .filter_map(find),
        );
        let columns = table.columns().filter(|it| !named.contains(it));
        Self {
            columns: columns.map(|it| (it, table.name(it))).collect(),
            labels: Names::default(),
        }
    }

    fn of(&mut self, row: Row<'_>) -> Name {
        let mut key = String::new();
        for &(column, _) in &self.columns {
            let text = row.text(column);
            if text.starts_with(char::is_alphabetic) && !row.is_missing(column) {
                key.push_str(&text);
            }
            key.push('\0');
        }
        self.labels.of(&key)
    }

    /// The next step for two rows of one date.
    fn tell_apart(&self, rows: [Name; 2], layout: &Layout) -> String {
        let [one, other] = rows.map(|it| self.labels.text(it).split('\0'));
        let mut cells = self.columns.iter().zip(one.zip(other));
        let Some(((_, heading), (label, _))) = cells.find(|(_, (one, other))| one != other) else {
            return "set `plant_column` if the rows are of different plants, or choose one series with `keep`".to_owned();
        };
        let otherwise = match (layout.holds, &layout.plant_column) {
            (Holds::Wastewater, None) => {
                format!(", or if it names plants set `plant_column = {heading:?}`")
            }
            (Holds::Wastewater, _) => format!(
                r#", or if they measure the same, average them with `keep.{heading:?} = ["*"]`"#
            ),
            _ => String::new(),
        };
        format!(
            "the column {heading:?} tells them apart; choose one with `keep.{heading:?} = [{label:?}]`{otherwise}"
        )
    }
}

fn measurement(
    row: Row<'_>,
    value: Column,
    weight: Option<Column>,
    labels: Name,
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
        None if says_not_detected(&text) => Value::Under(limit),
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
    Ok(Some(Measurement {
        value,
        weight,
        line: row.line(),
        labels,
    }))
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
            ledger.lose(place, "series that never detected anything set aside");
            continue;
        };
        for (period, &Measurement { value, weight, .. }) in latest {
            let value = match value {
                Value::Detected(value) => value,
                Value::Under(limit) => {
                    undetected += 1;
                    let what = "values under the limit of detection taken as half of it";
                    ledger.count(place, Kind::CORRECTED, what);
                    limit.unwrap_or(lowest) / 2.0
                }
            };
            samples.push(Sample {
                plant,
                period,
                log: value.ln(),
                weight,
            });
        }
    }
    let share = f64::from(undetected) / samples.len() as f64;
    if share > MANY_UNDETECTED {
        let text = format!(
            "{:.0}% of the values are under the limit of detection, so the troughs are barely known",
            100.0 * share
        );
        ledger.warn(place, Kind::Doubted, text);
    }
    samples
}
