//! A distribution as the forecast hubs take it.

use std::sync::LazyLock;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::interval::Interval;

/// The probabilities at which the hubs ask for quantiles.
pub const LEVELS: [f64; 23] = [
    0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75,
    0.8, 0.85, 0.9, 0.95, 0.975, 0.99,
];

const MEDIAN: usize = 11;
const QUARTILE: usize = 6;
const LOWER_95: usize = 1;

/// Errors follow Student's t with 5 degrees of freedom, whose tails allow for surprises.
pub(super) fn errors() -> StudentsT {
    StudentsT::new(0.0, 1.0, 5.0).expect("the parameters are valid")
}

static ERRORS: LazyLock<[f64; LEVELS.len()]> = LazyLock::new(|| {
    LEVELS.map(|level| match level == 0.5 {
        true => 0.0,
        false => errors().inverse_cdf(level),
    })
});

/// One value for each of the [`LEVELS`]. They are not negative, and never fall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantiles(pub [f64; LEVELS.len()]);

impl Quantiles {
    /// Takes the `value` that goes with each quantile of the errors. It is rounded to a whole number
    /// if the values are counts, and otherwise to 0.01.
    pub(super) fn of(are_counts: bool, value: impl Fn(f64) -> f64) -> Self {
        let steps = if are_counts { 1.0 } else { 100.0 };
        Self(ERRORS.map(|error| (steps * value(error).max(0.0)).round() / steps))
    }

    pub fn median(&self) -> f64 {
        self.0[MEDIAN]
    }

    pub fn band_50(&self) -> Interval {
        self.band(QUARTILE)
    }

    pub fn band_95(&self) -> Interval {
        self.band(LOWER_95)
    }

    fn band(&self, lower: usize) -> Interval {
        Interval {
            median: self.median(),
            lower: self.0[lower],
            upper: self.0[LEVELS.len() - 1 - lower],
        }
    }

    /// The weighted interval score, which is twice the mean pinball loss. Less is better.
    pub fn wis(&self, truth: f64) -> f64 {
        let loss = |(level, value): (&f64, f64)| {
            f64::max(level * (truth - value), (level - 1.0) * (truth - value))
        };
        2.0 * LEVELS.iter().zip(self.0).map(loss).sum::<f64>() / LEVELS.len() as f64
    }
}
