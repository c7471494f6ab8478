//! The sections `spline` and `admission_delay` of the configuration.

use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
pub use flow_models::spline::Settings;
use flow_models::waning::{INFECTION_TO_ADMISSION, delay_to_admission};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// The time from infection to admission.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DelayToAdmission {
    pub from_infection: Gamma,
}

impl Default for DelayToAdmission {
    fn default() -> Self {
        Self {
            from_infection: INFECTION_TO_ADMISSION,
        }
    }
}

impl DelayToAdmission {
    /// The probability of each whole number of days.
    pub fn discretise(&self) -> Result<Delay, ModelError> {
        delay_to_admission("from_infection", self.from_infection)
    }
}

impl Section for DelayToAdmission {
    fn check(&self) -> Result<(), ModelError> {
        self.discretise().map(drop)
    }
}

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}
