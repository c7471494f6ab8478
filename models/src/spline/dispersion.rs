//! How much more the counts vary than Poisson counts would.

use serde::{Deserialize, Serialize};

use super::Observation;
use crate::simd::ln;

/// A day's count with mean *μ* has the variance `factor` · *μ* + `quadratic` · *μ*².
///
/// The first term suits counts that arrive in clusters, and the second is the negative binomial's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dispersion {
    /// At least 1.
    pub factor: f64,
    /// At least 0. It is 1 ÷ the negative binomial's size.
    pub quadratic: f64,
}

/// Which terms of the variance are estimated.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Noise {
    OfCounts,
    /// The error is a share of the value, so only the quadratic term is.
    Relative,
}

/// No measurement is taken to be more exact than 2%, however smooth its publisher has made it.
const LEAST_RELATIVE_VARIANCE: f64 = 4e-4;

/// What one observation says about the dispersion.
pub(super) struct Residual {
    pub observation: Observation,
    pub expected: f64,
    /// The share of the observation's variance that the fit has not absorbed: 1 − its leverage.
    pub freedom: f64,
}

impl Dispersion {
    pub const POISSON: Self = Self {
        factor: 1.0,
        quadratic: 0.0,
    };

    /// The dispersion of one observation, whose doubt adds to the quadratic term.
    #[inline(always)]
    pub(super) fn of(&self, observation: &Observation) -> Self {
        let doubt = observation.doubt * observation.doubt * observation.days as f64;
        Self {
            quadratic: self.quadratic + doubt,
            ..*self
        }
    }

    /// The variance of a total over `days` whose mean is `expected`.
    #[inline(always)]
    pub fn variance(&self, expected: f64, days: usize) -> f64 {
        expected * self.inflation(expected, days)
    }

    /// The variance as a multiple of the Poisson's.
    #[inline(always)]
    pub(super) fn inflation(&self, expected: f64, days: usize) -> f64 {
        self.factor + self.quadratic * expected / days as f64
    }

    /// The negative quasi-log-likelihood, but for terms without `expected`.
    #[inline(always)]
    pub(super) fn misfit(&self, observation: &Observation, expected: f64) -> f64 {
        // With this floor the formula stands for its own Poisson limit.
        let excess =
            (self.of(observation).quadratic / (self.factor * observation.days as f64)).max(1e-30);
        let (total, growth) = (observation.total, excess * expected);
        // The second term restores what rounding takes from 1 + growth.
        let sum = 1.0 + growth;
        let log = ln(sum) + (growth - (sum - 1.0)) / sum;
        ((total + 1.0 / excess) * log - total * ln(expected)) / self.factor
    }

    /// One step towards the restricted maximum likelihood: the weighted regression of the squared
    /// residuals on the two terms of the variance, within their bounds.
    pub(super) fn refitted(&self, noise: Noise, residuals: impl Iterator<Item = Residual>) -> Self {
        let mut sums = Regression::default();
        let mut shortest = usize::MAX;
        for residual in residuals {
            let (mean, days) = (residual.expected, residual.observation.days);
            shortest = shortest.min(days);
            // Without the 1, a lone count where almost none is expected would outweigh all others.
            let weight = (self.of(&residual.observation).variance(mean, days) + 1.0).powi(-2);
            let error = residual.observation.total - mean;
            let known = Self::POISSON.of(&residual.observation).variance(mean, days);
            let beyond_poisson = error * error - residual.freedom * known;
            let square = mean * mean / days as f64;
            sums.linear += weight * residual.freedom * mean * mean;
            sums.mixed += weight * residual.freedom * mean * square;
            sums.square += weight * residual.freedom * square * square;
            sums.with_linear += weight * beyond_poisson * mean;
            sums.with_square += weight * beyond_poisson * square;
        }
        if noise == Noise::Relative {
            return Self {
                factor: 1.0,
                quadratic: (sums.with_square / sums.square).max(LEAST_RELATIVE_VARIANCE),
            };
        }
        // Noise in proportion to the mean is held to the mean's own size. Beyond that the fit could
        // write a whole batch of counts off as noise, whereas a large factor keeps their sum.
        sums.solve_within(shortest as f64)
    }
}

/// The normal equations for the variance beyond the Poisson's.
#[derive(Default)]
struct Regression {
    linear: f64,
    mixed: f64,
    square: f64,
    with_linear: f64,
    with_square: f64,
}

impl Regression {
    fn solve_within(&self, most_quadratic: f64) -> Dispersion {
        let free = self.solve();
        if free.quadratic <= most_quadratic {
            return free;
        }
        let linear = (self.with_linear - most_quadratic * self.mixed) / self.linear;
        Dispersion {
            factor: 1.0 + linear.max(0.0),
            quadratic: most_quadratic,
        }
    }

    fn solve(&self) -> Dispersion {
        let of = |linear: f64, quadratic: f64| Dispersion {
            factor: 1.0 + linear,
            quadratic,
        };
        let determinant = self.linear * self.square - self.mixed * self.mixed;
        let linear = (self.square * self.with_linear - self.mixed * self.with_square) / determinant;
        let square = (self.linear * self.with_square - self.mixed * self.with_linear) / determinant;
        if determinant > 1e-9 * self.linear * self.square && linear >= 0.0 && square >= 0.0 {
            return of(linear, square);
        }
        // Otherwise one term is at its bound, and the one that explains more is kept.
        let linear = (self.with_linear / self.linear).max(0.0);
        let square = (self.with_square / self.square).max(0.0);
        match linear * self.with_linear > square * self.with_square {
            true => of(linear, 0.0),
            false => of(0.0, square),
        }
    }
}
