//! The level over time: how many admissions or deaths there were for each one counted.
//!
//! A draw's level is set by its factors, which are standard normal before any evidence. The first
//! applies throughout, the second to Omicron, and each later one is a step of Omicron's drift.

use super::lanes::Lanes;
use crate::waning::settings::LevelSettings;

/// The drift is a random walk with steps this many days long, joined by straight lines.
const STEP_DAYS: usize = 182;

/// While Omicron's share is below this, its factor is taken to have no effect on the evidence.
const NEGLIGIBLE_SHARE: f64 = 1e-4;

/// The places of the first two factors.
pub const THROUGHOUT: usize = 0;
pub const OMICRON: usize = 1;

/// What is the same in every draw.
pub struct Level<'a> {
    settings: LevelSettings,
    omicron: &'a [f64],
    /// This is the first day on which Omicron is the majority, or the number of days.
    pub takeover: usize,
}

/// The log of the level in one block of draws.
pub struct Path {
    throughout: Lanes,
    /// This is Omicron's part at the start of each step of the drift, and at the end of the last.
    knots: Vec<Lanes>,
}

impl<'a> Level<'a> {
    pub fn new(settings: LevelSettings, omicron: &'a [f64]) -> Self {
        let takeover = omicron.iter().position(|&share| share >= 0.5);
        Self {
            settings,
            omicron,
            takeover: takeover.unwrap_or(omicron.len()),
        }
    }

    /// Returns the first day on which each factor has an effect, in rising order.
    pub fn first_days(&self) -> Vec<usize> {
        let days = self.omicron.len();
        let arrival = self
            .omicron
            .iter()
            .position(|&share| share > NEGLIGIBLE_SHARE);
        let steps = (self.takeover..=days).step_by(STEP_DAYS);
        [0, arrival.unwrap_or(days)]
            .into_iter()
            .chain(steps)
            .collect()
    }

    /// Returns how much a unit of a factor adds to the log of the level.
    pub fn sd(&self, factor: usize) -> f64 {
        match factor {
            THROUGHOUT => self.settings.sd,
            OMICRON => self.settings.omicron_sd,
            _ => self.settings.yearly_drift_sd * (STEP_DAYS as f64 / 365.25).sqrt(),
        }
    }

    pub fn path(&self, factors: &[Lanes]) -> Path {
        let mut sum = Lanes::all(0.0);
        let mut knots = Vec::new();
        for (factor, &value) in factors.iter().enumerate().skip(OMICRON) {
            sum = sum + value * self.sd(factor);
            knots.push(sum);
        }
        Path {
            throughout: factors[THROUGHOUT] * self.settings.sd + libm::log(self.settings.median),
            knots,
        }
    }

    #[inline(always)]
    pub fn on(&self, path: &Path, day: usize) -> Lanes {
        let since = day.saturating_sub(self.takeover);
        let (from, to) = (
            path.knots[since / STEP_DAYS],
            path.knots[since / STEP_DAYS + 1],
        );
        let along = (since % STEP_DAYS) as f64 / STEP_DAYS as f64;
        (path.throughout + (from + (to - from) * along) * self.omicron[day]).exp()
    }
}
