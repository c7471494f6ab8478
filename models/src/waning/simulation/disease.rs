//! What a block of draws assumes of the disease.

use std::f64::consts::FRAC_1_SQRT_2;

use super::lanes::Lanes;
use super::steps::{WEEK, kept};
use crate::waning::settings::{Settings, Uncertain};
use crate::waning::signal::SignalKind;

#[derive(Clone, Copy)]
pub struct Disease {
    omicron_admission: Lanes,
    omicron_death: Lanes,
    pub reinfection_severity: Lanes,
    pub omicron_cross_protection: Lanes,
    /// This share of the protection by an infection with Omicron is kept after 1 to 7 days.
    omicron_kept: [Lanes; WEEK],
}

impl Disease {
    /// The disease takes this many of a draw's factors.
    pub const FACTORS: usize = 5;

    /// Each factor is standard normal before any evidence, and picks a quantile of its range.
    pub fn new(factors: &[Lanes], settings: &Settings) -> Self {
        let pick = |factor: usize, range: Uncertain| {
            factors[factor].map(|z| range.quantile(0.5 * libm::erfc(-z * FRAC_1_SQRT_2)))
        };
        let kept_daily = pick(4, settings.omicron_half_life).map(|days| kept(1, days));
        let mut omicron_kept = [kept_daily; WEEK];
        for days in 1..WEEK {
            omicron_kept[days] = omicron_kept[days - 1] * kept_daily;
        }
        Self {
            omicron_admission: pick(0, settings.omicron_admission),
            omicron_death: pick(1, settings.omicron_death),
            reinfection_severity: pick(2, settings.reinfection_severity),
            omicron_cross_protection: pick(3, settings.omicron_cross_protection),
            omicron_kept,
        }
    }

    /// Returns the factor by which Omicron multiplies the base risk of an outcome.
    #[inline(always)]
    pub fn omicron_severity(&self, kind: SignalKind) -> Lanes {
        match kind {
            SignalKind::Deaths => self.omicron_death,
            _ => self.omicron_admission,
        }
    }

    #[inline(always)]
    pub fn omicron_kept(&self, days: usize) -> Lanes {
        self.omicron_kept[days - 1]
    }
}
