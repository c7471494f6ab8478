//! `flow deconvolve`: one series from a file, outside any graph.

use std::path::{Path, PathBuf};

use flow_fetchers::decode::{Decoding, ReadError};
use flow_fetchers::reader::{read_daily_counts, read_delay};
use flow_models::calendar::add_days;
use flow_models::delay::Delay;
use flow_models::error::ModelError;
use flow_models::ride::{self, Settings};
use flow_workflow::Seed;

use crate::deconvolve::{DelayToDeath, late_misfit, seeds};
use crate::error::{Error, Result};
use flow_report::table::Cell::{Date, Number};
use flow_report::table::{Kind, Table, significant};

#[derive(Clone, Debug)]
pub struct Request {
    /// A table with the columns `date` and `count`.
    pub counts: PathBuf,
    /// A table with the columns `lag` and `probability`; infection to death if `None`.
    pub delay: Option<PathBuf>,
    pub dof: Option<usize>,
    pub lambda: Option<f64>,
    pub seed: u64,
    /// How to read the counts, where the file is ambiguous: `KEY=VALUE` as for a source.
    pub settings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Deconvolved {
    /// `date,count,incidence,lower,upper`
    pub table: Table,
    pub notes: Vec<String>,
}

pub fn deconvolve(request: &Request) -> Result<Deconvolved> {
    let label = |path: &Path| path.display().to_string();
    let unread = |error: ReadError| Error::new(error.to_string()).hint(error.hint());
    let refused = |path: &Path, error: ModelError| match error {
        ModelError::Parameter {
            name,
            value,
            requirement,
        } => Error::usage(format!("--{name} is {value}, but must be {requirement}")),
        ModelError::Data(message) => {
            Error::new(format!("{}: {message}", path.display())).hint("check the file's values")
        }
    };
    let settings = Settings {
        dof: request.dof,
        lambda: request.lambda,
        ..Settings::default()
    };
    let of_counts = |error| refused(&request.counts, error);
    settings.validate().map_err(of_counts)?;

    let decoding: Decoding = crate::project::config::assignments(&request.settings)?;
    let series =
        read_daily_counts(&request.counts, &label(&request.counts), &decoding).map_err(unread)?;
    let mut notes = series.notes;
    let delay = match &request.delay {
        None => DelayToDeath::default().discretise().map_err(of_counts)?,
        Some(path) => {
            let decoding = Decoding {
                encoding: decoding.encoding,
                decimal: decoding.decimal,
                ..Decoding::default()
            };
            let read = read_delay(path, &label(path), &decoding).map_err(unread)?;
            notes.extend(read.notes);
            Delay::new(read.probabilities).map_err(|error| refused(path, error))?
        }
    };
    let dates = (0..).map(|day| add_days(series.first, day));
    let whole = |(date, &count): (_, &f64)| match count <= u32::MAX.into() {
        true => Ok(count as u32),
        false => Err(of_counts(ModelError::Data(format!(
            "the count on {date} is above {}",
            u32::MAX
        )))),
    };
    let counts = dates
        .clone()
        .zip(&series.counts)
        .map(whole)
        .collect::<Result<Vec<_>>>()?;

    let days = counts.len();
    if let Some(dof) = request.dof.filter(|&dof| dof > days) {
        let message = format!("--dof is {dof}, but the series has only {days} days");
        return Err(Error::usage(message).hint("choose fewer, or leave it out"));
    }
    let (incidence, intervals) = match request.dof.zip(request.lambda) {
        Some((dof, lambda)) => {
            let fit = ride::fit_once(&counts, &delay, dof, lambda).map_err(of_counts)?;
            notes.extend(fit.warnings.iter().map(ToString::to_string));
            (fit.incidence, Vec::new())
        }
        None => {
            let seed = Seed {
                run: request.seed,
                stream: "deconvolve".into(),
            }
            .bytes();
            let posterior =
                ride::deconvolve(&counts, &delay, &settings, seeds(seed, "")).map_err(of_counts)?;
            notes.extend(posterior.warnings().iter().map(ToString::to_string));
            (posterior.point(), posterior.intervals())
        }
    };
    notes.extend(late_misfit(&counts, &delay.apply(&incidence)));
    let numbers = ["count", "incidence", "lower", "upper"].map(|name| (name, Kind::Number));
    let mut table = Table::new(&[&[("date", Kind::Date)], &numbers[..]].concat());
    for (day, (date, &count)) in dates.zip(&series.counts).enumerate() {
        let (lower, upper) = intervals.get(day).map_or((f64::NAN, f64::NAN), |interval| {
            (interval.lower, interval.upper)
        });
        let [incidence, lower, upper] =
            [incidence[day], lower, upper].map(|value| Number(significant(value, 8)));
        table.push(&[Date(date), Number(count), incidence, lower, upper]);
    }
    Ok(Deconvolved { table, notes })
}
