//! What is assumed of the coefficients before the counts are weighed.
//!
//! Second differences alone would carry the last growth rate on for ever, and give a band that
//! grows without limit across a gap. So first differences are penalised a little too, and each
//! coefficient is held loosely to the crude level of the counts around it.

use super::grid::Grid;
use super::{Observation, Settings};
use crate::banded::Banded;
use crate::delay::Delay;
use crate::simd::{exp, ln};

/// A stretch without any count has the crude level of this many counts a day, or of this many
/// clusters if the counts come in clusters.
const EMPTY_RATE: f64 = 0.002;

/// The crude level averages the log counts with weights that fall by 1/e over this many days.
const LEVEL_DAYS: f64 = 28.0;

/// The weight, in observed days, of the whole series' level. It takes over some months into a gap.
const OVERALL_DAYS: f64 = 0.25;

/// The other settings are stated for knots this many days apart.
const USUAL_SPACING: f64 = 14.0;

/// A change of growth rate by 0.04 a day between knots 14 days apart is usual in an epidemic.
const USUAL_PENALTY: f64 = 3.0;

pub(super) struct Prior {
    /// The quadratic form of the squared differences, which the penalty multiplies.
    roughness: Banded,
    level_precision: f64,
    tallies: Tallies,
    /// The crude log incidence at each coefficient.
    pub levels: Vec<f64>,
    /// The penalty to start from, and to lean on when the series is too short to choose one.
    pub usual_penalty: f64,
}

impl Prior {
    pub fn new(
        grid: Grid,
        observations: &[Observation],
        delay: &Delay,
        settings: &Settings,
    ) -> Self {
        let (size, stretch) = (grid.coefficients(), grid.spacing as f64 / USUAL_SPACING);
        let mut roughness = Banded::zeros(size, 2);
        for first in 0..size - 2 {
            roughness.add_square(1.0, first, &[1.0, -2.0, 1.0]);
        }
        for first in 0..size - 1 {
            let damping = settings.growth_damping * stretch * stretch;
            roughness.add_square(damping, first, &[1.0, -1.0]);
        }
        let tallies = Tallies::new(grid, observations, delay);
        Self {
            roughness,
            level_precision: settings.level_precision * stretch,
            levels: tallies.crude_levels(1.0),
            tallies,
            usual_penalty: USUAL_PENALTY / (stretch * stretch * stretch),
        }
    }

    /// Takes the counts to come in clusters of this size, so that a run of zeros says less.
    pub fn allow_for_clusters(&mut self, size: f64) {
        self.levels = self.tallies.crude_levels(size);
    }

    /// The prior's precision, in a band of the given reach.
    pub fn precision(&self, penalty: f64, reach: usize) -> Banded {
        let mut precision = Banded::zeros(self.levels.len(), reach);
        precision.add(penalty, &self.roughness);
        for row in 0..precision.size {
            precision[(row, row)] += self.level_precision;
        }
        precision
    }

    /// The negative log density, but for a constant.
    pub fn misfit(&self, penalty: f64, coefficients: &[f64]) -> f64 {
        let distances = coefficients.iter().zip(&self.levels).map(|(a, b)| a - b);
        let squares: f64 = distances.map(|distance| distance * distance).sum();
        (penalty * self.roughness.quadratic(0, coefficients) + self.level_precision * squares) / 2.0
    }

    /// The gradient of the log density.
    pub fn score(&self, penalty: f64, coefficients: &[f64]) -> Vec<f64> {
        let mut score = self.roughness.times(coefficients);
        for ((score, coefficient), level) in score.iter_mut().zip(coefficients).zip(&self.levels) {
            *score = self.level_precision * (level - coefficient) - penalty * *score;
        }
        score
    }

    /// One step towards the greatest marginal likelihood (Wood and Fasiolo 2017): the degrees of
    /// freedom that the counts have won, over the roughness that they were spent on.
    pub fn refitted_penalty(&self, penalty: f64, mode: &[f64], covariance: &Banded) -> f64 {
        let Some(prior) = self.precision(penalty, 2).steady_cholesky() else {
            return penalty;
        };
        let before = self.roughness.trace_with(&prior.inverse_band());
        let freedom = penalty * (before - self.roughness.trace_with(covariance)).max(0.0);
        // One more degree of freedom at the usual penalty keeps a flat or short series from
        // claiming that nothing can change.
        (freedom + 1.0) / (self.roughness.quadratic(0, mode) + 1.0 / self.usual_penalty)
    }
}

/// The counts and the observed days nearest to each coefficient, moved back by the mean delay.
struct Tallies {
    spacing: usize,
    counts: Vec<f64>,
    days: Vec<f64>,
}

impl Tallies {
    fn new(grid: Grid, observations: &[Observation], delay: &Delay) -> Self {
        let (size, shift) = (grid.coefficients(), delay.mean().round() as usize);
        let (mut counts, mut days) = (vec![0.0; size], vec![0.0; size]);
        for observation in observations {
            for day in observation.period() {
                let nearest = grid.nearest(grid.lead + day - shift);
                counts[nearest] += observation.total / observation.days as f64;
                days[nearest] += 1.0;
            }
        }
        Self {
            spacing: grid.spacing,
            counts,
            days,
        }
    }

    /// A smooth average of the log daily counts.
    fn crude_levels(&self, cluster_size: f64) -> Vec<f64> {
        let logs: Vec<f64> = (self.counts.iter().zip(&self.days))
            .map(|(count, days)| days * ln(count / days.max(1.0) + EMPTY_RATE * cluster_size))
            .collect();
        let overall = logs.iter().sum::<f64>() / self.days.iter().sum::<f64>();
        let decay = exp(-(self.spacing as f64) / LEVEL_DAYS);
        let nearby = spread(&logs, decay)
            .into_iter()
            .zip(spread(&self.days, decay));
        nearby
            .map(|(logs, days)| (logs + OVERALL_DAYS * overall) / (days + OVERALL_DAYS))
            .collect()
    }
}

/// At each place, the sum of all `values` times `decay` to the power of their distance.
fn spread(values: &[f64], decay: f64) -> Vec<f64> {
    let (mut sums, mut earlier, mut later) = (values.to_vec(), 0.0, 0.0);
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += earlier;
        earlier = decay * (earlier + value);
    }
    for (sum, value) in sums.iter_mut().zip(values).rev() {
        *sum += later;
        later = decay * (later + value);
    }
    sums
}
