//! A delay distribution from a file.

use std::path::Path;

use flow_models::diagnostic::Diagnostic;

use crate::decode::{Decoding, ReadError, Table, Unit};

/// A delay may be at most this many days long.
const LONGEST_LAG: u32 = 1000;

/// How far rounding may take a delay's probabilities from adding up to 1.
const ROUNDING: f64 = 0.01;

/// The chance of each delay in days, from 0, as the file gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Delay {
    pub probabilities: Vec<f64>,
    /// These are the sentences of `diagnostics`.
    pub notes: Vec<String>,
    pub diagnostics: Vec<Diagnostic>,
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
        let chance = row.share(probability, Unit::Fraction)?;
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
    let diagnostics = table.diagnostics();
    Ok(Delay {
        probabilities,
        notes: diagnostics.iter().map(ToString::to_string).collect(),
        diagnostics,
    })
}
