//! The level over time: how many admissions or deaths there were for each one counted.
//!
//! A draw's level is set by its factors, which are standard normal before any evidence. The first
//! is the mean before Omicron, the second applies to Omicron, and each later one is a ramp of the
//! drift.

use super::lanes::Lanes;
use super::steps::{Step, WEEK};
use crate::waning::settings::LevelSettings;

/// The drift is a random walk of straight ramps, each this many days long.
const RAMP_DAYS: usize = 26 * WEEK;

/// This many factors come before those of the ramps.
const LEADING: usize = 2;

/// What is the same in every draw.
pub struct Level {
    settings: LevelSettings,
    /// This is the first day on which Omicron is the majority, or the number of days. A ramp begins
    /// on it (*T*).
    pub takeover: usize,
    /// The first ramp begins this many days before the timeline.
    lead: usize,
    /// For each ramp, this is its mean height over the days before the takeover (*c*).
    centres: Vec<f64>,
}

/// The log of the level in one block of draws.
pub struct Path {
    /// This is the mean over the days before Omicron.
    mean: Lanes,
    /// This is added in proportion to Omicron's share.
    omicron: Lanes,
    /// This is all but Omicron's part, at the start of each ramp and at the end of the last.
    knots: Vec<Lanes>,
}

impl Path {
    pub fn before_omicron(&self) -> Lanes {
        self.mean.exp()
    }
}

impl Level {
    pub fn new(settings: LevelSettings, omicron: &[f64]) -> Self {
        let days = omicron.len();
        let takeover = omicron.iter().position(|&it| it >= 0.5).unwrap_or(days);
        let lead = takeover.next_multiple_of(RAMP_DAYS) - takeover;
        let centre = |ramp: usize| {
            let climbed = |day: usize| (day + lead).saturating_sub(ramp * RAMP_DAYS).min(RAMP_DAYS);
            let sum: usize = (0..takeover).map(climbed).sum();
            sum as f64 / (RAMP_DAYS * takeover.max(1)) as f64
        };
        Self {
            settings,
            takeover,
            lead,
            centres: (0..(days + lead).div_ceil(RAMP_DAYS)).map(centre).collect(),
        }
    }

    /// The level takes this many of a draw's factors.
    pub fn factors(&self) -> usize {
        LEADING + self.centres.len()
    }

    pub fn path(&self, factors: &[Lanes]) -> Path {
        let settings = &self.settings;
        let ramp_sd = settings.yearly_drift_sd * (RAMP_DAYS as f64 / 365.25).sqrt();
        let rises = factors[LEADING..].iter().map(|&factor| factor * ramp_sd);
        let mean = factors[0] * settings.sd + libm::log(settings.median);
        let centred = rises.clone().zip(&self.centres);
        let mut knot = centred.fold(mean, |knot, (rise, &centre)| knot - rise * centre);
        let mut knots = Vec::with_capacity(self.centres.len() + 1);
        knots.push(knot);
        for rise in rises {
            knot = knot + rise;
            knots.push(knot);
        }
        Path {
            mean,
            omicron: factors[1] * settings.omicron_sd,
            knots,
        }
    }

    #[inline(always)]
    pub fn on(&self, path: &Path, step: &Step) -> Lanes {
        self.log_on(path, step).exp()
    }

    /// A step lies within one ramp, so its middle has the mean of its days.
    #[inline(always)]
    fn log_on(&self, path: &Path, step: &Step) -> Lanes {
        let since = step.days.start + self.lead;
        let (ramp, day) = (since / RAMP_DAYS, since % RAMP_DAYS);
        let (from, to) = (path.knots[ramp], path.knots[ramp + 1]);
        let along = (2 * day + step.days.len() - 1) as f64 * (0.5 / RAMP_DAYS as f64);
        from + (to - from) * along + path.omicron * step.omicron
    }

    /// Returns how far these factors take the log level from its prior median, in the prior's
    /// standard deviations, and the day on which they take it furthest.
    pub fn furthest_shift(&self, factors: &[f64], steps: &[Step]) -> (f64, usize) {
        let unit = |factor| {
            let factors = (0..self.factors()).map(|it| Lanes::all(f64::from(it == factor)));
            self.path(&Vec::from_iter(factors))
        };
        let units = Vec::from_iter((0..self.factors()).map(unit));
        let median = libm::log(self.settings.median);
        let shift = |step: &Step| {
            let (mut sum, mut variance) = (0.0, f64::EPSILON);
            for (unit, factor) in units.iter().zip(factors) {
                let effect = self.log_on(unit, step).0[0] - median;
                sum += effect * factor;
                variance += effect * effect;
            }
            (sum / variance.sqrt(), step.days.start)
        };
        let shifts = steps.iter().step_by(WEEK).map(shift);
        let furthest = shifts.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        furthest.unwrap_or_default()
    }
}
