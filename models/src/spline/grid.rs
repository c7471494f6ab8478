//! Evenly spaced knots, and the cubic B-splines on them.

use serde::{Deserialize, Serialize};

use crate::delay::Delay;

/// The spline starts at least this many days before day 0, so that the first days' reproduction
/// numbers have earlier infections to rest on.
const LEAST_LEAD: usize = 56;

/// The days that the spline covers. A *position* counts them from the first, which lies `lead`
/// days before day 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Grid {
    pub days: usize,
    pub spacing: usize,
    pub lead: usize,
}

/// How the four coefficients from `first` on combine at one position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    pub first: usize,
    pub weights: [f64; 4],
}

impl Grid {
    pub fn new(days: usize, spacing: usize, delay: &Delay) -> Self {
        let lead = delay.probabilities().len().max(LEAST_LEAD);
        Self {
            days,
            spacing,
            lead: lead.next_multiple_of(spacing),
        }
    }

    /// The number of stretches between knots.
    pub fn segments(&self) -> usize {
        (self.lead + self.days).div_ceil(self.spacing)
    }

    pub fn coefficients(&self) -> usize {
        self.segments() + 3
    }

    /// The coefficient that weighs most at `position`.
    pub fn nearest(&self, position: usize) -> usize {
        (position + self.spacing / 2) / self.spacing + 1
    }

    /// The blend that gives log incidence.
    pub fn value(&self, position: usize) -> Blend {
        let (u, v) = self.shares(position);
        let inner = |x: f64| (3.0 * x - 6.0) * x * x + 4.0;
        Blend {
            first: position / self.spacing,
            weights: [v * v * v, inner(u), inner(v), u * u * u].map(|weight| weight / 6.0),
        }
    }

    /// The blend that gives the slope of log incidence, per day.
    pub fn slope(&self, position: usize) -> Blend {
        let (u, v) = self.shares(position);
        let inner = |x: f64| (3.0 * x - 4.0) * x;
        let scale = 2.0 * self.spacing as f64;
        Blend {
            first: position / self.spacing,
            weights: [-v * v, inner(u), -inner(v), u * u].map(|weight| weight / scale),
        }
    }

    /// The shares of its segment that lie before and after `position`.
    fn shares(&self, position: usize) -> (f64, f64) {
        let before = (position % self.spacing) as f64 / self.spacing as f64;
        (before, 1.0 - before)
    }
}

impl Blend {
    #[inline(always)]
    pub fn of(&self, coefficients: &[f64]) -> f64 {
        let ([a, b, c, d], own) = (self.weights, &coefficients[self.first..self.first + 4]);
        (a * own[0] + b * own[1]) + (c * own[2] + d * own[3])
    }
}
