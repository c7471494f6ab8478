//! From a reported rate and its interval to a beta distribution.

use super::rows::SerologyRow;
use crate::error::{ModelError, require, require_fraction};

/// The prevalence behind a rate of positive tests (Rogan and Gladen 1978), kept from 0 to 1.
pub fn rogan_gladen(
    positive_rate: f64,
    sensitivity: f64,
    specificity: f64,
) -> Result<f64, ModelError> {
    require_fraction("positive_rate", positive_rate)?;
    require_fraction("sensitivity", sensitivity)?;
    require_fraction("specificity", specificity)?;
    let informedness = sensitivity + specificity - 1.0;
    require(
        informedness > 0.0,
        "sensitivity",
        sensitivity,
        "above 1 − specificity",
    )?;
    Ok(((positive_rate + specificity - 1.0) / informedness).clamp(0.0, 1.0))
}

/// The shapes of a beta distribution (the paper's α₁ and α₂).
#[derive(Clone, Copy, Debug)]
pub(super) struct Shapes(pub f64, pub f64);

impl Shapes {
    /// Matches the mean, and the SD of an interval that spans `sds` of them.
    pub fn matching(reported: [f64; 3], sds: f64) -> Result<Self, String> {
        let [lower, mean, upper] = ordered(reported)?;
        if mean == 0.0 || lower == upper {
            return Err(format!(
                "the rate {mean} ({lower} to {upper}) must be above 0, and its upper bound must be above its lower bound"
            ));
        }
        let sd = (upper - lower) / sds;
        let size = mean * (1.0 - mean) / (sd * sd) - 1.0;
        if size <= 0.0 || !size.is_finite() {
            return Err(format!(
                "no beta distribution has the mean {mean} and the interval {lower} to {upper}"
            ));
        }
        Ok(Self(mean * size, (1.0 - mean) * size))
    }

    /// The prior on a row's prevalence, adjusted for the test if the row describes one.
    pub fn of_prevalence(row: &SerologyRow, sds: f64) -> Result<Self, String> {
        let mut rates = ordered([row.prevalence_lower, row.prevalence, row.prevalence_upper])?;
        match (row.sensitivity, row.specificity) {
            (None, None) => {}
            (Some(sensitivity), Some(specificity)) => {
                for rate in &mut rates {
                    *rate =
                        rogan_gladen(*rate, sensitivity, specificity).map_err(|e| e.to_string())?;
                }
            }
            _ => return Err("only one of sensitivity and specificity is given".to_owned()),
        }
        Self::matching(rates, sds)
    }
}

/// Passes a lower bound, a rate and an upper bound that are fractions in that order.
pub(super) fn ordered(rates: [f64; 3]) -> Result<[f64; 3], String> {
    let [lower, rate, upper] = rates;
    if [0.0, lower, rate, upper, 1.0].is_sorted() {
        return Ok(rates);
    }
    Err(format!(
        "the rate {rate} must lie in its interval ({lower} to {upper}), and all three from 0 to 1"
    ))
}
