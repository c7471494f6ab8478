//! From the spline's coefficients to each observation's expected total, with its derivatives.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Observation;
use super::grid::{Blend, Grid};
use crate::delay::Delay;
use crate::simd::{Cpu, exp_each};

/// Where one observation's infections and derivatives lie.
struct Row {
    /// The position of the earliest day whose infections can be counted in it.
    start: usize,
    /// Its place in [`Design::kernels`].
    kernel: usize,
    /// The first coefficient that moves it.
    first: usize,
    /// Its place in [`Design::shares`].
    shares: Range<usize>,
}

/// The expected totals at the coefficients last given to [`Design::evaluate`].
pub(super) struct Design {
    cpu: Cpu,
    spacing: usize,
    /// The B-splines' values on each day of a segment.
    basis: Vec<[f64; 4]>,
    /// For each length of period, the chance that each day's infections are counted within it.
    kernels: Vec<Vec<f64>>,
    rows: Vec<Row>,
    incidence: Vec<f64>,
    /// Each position's incidence, split among its four B-splines.
    parts: Vec<[f64; 4]>,
    shares: Vec<f64>,
    /// The expected totals, before any day-of-week effect.
    pub totals: Vec<f64>,
}

/// The derivatives of the log of one expected total, by the coefficients from `first` on.
pub(super) struct Gradient<'a> {
    pub first: usize,
    pub values: &'a [f64],
}

impl Design {
    pub fn new(cpu: Cpu, grid: Grid, observations: &[Observation], delay: &Delay) -> Self {
        let (mut kernels, mut by_length) = (Vec::new(), BTreeMap::new());
        let (mut rows, mut filled) = (Vec::with_capacity(observations.len()), 0);
        for observation in observations {
            let kernel = *by_length.entry(observation.days).or_insert_with(|| {
                kernels.push(kernel(delay, observation.days));
                kernels.len() - 1
            });
            let end = grid.lead + observation.period().end;
            let start = end - kernels[kernel].len();
            let first = start / grid.spacing;
            let width = (end - 1) / grid.spacing + 4 - first;
            rows.push(Row {
                start,
                kernel,
                first,
                shares: filled..filled + width,
            });
            filled += width;
        }
        let positions = grid.segments() * grid.spacing;
        Self {
            cpu,
            spacing: grid.spacing,
            basis: (0..grid.spacing)
                .map(|day| grid.value(day).weights)
                .collect(),
            kernels,
            rows,
            incidence: vec![0.0; positions],
            parts: vec![[0.0; 4]; positions],
            shares: vec![0.0; filled],
            totals: vec![0.0; observations.len()],
        }
    }

    /// The greatest distance between two coefficients that move the same observation.
    pub fn reach(&self) -> usize {
        let widths = self.rows.iter().map(|row| row.shares.len());
        widths.max().unwrap_or(1) - 1
    }

    #[inline(always)]
    pub fn gradient(&self, observation: usize) -> Gradient<'_> {
        let row = &self.rows[observation];
        Gradient {
            first: row.first,
            values: &self.shares[row.shares.clone()],
        }
    }

    pub fn evaluate(&mut self, coefficients: &[f64]) {
        self.cpu.run(
            #[inline(always)]
            || {
                self.split_incidence(coefficients);
                self.convolve();
            },
        );
    }

    #[inline(always)]
    fn split_incidence(&mut self, coefficients: &[f64]) {
        for (first, segment) in self.incidence.chunks_exact_mut(self.spacing).enumerate() {
            for (log, &weights) in segment.iter_mut().zip(&self.basis) {
                *log = Blend { first, weights }.of(coefficients);
            }
        }
        exp_each(&mut self.incidence);
        let days = self.incidence.iter().zip(self.basis.iter().cycle());
        for (parts, (incidence, &[a, b, c, d])) in self.parts.iter_mut().zip(days) {
            *parts = [a * incidence, b * incidence, c * incidence, d * incidence];
        }
    }

    /// The B-splines sum to 1, so an expected total is the sum of its own derivatives.
    #[inline(always)]
    fn convolve(&mut self) {
        for (row, total) in self.rows.iter().zip(&mut self.totals) {
            let shares = &mut self.shares[row.shares.clone()];
            let (mut kernel, mut position) = (&self.kernels[row.kernel][..], row.start);
            let (segments, mut open) = (shares.len() - 3, [0.0; 3]);
            for (segment, share) in shares[..segments].iter_mut().enumerate() {
                let days = ((row.first + segment + 1) * self.spacing - position).min(kernel.len());
                let [a, b, c, d] = weighted_sum(&kernel[..days], &self.parts[position..]);
                *share = open[0] + a;
                open = [open[1] + b, open[2] + c, d];
                (kernel, position) = (&kernel[days..], position + days);
            }
            shares[segments..].copy_from_slice(&open);
            *total = shares.iter().sum();
            let scale = 1.0 / *total;
            for share in shares {
                *share *= scale;
            }
        }
    }
}

#[inline(always)]
fn weighted_sum(weights: &[f64], parts: &[[f64; 4]]) -> [f64; 4] {
    let mut sums = [0.0; 4];
    for (weight, parts) in weights.iter().zip(parts) {
        for (sum, part) in sums.iter_mut().zip(parts) {
            *sum = weight.mul_add(*part, *sum);
        }
    }
    sums
}

/// The chance of being counted in a period of `days`, by day of infection up to its last day.
fn kernel(delay: &Delay, days: usize) -> Vec<f64> {
    let lags = delay.probabilities();
    let mut chances = vec![0.0; lags.len() + days - 1];
    for day in 0..days {
        for (chance, probability) in chances[day..].iter_mut().zip(lags.iter().rev()) {
            *chance += probability;
        }
    }
    chances
}
