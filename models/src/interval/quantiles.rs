//! The median and 95% interval of a set of draws.

use serde::{Deserialize, Serialize};

/// The probabilities of the median, the lower and the upper bound.
pub(super) const PROBABILITIES: [f64; 3] = [0.5, 0.025, 0.975];

/// A central value with its 95% interval.
///
/// For posterior draws these are the median and the 2.5% and 97.5% quantiles. An interval that was
/// converted from a mean or a published estimate holds that value in `median`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    /// Returns a value without uncertainty.
    pub fn exact(value: f64) -> Self {
        Self {
            median: value,
            lower: value,
            upper: value,
        }
    }

    /// Quantiles as R's default (type 7) defines them. Reorders `draws`; no draws give NaN.
    pub fn of(draws: &mut [f64]) -> Self {
        let [median, lower, upper] = PROBABILITIES.map(|p| quantile(draws, p));
        Self {
            median,
            lower,
            upper,
        }
    }

    /// Returns the interval of a quantity that `value` takes from each of the `draws`.
    pub(crate) fn over<T>(draws: &[T], value: impl Fn(&T) -> f64) -> Self {
        Self::of(&mut draws.iter().map(value).collect::<Vec<_>>())
    }

    /// The interval of `whole` less this quantity.
    pub fn taken_from(self, whole: f64) -> Self {
        Self {
            median: whole - self.median,
            lower: whole - self.upper,
            upper: whole - self.lower,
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
    let (below, above) = select_pair(draws, rank as usize);
    below + rank.fract() * (above - below)
}

/// The draws that sorting would put at `index` and after it; the last has itself after it.
pub(super) fn select_pair(draws: &mut [f64], index: usize) -> (f64, f64) {
    let (_, &mut below, rest) = draws.select_nth_unstable_by(index, f64::total_cmp);
    (
        below,
        rest.iter().copied().reduce(f64::min).unwrap_or(below),
    )
}
