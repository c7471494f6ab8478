//! `flow deconvolve`: one series from a file, outside any graph.

use std::path::{Path, PathBuf};

use flow_fetchers::decode::Decoding;
use flow_fetchers::reader::{read_daily_counts, read_delay};
use flow_models::calendar::{self, add_days};
use flow_models::delay::Delay;
use flow_models::error::ModelError;
use flow_models::interval::Interval;
use flow_models::ride::{self, Settings};
use flow_workflow::Seed;

use crate::analysis::deconvolve::{DelayToDeath, late_misfit, seeds};
use crate::error::{Error, Result};
use crate::project::config::assignments;
use flow_report::table::Cell::{Date, Number};
use flow_report::table::{Kind, Table, significant};

#[derive(Clone, Debug)]
pub struct Request {
    /// A table with the columns `date` and `count`.
    pub counts: PathBuf,
    /// A table with the columns `lag` and `probability`. Without one, the delay from infection to
    /// death is used.
    pub delay: Option<PathBuf>,
    pub dof: Option<usize>,
    pub lambda: Option<f64>,
    pub seed: u64,
    /// How to read the counts, where the file is ambiguous: `KEY=VALUE` as for a source.
    pub settings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Deconvolved {
    /// One row for each day, with the columns `date`, `count`, `incidence`, `lower` and `upper`.
    pub table: Table,
    pub notes: Vec<String>,
}

/// The daily infections that were inferred.
struct Estimate {
    incidence: Vec<f64>,
    /// Each day's interval. A single fit has none.
    intervals: Vec<Interval>,
    warnings: Vec<String>,
}

/// Reads a series of delayed counts and infers the daily infections behind it.
pub fn deconvolve(request: &Request) -> Result<Deconvolved> {
    let path = &request.counts;
    let settings = Settings {
        dof: request.dof,
        lambda: request.lambda,
        ..Settings::default()
    };
    settings.validate().map_err(|error| refusal(path, error))?;

    let decoding: Decoding = assignments(&request.settings)?;
    let series = read_daily_counts(path, &path.display().to_string(), &decoding)?;
    let mut notes = series.notes;
    let delay = match &request.delay {
        Some(file) => delay_from_file(file, decoding, &mut notes)?,
        None => DelayToDeath::default()
            .discretise()
            .map_err(|error| refusal(path, error))?,
    };
    let counts =
        whole_counts(series.first, &series.counts).map_err(|error| refusal(path, error))?;
    let days = counts.len();
    if let Some(dof) = request.dof.filter(|&dof| dof > days) {
        let message = format!("--dof is {dof}, but the series has only {days} days");
        return Err(Error::usage(message).hint("choose fewer, or leave it out"));
    }

    let estimate =
        estimate(&counts, &delay, &settings, request.seed).map_err(|error| refusal(path, error))?;
    let table = to_table(series.first, &series.counts, &estimate);
    notes.extend(estimate.warnings);
    notes.extend(late_misfit(&counts, &delay.apply(&estimate.incidence)));
    Ok(Deconvolved { table, notes })
}

/// Blames a flag for a parameter that the model refuses, and the file at `path` for its data.
fn refusal(path: &Path, error: ModelError) -> Error {
    match error {
        ModelError::Parameter {
            name,
            value,
            requirement,
        } => Error::usage(format!("--{name} is {value}, but must be {requirement}")),
        ModelError::Data(message) => {
            Error::new(format!("{}: {message}", path.display())).hint("check the file's values")
        }
    }
}

/// Reads a delay distribution. Of the settings for the counts, only the encoding and the decimal
/// mark are taken to hold for this file too.
fn delay_from_file(path: &Path, of_counts: Decoding, notes: &mut Vec<String>) -> Result<Delay> {
    let decoding = Decoding {
        encoding: of_counts.encoding,
        decimal: of_counts.decimal,
        ..Decoding::default()
    };
    let read = read_delay(path, &path.display().to_string(), &decoding)?;
    notes.extend(read.notes);
    Delay::new(read.probabilities).map_err(|error| refusal(path, error))
}

fn dates_from(first: calendar::Date) -> impl Iterator<Item = calendar::Date> {
    (0..).map(move |day| add_days(first, day))
}

/// Converts the counts to the model's integers, and refuses one that is too large for them.
fn whole_counts(first: calendar::Date, counts: &[f64]) -> Result<Vec<u32>, ModelError> {
    let mut whole = Vec::new();
    for (&count, date) in counts.iter().zip(dates_from(first)) {
        if count.is_nan() || count > u32::MAX.into() {
            return Err(ModelError::Data(format!(
                "the count on {date} is above {}",
                u32::MAX
            )));
        }
        whole.push(count as u32);
    }
    Ok(whole)
}

/// Makes a single fit if the settings leave nothing to choose, and otherwise runs the full method.
fn estimate(
    counts: &[u32],
    delay: &Delay,
    settings: &Settings,
    seed: u64,
) -> Result<Estimate, ModelError> {
    if let Some((dof, lambda)) = settings.dof.zip(settings.lambda) {
        let fit = ride::fit_once(counts, delay, dof, lambda)?;
        return Ok(Estimate {
            warnings: fit.warnings.iter().map(ToString::to_string).collect(),
            incidence: fit.incidence,
            intervals: Vec::new(),
        });
    }
    let seed = Seed {
        run: seed,
        stream: "deconvolve".into(),
    };
    let posterior = ride::deconvolve(counts, delay, settings, seeds(seed.bytes(), ""))?;
    Ok(Estimate {
        warnings: posterior
            .warnings()
            .iter()
            .map(ToString::to_string)
            .collect(),
        incidence: posterior.point(),
        intervals: posterior.intervals(),
    })
}

fn to_table(first: calendar::Date, counts: &[f64], estimate: &Estimate) -> Table {
    let numbers = ["count", "incidence", "lower", "upper"].map(|name| (name, Kind::Number));
    let mut table = Table::new(&[&[("date", Kind::Date)], &numbers[..]].concat());
    for (day, (&count, date)) in counts.iter().zip(dates_from(first)).enumerate() {
        let interval = estimate.intervals.get(day);
        let lower = interval.map_or(f64::NAN, |interval| interval.lower);
        let upper = interval.map_or(f64::NAN, |interval| interval.upper);
        let [incidence, lower, upper] =
            [estimate.incidence[day], lower, upper].map(|value| Number(significant(value, 8)));
        table.push(&[Date(date), Number(count), incidence, lower, upper]);
    }
    table
}
