//! The settings by which admissions and deaths are cleaned.

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require_ranges};

/// How a country's signals, such as admissions and deaths, are joined and checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// A signal still covers a gap of up to this many days, which its spline bridges.
    pub longest_gap: u16,
    /// A later source is scaled to agree with the earlier over this many weeks that both cover.
    pub overlap_weeks: u16,
    /// Counts have collapsed if one week has under this share of each of the three before it, and
    /// they never recover. At 0 no such fall is looked for.
    pub sudden_fall: f64,
    /// Counts that return after a long silence are token counts if they are under this share of
    /// those before it.
    pub token_share: f64,
    /// Counts under this many a week are too few for a fall to mean anything.
    pub least_weekly_count: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            longest_gap: 28,
            overlap_weeks: 26,
            sudden_fall: 0.33,
            token_share: 0.1,
            least_weekly_count: 20.0,
        }
    }
}

impl Settings {
    pub fn validate(&self) -> Result<(), ModelError> {
        require_ranges([
            ("longest_gap", self.longest_gap, 0, 366),
            ("overlap_weeks", self.overlap_weeks, 4, 520),
        ])?;
        require_ranges([
            ("sudden_fall", self.sudden_fall, 0.0, 0.5),
            ("token_share", self.token_share, 0.0, 0.5),
            ("least_weekly_count", self.least_weekly_count, 1.0, 1e9),
        ])
    }
}
