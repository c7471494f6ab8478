//! The course of an infection.

use serde::{Deserialize, Serialize};

use crate::age::{AgeGroup, ByYear};
use crate::delay::{Delay, Gamma};
use crate::error::{ModelError, require, require_fraction, require_positive, require_ranges};

/// The course of an infection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Parameters {
    /// This is the time from infection until becoming infectious (*d_E*, in state *E*).
    pub latent: Gamma,
    /// This is the latent time of those whom a vaccine keeps from disease (*d_L*, in state *L*).
    pub protected_latent: Gamma,
    /// This is the time spent infectious before symptoms (*d_P*, in state *I_P*).
    pub preclinical: Gamma,
    /// This is the time spent infectious with symptoms (*d_C*, in state *I_C*).
    pub clinical: Gamma,
    /// This is the time spent infectious by those who never get symptoms (*d_S*, in state *I_S*).
    pub subclinical: Gamma,
    /// The time in each state of an infection is cut at this many days.
    pub longest_stay: u8,
    /// The share of infections that become clinical (*y*), by decade from 0-9 to 70+.
    pub clinical_fraction: [f64; 8],
    /// Care-home residents' risks are this many times those of others their age (*γ*).
    pub care_home_frailty: f64,
}

impl Default for Parameters {
    /// Times from Chapman et al. 2022, Table S3; clinical fractions from Davies et al. 2020;
    /// frailty from O'Driscoll et al. 2021.
    fn default() -> Self {
        let gamma = |shape, scale| Gamma { shape, scale };
        Self {
            latent: gamma(2.5, 1.0),
            protected_latent: gamma(2.5, 1.0),
            preclinical: gamma(4.0, 0.625),
            clinical: gamma(4.0, 0.625),
            subclinical: gamma(4.0, 1.25),
            longest_stay: 15,
            clinical_fraction: [
                0.2904, 0.2070, 0.2676, 0.3285, 0.3979, 0.4863, 0.6307, 0.6907,
            ],
            care_home_frailty: 3.8,
        }
    }
}

/// The chance of being still infected at the end of each day from the day of infection on.
/// The compartments between infection and recovery are linear, so this stands for them all.
pub(super) struct Course {
    /// These chances hold for an ordinary infection, which starts in state *E*.
    pub exposed: Vec<f64>,
    /// These chances hold for an infection that a vaccine keeps mild, which starts in state *L*.
    pub protected: Vec<f64>,
}

impl Parameters {
    pub fn validate(&self) -> Result<(), ModelError> {
        require(
            self.longest_stay > 0,
            "longest_stay",
            self.longest_stay,
            "1 or more",
        )?;
        require_positive("care_home_frailty", self.care_home_frailty)?;
        require_ranges([("care_home_frailty", self.care_home_frailty, 1e-6, 1e6)])?;
        for fraction in self.clinical_fraction {
            require_fraction("clinical_fraction", fraction)?;
        }
        self.course(AgeGroup::Under40).map(drop)
    }

    /// The plain mean over the group's single years.
    pub(super) fn clinical_fraction_of(&self, group: AgeGroup) -> f64 {
        ByYear::from_bands([0, 10, 20, 30, 40, 50, 60, 70], &self.clinical_fraction)
            .mean(group.band())
    }

    pub(super) fn course(&self, group: AgeGroup) -> Result<Course, ModelError> {
        let cut = usize::from(self.longest_stay);
        let stay = |name, gamma| Delay::discretise(name, gamma, cut);
        let latent = stay("latent", self.latent)?;
        let subclinical = stay("subclinical", self.subclinical)?;
        // Each stay lasts at most `cut` days, so these longer cuts lose nothing.
        let with_disease = latent
            .then(&stay("preclinical", self.preclinical)?, 2 * cut)?
            .then(&stay("clinical", self.clinical)?, 3 * cut)?;
        let without_disease = latent.then(&subclinical, 3 * cut)?;
        let protected =
            stay("protected_latent", self.protected_latent)?.then(&subclinical, 2 * cut)?;
        let fraction = self.clinical_fraction_of(group);
        let exposed = (still_waiting(&with_disease).zip(still_waiting(&without_disease)))
            .map(|(with, without)| fraction * with + (1.0 - fraction) * without);
        Ok(Course {
            exposed: exposed.collect(),
            protected: still_waiting(&protected).collect(),
        })
    }
}

/// The chance that the delay exceeds 0, 1, 2 … days, for as long as it can.
fn still_waiting(delay: &Delay) -> impl Iterator<Item = f64> {
    let lags = delay.probabilities();
    (1..lags.len()).map(|lag| lags[lag..].iter().sum())
}
