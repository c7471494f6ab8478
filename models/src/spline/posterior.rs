//! A posterior as spline coefficients, and the quantities that follow from it.

use serde::{Deserialize, Serialize};

use super::estimate::Mode;
use super::grid::Grid;
use super::{Curves, Dispersion, Warning};
use crate::delay::Delay;
use crate::interval::Interval;
use crate::random::Seed;
use crate::simd::{Cpu, exp};

/// The normal approximation and a seed, from which the same draws are made whenever asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Posterior {
    pub(super) grid: Grid,
    pub(super) draws: usize,
    pub(super) ceiling: f64,
    pub(super) seed: Seed,
    /// `None` for a series whose counts are all 0.
    pub(super) mode: Option<Mode>,
    pub(super) expected: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl Posterior {
    pub fn days(&self) -> usize {
        self.grid.days
    }

    pub fn draws(&self) -> usize {
        self.draws
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The fitted total of each observation, in the order in which they were given.
    pub fn expected(&self) -> &[f64] {
        &self.expected
    }

    pub fn dispersion(&self) -> Dispersion {
        let mode = self.mode.as_ref();
        mode.map_or(Dispersion::POISSON, |mode| mode.dispersion)
    }

    /// The weight of the roughness penalty, as given or chosen.
    pub fn penalty(&self) -> Option<f64> {
        self.mode.as_ref().map(|mode| mode.penalty)
    }

    /// The factors on daily counts, for day 0 and the six days after it.
    pub fn weekday_effect(&self) -> [f64; 7] {
        self.mode.as_ref().map_or([1.0; 7], |mode| mode.weekdays.0)
    }

    /// The point estimate of each day's incidence: the posterior's mode.
    pub fn point(&self) -> Vec<f64> {
        let Some(mode) = &self.mode else {
            return vec![0.0; self.days()];
        };
        let on = |day| exp(self.grid.value(self.grid.lead + day).of(&mode.coefficients));
        (0..self.days()).map(on).collect()
    }

    /// The draws, ready to be evaluated side by side. This makes them, so keep the result.
    pub fn curves(&self) -> Curves {
        self.curves_on(Cpu::detect())
    }

    /// [`Self::curves`] with a chosen instruction set, which changes no byte of them.
    pub fn curves_on(&self, cpu: Cpu) -> Curves {
        match &self.mode {
            Some(mode) => Curves::drawn(cpu, self.grid, mode, self.draws, self.ceiling, self.seed),
            None => Curves::empty(cpu, self.grid, self.draws),
        }
    }

    /// See [`Curves::intervals`].
    pub fn intervals(&self) -> Vec<Interval> {
        self.curves().intervals()
    }

    /// See [`Curves::growth_rate`].
    pub fn growth_rate(&self) -> Option<Vec<Interval>> {
        self.curves().growth_rate()
    }

    /// See [`Curves::reproduction_number`].
    pub fn reproduction_number(&self, generation_time: &Delay) -> Option<Vec<Interval>> {
        self.curves().reproduction_number(generation_time)
    }
}
