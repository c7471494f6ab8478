//! Waiting times in whole days.

use serde::{Deserialize, Serialize};
use statrs::distribution::ContinuousCDF;

use crate::error::{ModelError, require, require_positive, require_ranges};

/// A gamma-distributed time in days.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Gamma {
    /// The shape of the gamma distribution. The mean is `shape` × `scale` days.
    pub shape: f64,
    /// The scale of the gamma distribution, in days.
    pub scale: f64,
}

/// The probability of each lag from 0 days on. They sum to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Delay(Vec<f64>);

impl Delay {
    /// Scales non-negative weights to sum to 1.
    pub fn new(weights: Vec<f64>) -> Result<Self, ModelError> {
        let total: f64 = weights.iter().sum();
        if !(total > 0.0 && total.is_finite()) || weights.iter().any(|&weight| weight < 0.0) {
            return Err(ModelError::Data(
                "a delay needs probabilities that are not negative and not all 0".into(),
            ));
        }
        Ok(Self(weights.iter().map(|weight| weight / total).collect()))
    }

    /// Integrates over the half day either side of each day up to `last_day`.
    /// `name` is the parameter to blame.
    pub fn discretise(name: &str, gamma: Gamma, last_day: usize) -> Result<Self, ModelError> {
        require_positive(&format!("{name}.shape"), gamma.shape)?;
        require_positive(&format!("{name}.scale"), gamma.scale)?;
        // Beyond these limits the gamma distribution function overflows or takes very long.
        require_ranges([
            ("shape", gamma.shape, 1e-9, 1e9),
            ("scale", gamma.scale, 1e-9, 1e9),
        ])
        .map_err(|error| error.within(name))?;
        let mean = gamma.shape * gamma.scale;
        let cut = format!(
            "a distribution whose mean (shape × scale) is under {last_day} days, where it is cut off"
        );
        require(mean < last_day as f64, name, gamma, &cut)?;
        let time = statrs::distribution::Gamma::new(gamma.shape, 1.0 / gamma.scale)
            .map_err(|error| ModelError::Data(format!("`{name}`: {error}")))?;
        let mass = |day: f64| (time.cdf(day + 0.5) - time.cdf(day - 0.5)).max(0.0);
        Self::new((0..=last_day).map(|day| mass(day as f64)).collect())
    }

    /// This delay followed by `next`, cut at `last_day`.
    pub fn then(&self, next: &Self, last_day: usize) -> Result<Self, ModelError> {
        let mut weights = vec![0.0; last_day + 1];
        for (lag, first) in self.0.iter().enumerate() {
            for (sum, second) in weights.iter_mut().skip(lag).zip(&next.0) {
                *sum += first * second;
            }
        }
        Self::new(weights)
    }

    pub fn probabilities(&self) -> &[f64] {
        &self.0
    }

    pub fn mean(&self) -> f64 {
        self.0
            .iter()
            .zip(0..)
            .map(|(p, lag)| p * f64::from(lag))
            .sum()
    }

    /// What arrives on each day when `departures` are delayed.
    pub fn apply(&self, departures: &[f64]) -> Vec<f64> {
        (0..departures.len())
            .map(|day| {
                let earlier = departures[..=day].iter().rev();
                earlier.zip(&self.0).map(|(count, p)| count * p).sum()
            })
            .collect()
    }
}
