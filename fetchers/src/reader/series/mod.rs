//! The tables that `flow deconvolve` reads.

mod periods;
mod rows;
mod running;
mod settings;

use std::path::Path;

use jiff::civil::Date;

use super::span::check_span;
use crate::decode::{Column, Decoding, ReadError, Table, Unit, dates};
pub use periods::{PeriodCount, Series};
pub use rows::{Group, SeriesFile, read_series};
pub use settings::SeriesLayout;

/// A delay may be at most this many days long.
const LONGEST_LAG: u32 = 1000;

/// How far rounding may take a delay's probabilities from adding up to 1.
const ROUNDING: f64 = 0.01;

/// Whole counts on consecutive days.
#[derive(Clone, Debug, PartialEq)]
pub struct DailyCounts {
    pub first: Date,
    pub counts: Vec<f64>,
    /// These notes say what the reader passed over or assumed.
    pub notes: Vec<String>,
}

/// The chance of each delay in days, from 0, as the file gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Delay {
    pub probabilities: Vec<f64>,
    /// These notes say what the reader passed over or assumed.
    pub notes: Vec<String>,
}

/// Reads a table with `date` and `count` columns and one row for every day, in any order.
pub fn read_daily_counts(
    path: &Path,
    label: &str,
    decoding: &Decoding,
) -> Result<DailyCounts, ReadError> {
    let mut table = Table::open(path, label, decoding, &["date", "count"])?;
    let (date, count) = (table.column("date")?, table.column("count")?);
    let mut days = Vec::new();
    let mut totals = 0;
    while let Some(row) = table.next_row()? {
        if !days.is_empty() && row.is_total(date) {
            totals += 1;
            continue;
        }
        let day = row.date(date)?;
        if row.number(count)? < 0.0 {
            let hint = "take the correction off the earlier days that it belongs to";
            return Err(row.reject(count, "is negative", hint));
        }
        days.push((day, row.line(), row.whole(count)?));
    }
    days.sort_unstable();
    // `next_row` has refused a table without rows.
    let (first, last) = (days[0], days[days.len() - 1]);
    check_span(&table, (first.0, first.1), (last.0, last.1))?;
    check_daily(&table, date, &days)?;
    let mut notes = table.notes();
    notes.extend((totals > 0).then(|| format!("rows of totals set aside: {totals}")));
    Ok(DailyCounts {
        first: first.0,
        counts: days.iter().map(|day| day.2.into()).collect(),
        notes,
    })
}

fn check_daily(table: &Table, column: Column, days: &[(Date, u64, u32)]) -> Result<(), ReadError> {
    let step = |pair: &[(Date, u64, u32)]| dates::days_between(pair[0].0, pair[1].0);
    let Some(pair) = days.windows(2).find(|pair| step(pair) != 1) else {
        return Ok(());
    };
    let ((before, line_before, _), (after, line, _)) = (pair[0], pair[1]);
    let shortest = days.windows(2).map(step).min().unwrap_or(1);
    let error = if before == after {
        let problem = format!("{after} is also on {}", table.place(line_before));
        table.error(
            problem,
            "keep one row for each day; add up any regions or groups first",
        )
    } else if shortest > 1 && days.len() > 2 {
        let problem =
            format!("the dates are {shortest} or more days apart, so the counts are not daily");
        table.error(problem, "give one count for each day")
    } else {
        let problem = format!("there is no row between {before} and {after}");
        table.error(
            problem,
            "add the missing days, with a count of 0 if there were none",
        )
    };
    Err(error.on_line(line).in_column(table.heading(column)))
}

/// Reads a table with `lag` and `probability` columns. Lags before the first one have no chance.
pub fn read_delay(path: &Path, label: &str, decoding: &Decoding) -> Result<Delay, ReadError> {
    let mut table = Table::open(path, label, decoding, &["lag", "probability"])?;
    let (lag, probability) = (table.column("lag")?, table.column("probability")?);
    let mut chances: Vec<Option<f64>> = Vec::new();
    while let Some(row) = table.next_row()? {
        let days = row.whole(lag)?;
        if days > LONGEST_LAG {
            let complaint = format!("is beyond the limit of {LONGEST_LAG} days");
            return Err(row.reject(lag, &complaint, "give the lag in days, and cut the tail"));
        }
        let chance = row
            .optional_share(probability, Unit::Fraction)?
            .ok_or_else(|| row.error(probability, "the value is missing", "fill it in"))?;
        chances.resize(chances.len().max(days as usize + 1), None);
        if chances[days as usize].replace(chance).is_some() {
            return Err(row.reject(lag, "has a row already", "keep one row for each lag"));
        }
    }
    let mut given = chances
        .iter()
        .enumerate()
        .skip_while(|(_, chance)| chance.is_none());
    if let Some((days, _)) = given.find(|(_, chance)| chance.is_none()) {
        let error = table.error(
            format!("there is no row for lag {days}"),
            "add it, with 0 if it has no chance",
        );
        return Err(error.in_column(table.heading(lag)));
    }
    let probabilities: Vec<f64> = chances.into_iter().map(Option::unwrap_or_default).collect();
    let total: f64 = probabilities.iter().sum();
    if (total - 1.0).abs() > ROUNDING {
        let problem = format!("the probabilities add up to {total:.3}, not 1");
        let error = table.error(problem, "divide each by their sum, or add the missing lags");
        return Err(error.in_column(table.heading(probability)));
    }
    Ok(Delay {
        probabilities,
        notes: table.notes(),
    })
}
