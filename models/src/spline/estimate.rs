//! The search for the posterior's mode, and for the penalty and dispersion that go with it.

use serde::{Deserialize, Serialize};

use super::design::Design;
use super::dispersion::{Noise, Residual};
use super::grid::Grid;
use super::prior::Prior;
use super::weekdays::Weekdays;
use super::{Dispersion, Observation, Settings};
use crate::banded::{Banded, Factor};
use crate::delay::Delay;
use crate::error::ModelError;
use crate::simd::{Cpu, ln};

const MOST_STEPS: usize = 400;

/// No coefficient moves further in one step, since the quadratic model fails beyond that.
const LONGEST_STEP: f64 = 2.0;

/// A step is measured by its squared length in posterior SDs, per coefficient. Under the first of
/// these the fit is close enough to judge the penalty by, and under the second it is done.
const NEAR: f64 = 0.05;
const ARRIVED: f64 = 1e-6;

/// The penalty and the variances have settled when their logs move by less than this.
const SETTLED: f64 = 0.005;

/// They are held after this many updates, so that a flat marginal likelihood ends the search too.
const MOST_UPDATES: usize = 60;

/// The peak of the posterior, and its curvature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Mode {
    pub coefficients: Vec<f64>,
    /// The Cholesky factor of the coefficients' precision.
    pub factor: Factor,
    pub penalty: f64,
    pub dispersion: Dispersion,
    pub weekdays: Weekdays,
}

pub(super) struct Estimate {
    pub mode: Mode,
    pub expected: Vec<f64>,
    pub converged: bool,
}

struct Search<'a> {
    noise: Noise,
    cpu: Cpu,
    observations: &'a [Observation],
    settings: &'a Settings,
    prior: Prior,
    /// It is always evaluated at `coefficients`.
    design: Design,
    coefficients: Vec<f64>,
    penalty: f64,
    dispersion: Dispersion,
    weekdays: Weekdays,
}

/// One step of Fisher scoring.
struct Step {
    factor: Factor,
    direction: Vec<f64>,
    /// The rate at which the misfit falls along `direction`.
    descent: f64,
}

pub(super) fn estimate(
    noise: Noise,
    cpu: Cpu,
    grid: Grid,
    observations: &[Observation],
    delay: &Delay,
    settings: &Settings,
) -> Result<Estimate, ModelError> {
    let prior = Prior::new(grid, observations, delay, settings);
    let mut search = Search {
        noise,
        cpu,
        observations,
        settings,
        design: Design::new(cpu, grid, observations, delay),
        coefficients: prior.levels.clone(),
        penalty: settings.penalty.unwrap_or(prior.usual_penalty),
        prior,
        // A generous variance keeps the first steps from chasing single counts.
        dispersion: Dispersion {
            factor: 1.0,
            quadratic: 0.1,
        },
        weekdays: Weekdays::EVEN,
    };
    search.design.evaluate(&search.coefficients);
    let (mut updates, mut settled) = (0, false);
    for _ in 0..MOST_STEPS {
        let step = search.step()?;
        let length = step.descent / grid.coefficients() as f64;
        if settled && length < ARRIVED {
            return Ok(search.finish(step.factor, true));
        }
        let moved = search.advance(&step);
        if settled && !moved {
            return Ok(search.finish(step.factor, length < NEAR));
        }
        if !settled && (length < NEAR || !moved) {
            updates += 1;
            let change = search.update(&step.factor.inverse_band());
            settled = change < SETTLED || updates == MOST_UPDATES;
        }
    }
    let factor = search.step()?.factor;
    Ok(search.finish(factor, false))
}

impl Search<'_> {
    #[inline(always)]
    fn expected(&self, index: usize) -> f64 {
        self.design.totals[index] * self.weekdays.factor(&self.observations[index])
    }

    /// The negative log posterior of `coefficients`, at which the design must have been evaluated.
    fn misfit(&self, coefficients: &[f64]) -> f64 {
        let mut misfit = self.prior.misfit(self.penalty, coefficients);
        self.cpu.run(
            #[inline(always)]
            || {
                for (index, observation) in self.observations.iter().enumerate() {
                    misfit += self.dispersion.misfit(observation, self.expected(index));
                }
            },
        );
        misfit
    }

    fn step(&self) -> Result<Step, ModelError> {
        let mut precision = self.prior.precision(self.penalty, self.design.reach());
        let mut score = self.prior.score(self.penalty, &self.coefficients);
        for (index, observation) in self.observations.iter().enumerate() {
            let (expected, gradient) = (self.expected(index), self.design.gradient(index));
            let weight =
                1.0 / (self.dispersion.of(observation)).inflation(expected, observation.days);
            precision.add_square(weight * expected, gradient.first, gradient.values);
            let pull = weight * (observation.total - expected);
            for (score, share) in score[gradient.first..].iter_mut().zip(gradient.values) {
                *score += pull * share;
            }
        }
        let factor = precision
            .steady_cholesky()
            .ok_or_else(|| ModelError::Data("the fit has no finite precision".into()))?;
        let mut direction = score.clone();
        factor.solve(&mut direction);
        Ok(Step {
            factor,
            descent: score.iter().zip(&direction).map(|(a, b)| a * b).sum(),
            direction,
        })
    }

    /// Goes as far along `step` as lowers the misfit well. False if no distance does.
    fn advance(&mut self, step: &Step) -> bool {
        let before = self.misfit(&self.coefficients);
        let longest = step.direction.iter().fold(0.0, |most, x| x.abs().max(most));
        let mut share = (LONGEST_STEP / longest).min(1.0);
        for _ in 0..20 {
            let moves = self.coefficients.iter().zip(&step.direction);
            let trial: Vec<f64> = moves.map(|(from, by)| from + share * by).collect();
            self.design.evaluate(&trial);
            if self.misfit(&trial) <= before - 0.2 * share * step.descent {
                self.coefficients = trial;
                return true;
            }
            share /= 2.0;
        }
        self.design.evaluate(&self.coefficients);
        false
    }

    /// Refits the penalty, the day-of-week effect and the dispersion. Gives the largest change in
    /// the log of any of them.
    fn update(&mut self, covariance: &Banded) -> f64 {
        let (penalty, weekdays, dispersion) = (self.penalty, self.weekdays, self.dispersion);
        if self.settings.penalty.is_none() {
            self.penalty = (self.prior).refitted_penalty(penalty, &self.coefficients, covariance);
        }
        if self.settings.weekday_effect && Weekdays::can_be_estimated(self.observations) {
            self.weekdays = weekdays.refitted(self.observations, &self.design.totals, dispersion);
        }
        let residuals = (0..self.observations.len()).map(|index| self.residual(index, covariance));
        self.dispersion = dispersion.refitted(self.noise, residuals);
        self.prior.allow_for_clusters(self.dispersion.factor);

        let variances = self.observations.iter().zip(&self.design.totals);
        let variances = variances.map(|(observation, &total)| {
            let days = observation.days;
            self.dispersion.inflation(total, days) / dispersion.inflation(total, days)
        });
        let factors = (0..7).map(|day| self.weekdays.0[day] / weekdays.0[day]);
        let ratios = variances.chain(factors).chain([self.penalty / penalty]);
        ln(ratios.fold(1.0, |most, ratio| ratio.max(1.0 / ratio).max(most)))
    }

    fn residual(&self, index: usize, covariance: &Banded) -> Residual {
        let (observation, expected) = (self.observations[index], self.expected(index));
        let gradient = self.design.gradient(index);
        let weight =
            expected / (self.dispersion.of(&observation)).inflation(expected, observation.days);
        let leverage = weight * covariance.quadratic(gradient.first, gradient.values);
        Residual {
            observation,
            expected,
            freedom: (1.0 - leverage).max(0.01),
        }
    }

    fn finish(self, factor: Factor, converged: bool) -> Estimate {
        let indices = 0..self.observations.len();
        Estimate {
            expected: indices.map(|index| self.expected(index)).collect(),
            converged,
            mode: Mode {
                coefficients: self.coefficients,
                factor,
                penalty: self.penalty,
                dispersion: self.dispersion,
                weekdays: self.weekdays,
            },
        }
    }
}
