//! The settings of the spline deconvolution.

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require_ranges};

/// The deconvolution by a penalised spline, which infers infections from delayed counts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The days between knots.
    pub knot_spacing: usize,
    /// How many curves of infections are drawn. The intervals come from them.
    pub draws: usize,
    /// The weight of the coefficients' squared second differences, if it is not to be chosen.
    pub penalty: Option<f64>,
    /// The weight of the squared first differences, as a share of the penalty. It makes growth
    /// fade where there are no counts: at 0.1, by about a quarter from one knot to the next.
    pub growth_damping: f64,
    /// The precision that holds each coefficient near the crude level of the counts around it. It
    /// matters only where the counts say little, and keeps the band finite there.
    pub level_precision: f64,
    /// No draw exceeds this many times the fitted spline's highest coefficient.
    pub ceiling: f64,
    /// Whether counts of single days get a day-of-week effect.
    pub weekday_effect: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            knot_spacing: 14,
            draws: 1000,
            penalty: None,
            growth_damping: 0.1,
            level_precision: 0.05,
            ceiling: 5.0,
            weekday_effect: true,
        }
    }
}

impl Settings {
    /// These settings with another number of draws.
    pub fn with_draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    pub fn validate(&self) -> Result<(), ModelError> {
        require_ranges([
            ("knot_spacing", self.knot_spacing, 2, 365),
            ("draws", self.draws, 1, 100_000),
        ])?;
        require_ranges(self.penalty.map(|penalty| ("penalty", penalty, 1e-3, 1e8)))?;
        require_ranges([
            ("growth_damping", self.growth_damping, 0.0, 100.0),
            ("level_precision", self.level_precision, 1e-4, 10.0),
            ("ceiling", self.ceiling, 1.5, 1e6),
        ])
    }
}
