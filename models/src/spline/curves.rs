//! The posterior's draws, evaluated side by side one day at a time.

use std::collections::VecDeque;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::estimate::Mode;
use super::grid::{Blend, Grid};
use crate::delay::Delay;
use crate::interval::{Interval, Tracker};
use crate::random::{Seed, stream};
use crate::simd::{Cpu, exp_each, ln};

/// Many splines on the same knots.
#[derive(Clone, Debug)]
pub struct Curves {
    cpu: Cpu,
    grid: Grid,
    draws: usize,
    /// One row of all the draws for each coefficient. A series without counts has none.
    rows: Vec<f64>,
}

impl Curves {
    pub(super) fn empty(cpu: Cpu, grid: Grid, draws: usize) -> Self {
        Self {
            cpu,
            grid,
            draws,
            rows: Vec::new(),
        }
    }

    pub(super) fn drawn(
        cpu: Cpu,
        grid: Grid,
        mode: &Mode,
        draws: usize,
        ceiling: f64,
        seed: Seed,
    ) -> Self {
        let mut random = stream(seed);
        let normals = (0..draws * mode.coefficients.len()).map(|_| random.sample(StandardNormal));
        let mut rows: Vec<f64> = normals.collect();
        let highest = mode.coefficients.iter().copied().fold(f64::MIN, f64::max);
        let room = ln(ceiling) / 2.0;
        cpu.run(
            #[inline(always)]
            || {
                mode.factor.solve_transposed_rows(&mut rows, draws);
                for (row, centre) in rows.chunks_exact_mut(draws).zip(&mode.coefficients) {
                    for value in row {
                        *value = bent(centre + *value, highest + room, room);
                    }
                }
            },
        );
        Self {
            rows,
            ..Self::empty(cpu, grid, draws)
        }
    }

    /// Overwrites `incidence` with each curve's value on `day`. A shorter slice gets the first
    /// draws.
    ///
    /// # Panics
    ///
    /// If `day` lies beyond the series, or the slice is longer than the number of draws.
    pub fn on_day(&self, day: usize, incidence: &mut [f64]) {
        assert!(day < self.grid.days && incidence.len() <= self.draws);
        match self.rows.is_empty() {
            true => incidence.fill(0.0),
            false => self.incidence_at(self.grid.lead + day, incidence),
        }
    }

    /// The draws' interval of incidence on each day.
    pub fn intervals(&self) -> Vec<Interval> {
        self.summarise(|day, values| self.on_day(day, values))
    }

    /// The slope of log incidence on each day, per day. `None` if all counts are 0.
    pub fn growth_rate(&self) -> Option<Vec<Interval>> {
        let slopes = |day, values: &mut [f64]| {
            self.combine(self.grid.slope(self.grid.lead + day), values);
        };
        (!self.rows.is_empty()).then(|| self.summarise(slopes))
    }

    /// Each day's infections over the earlier ones weighted by the generation time, which is the
    /// renewal equation solved for *R*. `None` if all counts are 0.
    pub fn reproduction_number(&self, generation_time: &Delay) -> Option<Vec<Interval>> {
        if self.rows.is_empty() {
            return None;
        }
        let mut recent = Recent::new(generation_time, self.draws);
        for lag in (1..recent.weights.len()).rev() {
            self.incidence_at(self.grid.lead.saturating_sub(lag), recent.next_day());
        }
        Some(self.summarise(|day, values| {
            self.on_day(day, recent.next_day());
            self.cpu.run(
                #[inline(always)]
                || recent.ratios(values),
            );
        }))
    }

    fn incidence_at(&self, position: usize, incidence: &mut [f64]) {
        self.combine(self.grid.value(position), incidence);
        self.cpu.run(
            #[inline(always)]
            || exp_each(incidence),
        );
    }

    fn combine(&self, blend: Blend, values: &mut [f64]) {
        let row = |offset| &self.rows[(blend.first + offset) * self.draws..][..values.len()];
        let ([a, b, c, d], weights) = ([0, 1, 2, 3].map(row), blend.weights);
        self.cpu.run(
            #[inline(always)]
            || {
                let [wa, wb, wc, wd] = weights;
                for (((value, a), b), (c, d)) in
                    values.iter_mut().zip(a).zip(b).zip(c.iter().zip(d))
                {
                    *value = wd.mul_add(*d, wc.mul_add(*c, wb.mul_add(*b, wa * a)));
                }
            },
        );
    }

    /// The interval of the draws that `fill` gives for each day in turn.
    fn summarise(&self, fill: impl FnMut(usize, &mut [f64])) -> Vec<Interval> {
        struct Daily<'a, F>(&'a Curves, F);
        impl<F: FnMut(usize, &mut [f64])> pulp::WithSimd for Daily<'_, F> {
            type Output = Vec<Interval>;

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(mut self, simd: S) -> Vec<Interval> {
                let (mut tracker, mut draws) = (Tracker::default(), vec![0.0; self.0.draws]);
                let mut intervals = Vec::with_capacity(self.0.grid.days);
                for day in 0..self.0.grid.days {
                    (self.1)(day, &mut draws);
                    intervals.push(tracker.next(simd, &draws));
                }
                intervals
            }
        }
        pulp::Arch::new().dispatch(Daily(self, fill))
    }
}

/// `value` itself up to `knee`, and from there a smooth curve that stays under `knee + room`.
/// Unlike a cut, this keeps the draws distinct and in order.
#[inline(always)]
fn bent(value: f64, knee: f64, room: f64) -> f64 {
    let excess = (value - knee).max(0.0);
    value.min(knee) + room * excess / (room + excess)
}

/// The draws of as many days' incidence as the generation time has lags.
struct Recent {
    /// The generation time, filled up with zeros to a multiple of four lags.
    weights: Vec<f64>,
    /// The latest day comes first.
    days: VecDeque<Vec<f64>>,
}

impl Recent {
    fn new(generation_time: &Delay, draws: usize) -> Self {
        let mut weights = generation_time.probabilities().to_vec();
        weights.resize(weights.len().next_multiple_of(4), 0.0);
        Self {
            days: vec![vec![0.0; draws]; weights.len()].into(),
            weights,
        }
    }

    /// Forgets the oldest day, and gives its place to be filled with a new one.
    fn next_day(&mut self) -> &mut [f64] {
        self.days.rotate_right(1);
        &mut self.days[0]
    }

    /// Each draw's latest incidence over its weighted past.
    #[inline(always)]
    fn ratios(&self, ratios: &mut [f64]) {
        ratios.fill(0.0);
        for (group, &[wa, wb, wc, wd]) in self.weights.as_chunks::<4>().0.iter().enumerate() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|lag| &self.days[4 * group + lag]);
            for (((sum, a), b), (c, d)) in ratios.iter_mut().zip(a).zip(b).zip(c.iter().zip(d)) {
                *sum = wd.mul_add(*d, wc.mul_add(*c, wb.mul_add(*b, wa.mul_add(*a, *sum))));
            }
        }
        for (ratio, latest) in ratios.iter_mut().zip(&self.days[0]) {
            *ratio = latest / *ratio;
        }
    }
}
