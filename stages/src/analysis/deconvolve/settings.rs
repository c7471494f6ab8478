//! The sections `delay` and `deconvolve` of the configuration.

use flow_models::delay::{Delay, Gamma};
use flow_models::error::{ModelError, require};
pub use flow_models::ride::Settings;
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// The time from infection to death.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DelayToDeath {
    /// The days from infection until infectiousness (*d_E*).
    pub latent: Gamma,
    /// The days from infectiousness until death.
    pub to_death: Gamma,
    /// The day at which each part, and their sum, is cut.
    pub longest: u16,
}

impl Default for DelayToDeath {
    fn default() -> Self {
        Self {
            latent: Gamma {
                shape: 2.5,
                scale: 1.0,
            },
            to_death: Gamma {
                shape: 2.2,
                scale: 6.8,
            },
            longest: 60,
        }
    }
}

impl DelayToDeath {
    /// The probability of each whole number of days.
    pub fn discretise(&self) -> Result<Delay, ModelError> {
        require(
            (1..=365).contains(&self.longest),
            "longest",
            self.longest,
            "from 1 to 365",
        )?;
        let cut = self.longest.into();
        Delay::discretise("latent", self.latent, cut)?
            .then(&Delay::discretise("to_death", self.to_death, cut)?, cut)
    }
}

impl Section for DelayToDeath {
    fn check(&self) -> Result<(), ModelError> {
        self.discretise().map(drop)
    }
}

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }

    fn check_for_days(&self, days: usize) -> Result<(), ModelError> {
        self.validate_for_days(days)
    }
}
