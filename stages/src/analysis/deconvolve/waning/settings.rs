//! The sections `spline`, `admission_delay` and `wastewater_delay` of the configuration.

use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
pub use flow_models::spline::Settings;
use flow_models::waning::{INFECTION_TO_ADMISSION, INFECTION_TO_WASTEWATER, delay_to_admission};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// Declares a section that holds a time from infection. They differ only in their defaults.
macro_rules! delay_section {
    ($(#[$about:meta])* $name:ident, $default:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            /// The days from infection, as a gamma distribution.
            pub from_infection: Gamma,
        }

        impl Default for $name {
            fn default() -> Self {
                let from_infection = $default;
                Self { from_infection }
            }
        }

        impl $name {
            /// The probability of each whole number of days.
            pub fn discretise(&self) -> Result<Delay, ModelError> {
                delay_to_admission("from_infection", self.from_infection)
            }
        }

        impl Section for $name {
            fn check(&self) -> Result<(), ModelError> {
                self.discretise().map(drop)
            }
        }
    };
}

delay_section!(
    /// The time from infection to admission to hospital.
    DelayToAdmission,
    INFECTION_TO_ADMISSION
);
delay_section!(
    /// The time from infection until the virus is shed into wastewater.
    DelayToWastewater,
    INFECTION_TO_WASTEWATER
);

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}
