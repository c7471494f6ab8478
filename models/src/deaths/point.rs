//! The value that the cleaning steps hand to one another.

use crate::age::ByGroup;

use crate::calendar::Date;

/// Cumulative deaths by age group on one date.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) date: Date,
    pub(super) deaths: ByGroup<f64>,
    /// The share of them that was reported in coarse bands.
    pub(super) coarse: f64,
}

impl Point {
    pub(super) fn total(&self) -> f64 {
        self.deaths.0.iter().sum()
    }
}
