//! The Poisson likelihood of a spline's coefficients, with its first two derivatives.
//!
//! Everything is kept between calls, and recomputed only from the first day that a change of
//! coefficients or counts can reach. That gives the same bytes as recomputing it all.

pub(super) mod information;

use std::ops::Range;

use super::basis::Basis;
use crate::banded::Banded;
use crate::delay::Delay;
use crate::simd::{Cpu, LANES, TILE, dot, exp_each, ln, sum};

/// Expected counts are held above this, so that a count on a day the delay cannot reach is finite.
const LEAST: f64 = 1e-100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Curvature {
    /// The Hessian, with which Newton's method converges fastest but which may be indefinite.
    Observed,
    /// Fisher's information, JᵀJ/f, which is never indefinite.
    Expected,
}

/// For each thing that is kept, the first day of expected counts for which it is out of date.
#[derive(Clone, Copy, Debug, Default)]
struct Stale {
    expected: usize,
    jacobian: usize,
    misfit: usize,
    gradient: usize,
    information: [usize; 2],
}

const FRESH: usize = usize::MAX;

/// Takes a mark, rounded down to a tile, unless nothing is out of date.
fn claim(mark: &mut usize, days: usize) -> Option<usize> {
    Some(std::mem::replace(mark, FRESH))
        .filter(|&day| day < days)
        .map(|day| day / TILE * TILE)
}

/// Daily arrays run to a whole number of tiles, and hold zeros after the last day.
#[derive(Clone, Debug)]
pub(super) struct Likelihood<'a> {
    cpu: Cpu,
    pub basis: &'a Basis,
    delay: &'a [f64],
    reversed: Vec<f64>,
    /// Each coefficient has the days whose expected count it moves, and its place in `jacobian`.
    reach: Vec<(Range<usize>, usize)>,
    stale: Stale,
    coefficients: Vec<f64>,
    counts: Vec<f64>,
    /// The daily incidence is stored after as many zeros as the longest lag has days.
    incidence: Vec<f64>,
    expected: Vec<f64>,
    /// This holds the reciprocal of each day's expected count.
    inverse: Vec<f64>,
    /// Each day has half its Poisson deviance here, which is 0 for a perfect fit.
    misfit: Vec<f64>,
    /// 1 − count ÷ expected, with as many zeros after it as the longest lag.
    residual: Vec<f64>,
    /// The derivative of the misfit by each day's log incidence.
    pull: Vec<f64>,
    gradient: Vec<f64>,
    jacobian: Vec<f64>,
    information: [Banded; 2],
    scratch: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    pub fn new(
        cpu: Cpu,
        basis: &'a Basis,
        delay: &'a Delay,
        counts: &[f64],
        start: &[f64],
    ) -> Self {
        let delay = &delay.probabilities()[..delay.probabilities().len().min(basis.days)];
        let (lag, padded, dof) = (
            delay.len() - 1,
            basis.days.next_multiple_of(TILE),
            basis.knots.count,
        );
        let (mut reach, mut filled) = (Vec::new(), 0);
        for column in &basis.columns {
            let days = column.days.start
                ..(column.days.end + lag)
                    .min(basis.days)
                    .next_multiple_of(LANES);
            reach.push((days.clone(), filled));
            filled += days.len().next_multiple_of(TILE);
        }
        let meets = |row: usize| {
            reach[..row]
                .iter()
                .filter(|(days, _)| days.end > reach[row].0.start)
                .count()
        };
        let information = Banded::zeros(dof, (0..dof).map(meets).fold(4, usize::max));
        let zeros = |length| vec![0.0; length];
        let mut likelihood = Self {
            cpu,
            basis,
            delay,
            reversed: delay.iter().rev().copied().collect(),
            reach,
            stale: Stale::default(),
            coefficients: start.to_vec(),
            counts: zeros(padded),
            incidence: zeros(lag + padded),
            expected: zeros(padded),
            inverse: zeros(padded),
            misfit: zeros(padded),
            residual: zeros(padded + lag),
            pull: zeros(padded),
            gradient: zeros(dof),
            jacobian: zeros(filled),
            information: [information.clone(), information],
            scratch: zeros(lag + padded + TILE),
        };
        likelihood.set_counts(0, counts);
        likelihood
    }

    /// Becomes equal to `other`, of which it is a clone, without allocating.
    pub fn reset_to(&mut self, other: &Self) {
        self.stale = other.stale;
        for (own, other) in [
            (&mut self.coefficients, &other.coefficients),
            (&mut self.counts, &other.counts),
            (&mut self.incidence, &other.incidence),
            (&mut self.expected, &other.expected),
            (&mut self.inverse, &other.inverse),
            (&mut self.misfit, &other.misfit),
            (&mut self.residual, &other.residual),
            (&mut self.pull, &other.pull),
            (&mut self.gradient, &other.gradient),
            (&mut self.jacobian, &other.jacobian),
        ] {
            own.copy_from_slice(other);
        }
        self.information
            .iter_mut()
            .zip(&other.information)
            .for_each(|(own, other)| own.copy_from(other));
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// Returns the sum of all counts, N.
    pub fn total(&self) -> f64 {
        self.cpu.run(
            #[inline(always)]
            || sum(&self.counts),
        )
    }

    pub fn set_counts(&mut self, from: usize, counts: &[f64]) {
        self.counts[from..][..counts.len()].copy_from_slice(counts);
        let Stale {
            misfit,
            gradient,
            information: [observed, _],
            ..
        } = &mut self.stale;
        [misfit, gradient, observed]
            .into_iter()
            .for_each(|mark| *mark = from.min(*mark));
    }

    pub fn set_coefficients(&mut self, coefficients: &[f64]) {
        let Some(first) = self
            .coefficients
            .iter()
            .zip(coefficients)
            .position(|(old, new)| old != new)
        else {
            return;
        };
        self.coefficients.copy_from_slice(coefficients);
        let from = self.basis.columns[first].days.start;
        let Stale {
            expected,
            jacobian,
            misfit,
            gradient,
            information: [a, b],
        } = &mut self.stale;
        [expected, jacobian, misfit, gradient, a, b]
            .into_iter()
            .for_each(|mark| *mark = from.min(*mark));
    }

    pub fn incidence(&mut self) -> &[f64] {
        self.update_expected();
        &self.incidence[self.delay.len() - 1..][..self.basis.days]
    }

    /// Returns the saturated log-likelihood less this one's. Unlike either, it is small and so
    /// exact.
    pub fn misfit(&mut self) -> f64 {
        self.update_expected();
        let days = self.basis.days;
        let from = claim(&mut self.stale.misfit, days).unwrap_or(days);
        let (misfit, residual) = (&mut self.misfit, &mut self.residual[from..days]);
        let (counts, expected, inverse) = (
            &self.counts[from..days],
            &self.expected[from..days],
            &self.inverse[from..days],
        );
        self.cpu.run(
            #[inline(always)]
            || {
                for (day, (misfit, residual)) in
                    misfit[from..days].iter_mut().zip(residual).enumerate()
                {
                    let ratio = counts[day] * inverse[day];
                    *residual = 1.0 - ratio;
                    *misfit =
                        counts[day].mul_add(ln(ratio + LEAST * LEAST), expected[day] - counts[day]);
                }
                sum(misfit)
            },
        )
    }

    /// The log-likelihood of other `counts` under the same expectations, but for Σ ln n!.
    pub fn score(&mut self, counts: &[f64]) -> f64 {
        self.update_expected();
        let terms = counts.iter().zip(&self.expected);
        self.cpu.run(
            #[inline(always)]
            || {
                terms
                    .map(|(count, &expected)| count * ln(expected) - expected)
                    .sum()
            },
        )
    }

    /// Returns the derivative of the misfit with respect to each coefficient.
    pub fn gradient(&mut self) -> &[f64] {
        let lag = self.delay.len() - 1;
        if let Some(from) = claim(&mut self.stale.gradient, self.basis.days) {
            self.misfit();
            let from = from.saturating_sub(lag) / TILE * TILE;
            self.cpu.correlate(
                &self.residual[from..],
                0..self.basis.days - from,
                self.delay,
                &mut self.pull[from..],
            );
            let (pull, incidence) = (&mut self.pull, &self.incidence[lag + from..]);
            let moved = self.gradient.iter_mut().zip(&self.basis.columns);
            self.cpu.run(
                #[inline(always)]
                || {
                    for (pull, incidence) in pull[from..].iter_mut().zip(incidence) {
                        *pull *= incidence;
                    }
                    for (slope, column) in moved {
                        if column.days.end > from {
                            *slope = dot(&column.weights, &pull[column.days.start..]);
                        }
                    }
                },
            );
        }
        &self.gradient
    }

    fn update_expected(&mut self) {
        let (days, lag) = (self.basis.days, self.delay.len() - 1);
        let Some(from) = claim(&mut self.stale.expected, days) else {
            return;
        };
        let (incidence, terms) = (
            &mut self.incidence[lag..],
            self.basis.columns.iter().zip(&self.coefficients),
        );
        incidence[from..].fill(0.0);
        self.cpu.run(
            #[inline(always)]
            || {
                for (column, &coefficient) in terms {
                    let first = from.clamp(column.days.start, column.days.end);
                    let weights = &column.weights[first - column.days.start..];
                    for (log, weight) in incidence[first..].iter_mut().zip(weights) {
                        *log = weight.mul_add(coefficient, *log);
                    }
                }
                exp_each(&mut incidence[from..days]);
            },
        );
        self.cpu.correlate(
            &self.incidence[from..],
            0..lag + days - from,
            &self.reversed,
            &mut self.expected[from..],
        );
        let pairs = self.expected[from..days]
            .iter_mut()
            .zip(&mut self.inverse[from..days]);
        self.cpu.run(
            #[inline(always)]
            || {
                for (expected, inverse) in pairs {
                    *expected += LEAST;
                    *inverse = 1.0 / *expected;
                }
            },
        );
    }
}

/// Returns Σ ln n! over the counts, the constant term of the Poisson log-likelihood.
pub(super) fn log_factorials(counts: &[f64]) -> f64 {
    counts
        .iter()
        .filter(|&&count| count > 0.0)
        .map(|count| libm::lgamma(count + 1.0))
        .sum()
}

/// The log-likelihood if each day's expectation were its count.
pub(super) fn saturated(counts: &[f64]) -> f64 {
    let terms = counts
        .iter()
        .filter(|&&count| count > 0.0)
        .map(|&count| count * libm::log(count) - count);
    terms.sum::<f64>() - log_factorials(counts)
}
