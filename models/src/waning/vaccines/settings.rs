//! How a dose's protection rises and wanes, after Hogan et al. (2023).

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require, require_ranges};
use crate::vaccine::ByDose;
use crate::waning::doses::DoseKind;

/// One number for each outcome that a vaccine protects against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ByOutcome {
    /// The value for infection.
    pub infection: f64,
    /// The value for admission to hospital.
    pub admission: f64,
    /// The value for death.
    pub death: f64,
}

impl ByOutcome {
    pub const fn all(value: f64) -> Self {
        Self {
            infection: value,
            admission: value,
            death: value,
        }
    }

    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |value, _| change(value))
    }

    pub(crate) fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            infection: join(self.infection, other.infection),
            admission: join(self.admission, other.admission),
            death: join(self.death, other.death),
        }
    }

    /// Adds `weight` times `other`.
    pub(crate) fn plus(self, weight: f64, other: Self) -> Self {
        self.zip(other, |sum, value| sum + weight * value)
    }
}

/// The days from a dose until it takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DoseLags {
    /// The days until a first dose takes effect.
    pub first: u16,
    /// The days until a second dose takes effect.
    pub second: u16,
    /// The days until a booster takes effect.
    pub booster: u16,
}

impl Default for DoseLags {
    fn default() -> Self {
        Self {
            first: 21,
            second: 14,
            booster: 7,
        }
    }
}

impl DoseLags {
    pub(super) fn of(self, kind: DoseKind) -> usize {
        usize::from(match kind {
            DoseKind::FirstA | DoseKind::FirstB => self.first,
            DoseKind::SecondA | DoseKind::SecondB => self.second,
            DoseKind::Booster | DoseKind::LaterBooster => self.booster,
        })
    }
}

/// How vaccines protect and wane. Protection follows the titre of antibodies, which is given
/// relative to a convalescent's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VaccineSettings {
    pub lags: DoseLags,
    /// This is the titre on the day that a first or second dose takes effect.
    pub peak: ByDose<f64>,
    /// This is the titre on the day that a booster takes effect.
    pub booster_peak: f64,
    /// The titre halves in this many days at first.
    pub fast_half_life: f64,
    /// The titre halves in this many days later on.
    pub slow_half_life: f64,
    /// The fast decay gives way to the slow one around this day (*s*).
    pub switch_day: f64,
    /// Effectiveness is logistic in log₁₀ titre, with this slope.
    pub slope: f64,
    /// These titres give 50% protection.
    pub n50: ByOutcome,
    /// Titres against Omicron are this many times lower.
    pub omicron_fold: f64,
    /// In a scenario, the exposure comes this many days after its extra doses take effect.
    pub scenario_dose_age: u16,
}

impl Default for VaccineSettings {
    fn default() -> Self {
        Self {
            lags: DoseLags::default(),
            peak: ByDose {
                a1: 0.104,
                a2: 0.362,
                b1: 0.302,
                b2: 0.687,
            },
            booster_peak: 0.922,
            fast_half_life: 34.5,
            slow_half_life: 581.0,
            switch_day: 75.2,
            slope: 3.18,
            n50: ByOutcome {
                infection: 0.0909,
                admission: 0.0211,
                death: 0.0215,
            },
            omicron_fold: 5.11,
            scenario_dose_age: 30,
        }
    }
}

impl VaccineSettings {
    pub fn validate(&self) -> Result<(), ModelError> {
        require_ranges([
            ("peak.a1", self.peak.a1, 1e-6, 1e3),
            ("peak.a2", self.peak.a2, 1e-6, 1e3),
            ("peak.b1", self.peak.b1, 1e-6, 1e3),
            ("peak.b2", self.peak.b2, 1e-6, 1e3),
            ("booster_peak", self.booster_peak, 1e-6, 1e3),
            ("fast_half_life", self.fast_half_life, 2.0, 1e15),
            ("slow_half_life", self.slow_half_life, 2.0, 1e15),
            ("switch_day", self.switch_day, 0.0, 1e3),
            ("slope", self.slope, 0.01, 10.0),
            ("n50.infection", self.n50.infection, 1e-6, 1e3),
            ("n50.admission", self.n50.admission, 1e-6, 1e3),
            ("n50.death", self.n50.death, 1e-6, 1e3),
            ("omicron_fold", self.omicron_fold, 0.01, 1e4),
        ])?;
        require(
            self.slow_half_life >= self.fast_half_life,
            "slow_half_life",
            self.slow_half_life,
            "at least `fast_half_life`",
        )?;
        require(
            self.n50.infection >= self.n50.admission.max(self.n50.death),
            "n50.infection",
            self.n50.infection,
            "at least `n50.admission` and `n50.death`, since whoever is not infected is spared both",
        )
    }

    /// Returns the share of each risk that is left `days` after a dose took effect, when Omicron
    /// causes the share `omicron` of infections. It is 1 less the effectiveness.
    pub fn remaining_risk(&self, kind: DoseKind, days: f64, omicron: f64) -> ByOutcome {
        let titre = self.titre(kind, days);
        let against = |fold: f64| {
            self.n50
                .map(|n50| 1.0 / (1.0 + libm::exp(self.slope * libm::log10(titre / fold / n50))))
        };
        let mut risk = ByOutcome::default();
        for (share, fold) in [(1.0 - omicron, 1.0), (omicron, self.omicron_fold)] {
            if share > 0.0 {
                risk = risk.plus(share, against(fold));
            }
        }
        risk
    }

    fn titre(&self, kind: DoseKind, days: f64) -> f64 {
        let peak = match kind {
            DoseKind::FirstA => self.peak.a1,
            DoseKind::FirstB => self.peak.b1,
            DoseKind::SecondA => self.peak.a2,
            DoseKind::SecondB => self.peak.b2,
            DoseKind::Booster | DoseKind::LaterBooster => self.booster_peak,
        };
        let fast = -std::f64::consts::LN_2 / self.fast_half_life;
        let slow = -std::f64::consts::LN_2 / self.slow_half_life;
        let both = |t: f64| {
            libm::exp(fast * t + slow * self.switch_day)
                + libm::exp(slow * t + fast * self.switch_day)
        };
        peak * both(days) / both(0.0)
    }
}
