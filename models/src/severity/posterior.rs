//! A fitted regression, and what it predicts.

use serde::{Deserialize, Serialize};

use super::diagnostics::Diagnostics;
use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::interval::{Interval, quantile};

/// The age at which the data's bands of 80+ enter the fits. A mean over ages 80 to 100 would extend
/// the curve past the data, and weigh centenarians like 80-year-olds.
const OPEN_GROUP_AGE: f64 = 85.0;

/// A risk whose log odds are linear in age.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// These are the log odds at age 0.
    pub intercept: f64,
    /// The log odds rise by this much for each year of age.
    pub slope: f64,
}

impl Curve {
    pub fn risk(self, age: f64) -> f64 {
        1.0 / (1.0 + libm::exp(-self.intercept - self.slope * age))
    }
}

/// One draw of the parameters that all locations share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The curve of the mean intercept and slope (μ, β).
    pub curve: Curve,
    /// SD between locations of the log odds at the table's mean age (σ_u).
    pub intercept_sd: f64,
    /// SD between locations of the slope per year (σ_b).
    pub slope_sd: f64,
}

/// A posterior mean with the 2.5% and 97.5% quantiles.
///
/// Released functions return this type. For any other use, convert it with [`Interval::from`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub mean: f64,
    pub lower: f64,
    pub upper: f64,
}

impl From<Estimate> for Interval {
    /// The mean stands as the interval's centre.
    fn from(value: Estimate) -> Self {
        Self {
            median: value.mean,
            lower: value.lower,
            upper: value.upper,
        }
    }
}

impl Estimate {
    pub(super) fn of(draws: impl Iterator<Item = f64>) -> Self {
        let mut draws: Vec<f64> = draws.collect();
        Self {
            mean: draws.iter().sum::<f64>() / draws.len() as f64,
            lower: quantile(&mut draws, 0.025),
            upper: quantile(&mut draws, 0.975),
        }
    }
}

/// The result of one fit. Parameters of single locations are diagnosed but not kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Posterior {
    pub(super) samples: Vec<Sample>,
    /// This many rows were fitted.
    pub points: usize,
    /// The number of locations or studies among them.
    pub groups: usize,
    pub diagnostics: Diagnostics,
    /// One line for each poor diagnostic, naming the fit and the setting to change.
    pub warnings: Vec<String>,
}

impl Posterior {
    /// Returns every draw, chain after chain.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The risk at an age in the average location.
    pub fn predict(&self, age: f64) -> Estimate {
        Estimate::of(self.samples.iter().map(|sample| sample.curve.risk(age)))
    }

    /// The rise in log odds per year of age.
    pub fn slope(&self) -> Estimate {
        Estimate::of(self.samples.iter().map(|sample| sample.curve.slope))
    }

    /// `count` draws of each group's risk, the plain mean over its single years, or for 80+ that at 85.
    ///
    /// The six risks of a draw come from one sample. Samples are taken evenly from all chains,
    /// and repeat if more are asked for than there are.
    pub fn group_draws(&self, count: usize) -> Vec<ByGroup<f64>> {
        (0..count)
            .filter_map(|draw| self.samples.get(draw * self.samples.len() / count))
            .map(|sample| {
                let risks = ByYear::from_fn(|age| sample.curve.risk(f64::from(age)));
                ByGroup::from_fn(|group| match group {
                    AgeGroup::From80 => sample.curve.risk(OPEN_GROUP_AGE),
                    _ => risks.mean(group.band()),
                })
            })
            .collect()
    }
}
