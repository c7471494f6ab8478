//! The methods by which the remaining burden can be estimated.

use std::fmt;

use flow_fetchers::manifest::Needs;
use serde::{Deserialize, Serialize};

/// The method of analysis. A snapshot may set it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// That of Chapman et al. (2022), which holds until Omicron arrived.
    #[default]
    Paper,
    /// The same question on any later day, with boosters, waning, reinfection and Omicron.
    Waning,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Paper => "paper",
            Self::Waning => "waning",
        })
    }
}

impl Method {
    /// What the method needs of a snapshot's manifest.
    pub(crate) fn needs(self) -> Needs {
        match self {
            Self::Paper => Needs::Paper,
            Self::Waning => Needs::Waning,
        }
    }
}
