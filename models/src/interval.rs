//! Summaries of posterior draws.

use serde::{Deserialize, Serialize};

/// The median with the 2.5% and 97.5% quantiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    /// A value without uncertainty.
    pub fn exact(value: f64) -> Self {
        Self {
            median: value,
            lower: value,
            upper: value,
        }
    }

    /// Quantiles as R's default (type 7) defines them. Reorders `draws`; no draws give NaN.
    pub fn of(draws: &mut [f64]) -> Self {
        Self {
            median: quantile(draws, 0.5),
            lower: quantile(draws, 0.025),
            upper: quantile(draws, 0.975),
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            median: self.median * factor,
            lower: self.lower * factor,
            upper: self.upper * factor,
        }
    }
}

/// One quantile of type 7, by selection. Reorders `draws`; no draws give NaN.
pub fn quantile(draws: &mut [f64], probability: f64) -> f64 {
    if draws.is_empty() {
        return f64::NAN;
    }
    let rank = probability * (draws.len() - 1) as f64;
    let (_, &mut below, rest) = draws.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    below + rank.fract() * (above - below)
}
