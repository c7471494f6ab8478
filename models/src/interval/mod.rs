//! Summaries of posterior draws.

mod tracker;

use serde::{Deserialize, Serialize};

pub use tracker::Tracker;

/// The probabilities of the median, the lower and the upper bound.
const PROBABILITIES: [f64; 3] = [0.5, 0.025, 0.975];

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
        let [median, lower, upper] = PROBABILITIES.map(|p| quantile(draws, p));
        Self {
            median,
            lower,
            upper,
        }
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
fn select_pair(draws: &mut [f64], index: usize) -> (f64, f64) {
    let (_, &mut below, rest) = draws.select_nth_unstable_by(index, f64::total_cmp);
    (
        below,
        rest.iter().copied().reduce(f64::min).unwrap_or(below),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate_between_neighbouring_draws() {
        let interval = Interval::of(&mut [80.0, 0.0, 40.0, 120.0, 520.0]);
        assert_eq!((interval.median, interval.lower), (80.0, 4.0));
        assert!((interval.upper - 480.0).abs() < 1e-12);
        assert_eq!(Interval::of(&mut [3.0]), Interval::exact(3.0));
        assert!(Interval::of(&mut []).median.is_nan());
    }

    #[test]
    fn the_rest_of_a_whole_swaps_the_bounds() {
        let rest = Interval {
            median: 2.0,
            lower: 1.0,
            upper: 7.0,
        }
        .taken_from(10.0);
        assert_eq!((rest.lower, rest.median, rest.upper), (3.0, 8.0, 9.0));
    }
}
