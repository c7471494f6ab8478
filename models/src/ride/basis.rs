//! Natural cubic splines on equally spaced knots, in a basis where each day needs four terms.
//!
//! The method's coefficients β are the spline's values at the knots, and each of them moves the
//! whole curve. These coefficients are those of B-splines, with the two outermost folded in so
//! that the ends do not bend. The penalty stays defined on β.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::banded::Banded;
use crate::delay::Delay;
use crate::simd::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Knots {
    pub count: usize,
    /// The knots are this many days apart, and the first is on day 0.
    spacing: f64,
}

impl Knots {
    /// The coefficients that make up the day's value, with their weights.
    #[inline(always)]
    pub fn weights(self, day: usize) -> [(usize, f64); 4] {
        let place = day as f64 / self.spacing;
        let knot = (place as usize).min(self.count - 2);
        let (s, r) = (place - knot as f64, knot as f64 + 1.0 - place);
        let middle = |s: f64| (3.0 * s - 6.0) * s * s + 4.0;
        let [mut before, mut left, mut right, mut after] =
            [r * r * r, middle(s), middle(r), s * s * s].map(|w| w / 6.0);
        // A natural spline is straight at its ends, which folds the outer weight into its neighbours.
        if knot == 0 {
            (before, left, right) = (0.0, left + 2.0 * before, right - before);
        }
        if knot == self.count - 2 {
            (left, right, after) = (left - after, right + 2.0 * after, 0.0);
        }
        [
            (knot.saturating_sub(1), before),
            (knot, left),
            (knot + 1, right),
            ((knot + 2).min(self.count - 1), after),
        ]
    }
}

/// One coefficient's weight on each day of a stretch of whole [`LANES`].
#[derive(Clone, Debug, Default)]
pub(super) struct Column {
    pub days: Range<usize>,
    pub weights: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Basis {
    pub days: usize,
    pub knots: Knots,
    pub columns: Vec<Column>,
    /// This matrix gives the sum of squared second differences of the knot values, Σ(Δ²β)².
    pub roughness: Banded,
    /// This matrix gives the sum of squared knot values, Σβ².
    pub size: Banded,
    /// Each Δ²β as weights on five coefficients from the given one on.
    bends: Vec<(usize, [f64; 5])>,
}

impl Basis {
    pub fn new(days: usize, dof: usize, overhang: usize) -> Self {
        let knots = Knots {
            count: dof,
            spacing: (days + overhang - 1) as f64 / (dof - 1) as f64,
        };
        let column = |knot: usize| {
            let day = |knot: usize| ((knot as f64 * knots.spacing) as usize).min(days);
            let days = day(knot.saturating_sub(2)) / LANES * LANES
                ..(day(knot + 2) + 1).min(days).next_multiple_of(LANES);
            Column {
                weights: vec![0.0; days.len()],
                days,
            }
        };
        let mut columns: Vec<_> = (0..dof).map(column).collect();
        for day in 0..days {
            for (knot, weight) in knots.weights(day) {
                let Column { days, weights } = &mut columns[knot];
                if days.contains(&day) {
                    weights[day - days.start] += weight;
                }
            }
        }
        let bends: Vec<_> = (1..dof - 1)
            .map(|knot| on_values(dof, &[(knot - 1, 1.0), (knot, -2.0), (knot + 1, 1.0)]))
            .collect();
        let values: Vec<_> = (0..dof)
            .map(|knot| on_values(dof, &[(knot, 1.0)]))
            .collect();
        Self {
            days,
            knots,
            columns,
            roughness: squares(dof, &bends),
            size: squares(dof, &values),
            bends,
        }
    }

    fn bends(&self, coefficients: &[f64]) -> impl Iterator<Item = f64> {
        self.bends.iter().map(|(first, weights)| {
            weights
                .iter()
                .zip(&coefficients[*first..])
                .map(|(w, c)| w * c)
                .sum()
        })
    }

    /// Returns the spline's roughness, the sum of squared second differences Σ(Δ²β)².
    pub fn penalty(&self, coefficients: &[f64]) -> f64 {
        self.bends(coefficients).map(|bend| bend * bend).sum()
    }

    /// Adds `factor` times the penalty's gradient.
    pub fn add_penalty_gradient(&self, factor: f64, coefficients: &[f64], gradient: &mut [f64]) {
        for (bend, (first, weights)) in self.bends(coefficients).zip(&self.bends) {
            gradient[*first..]
                .iter_mut()
                .zip(weights)
                .for_each(|(slope, w)| *slope += 2.0 * factor * bend * w);
        }
    }

    /// Returns a start for the fit: the log of the mean count around each knot, a mean delay later.
    pub fn guess(&self, counts: &[f64], delay: &Delay) -> Vec<f64> {
        let (width, lag) = (
            self.knots.spacing.max(7.0).min(counts.len() as f64),
            delay.mean(),
        );
        let around = |knot: usize| {
            let first = (knot as f64 * self.knots.spacing + lag - width / 2.0)
                .clamp(0.0, counts.len() as f64 - width);
            let near = &counts[first as usize..][..width as usize];
            libm::log((near.iter().sum::<f64>() + 0.5) / near.len() as f64)
        };
        (0..self.knots.count).map(around).collect()
    }
}

/// A sum of neighbouring knots' values as weights on the coefficients from the returned one on.
fn on_values(dof: usize, terms: &[(usize, f64)]) -> (usize, [f64; 5]) {
    let (first, mut weights) = (terms[0].0.saturating_sub(1), [0.0; 5]);
    for &(knot, factor) in terms {
        if knot == 0 || knot == dof - 1 {
            weights[knot - first] += factor;
        } else {
            (knot - 1..)
                .zip([1.0, 4.0, 1.0])
                .for_each(|(at, w)| weights[at - first] += factor * w / 6.0);
        }
    }
    (first, weights)
}

/// The quadratic form that is the sum of the rows' squares.
fn squares(dof: usize, rows: &[(usize, [f64; 5])]) -> Banded {
    let mut form = Banded::zeros(dof, 4);
    for (first, weights) in rows {
        for (row, a) in (*first..dof).zip(weights) {
            (*first..=row)
                .zip(weights)
                .for_each(|(column, b)| form[(row, column)] += a * b);
        }
    }
    form
}
