//! Adds those who died outside hospital or intensive care to the admissions (the paper's M7).

use serde::{Deserialize, Serialize};

use super::posterior::Posterior;
use super::rows::{SerologyRow, check_age};
use crate::error::{ModelError, require};

/// The locations of a serology table whose counts cannot be used as they stand.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Corrections {
    /// In these locations `severe` counts only hospital admissions, and misses deaths elsewhere.
    pub out_of_hospital: Vec<String>,
    /// In these locations `critical` counts only admissions to intensive care.
    pub out_of_icu: Vec<String>,
    /// Where the deaths on rows with `severe` or `critical` are also on rows of their own.
    pub repeated_deaths: Vec<String>,
}

/// The rows in the same order, ready for [`fit_outcome`](super::fit_outcome).
///
/// Deaths beyond those expected among the admitted, at the ward's posterior mean mortality,
/// are taken to have happened outside it.
pub fn correct(
    rows: &[SerologyRow],
    corrections: &Corrections,
    hospital: &Posterior,
    icu: &Posterior,
) -> Result<Vec<SerologyRow>, ModelError> {
    // A misspelt location would otherwise go uncorrected without a word.
    for (list, locations) in [
        ("out_of_hospital", &corrections.out_of_hospital),
        ("out_of_icu", &corrections.out_of_icu),
        ("repeated_deaths", &corrections.repeated_deaths),
    ] {
        for location in locations {
            let known = rows.iter().any(|row| row.location == *location);
            require(known, list, location, "a location of the serology table")?;
        }
    }
    let mut rows = rows.to_vec();
    for row in &mut rows {
        check_age(row.age).map_err(|problem| row.refuse(problem))?;
        if corrections.out_of_hospital.contains(&row.location) {
            row.severe = with_deaths_outside(row, row.severe, hospital)?;
        }
        if corrections.out_of_icu.contains(&row.location) {
            row.critical = with_deaths_outside(row, row.critical, icu)?;
        }
        if corrections.repeated_deaths.contains(&row.location)
            && row.severe.or(row.critical).is_some()
        {
            row.deaths = None;
        }
    }
    Ok(rows)
}

fn with_deaths_outside(
    row: &SerologyRow,
    admitted: Option<u64>,
    mortality: &Posterior,
) -> Result<Option<u64>, ModelError> {
    let Some(admitted) = admitted else {
        return Ok(None);
    };
    let deaths = row
        .deaths
        .ok_or_else(|| row.refuse("admissions cannot be corrected without the deaths"))?;
    let outside = deaths as f64 - admitted as f64 * mortality.predict(row.age).mean;
    Ok(Some(
        admitted.saturating_add(outside.round().max(0.0) as u64),
    ))
}
