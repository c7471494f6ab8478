//! The quantities that the burden table reports.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A quantity that the burden reports. It counts people unless its name says otherwise, and
/// `Coverage` is a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    Population,
    Coverage,
    Susceptible,
    Vaccinated,
    Recovered,
    Hospitalisations,
    Deaths,
    #[serde(rename = "hospitalisations_per_100k")]
    HospitalisationsPer100k,
    #[serde(rename = "deaths_per_100k")]
    DeathsPer100k,
    HospitalisationsSusceptible,
    HospitalisationsVaccinated,
    HospitalisationsRecovered,
    DeathsSusceptible,
    DeathsVaccinated,
    DeathsRecovered,
}

impl Measure {
    pub const ALL: [Self; 15] = [
        Self::Population,
        Self::Coverage,
        Self::Susceptible,
        Self::Vaccinated,
        Self::Recovered,
        Self::Hospitalisations,
        Self::Deaths,
        Self::HospitalisationsPer100k,
        Self::DeathsPer100k,
        Self::HospitalisationsSusceptible,
        Self::HospitalisationsVaccinated,
        Self::HospitalisationsRecovered,
        Self::DeathsSusceptible,
        Self::DeathsVaccinated,
        Self::DeathsRecovered,
    ];

    /// Returns the measure's name as `burden.csv` spells it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Population => "population",
            Self::Coverage => "coverage",
            Self::Susceptible => "susceptible",
            Self::Vaccinated => "vaccinated",
            Self::Recovered => "recovered",
            Self::Hospitalisations => "hospitalisations",
            Self::Deaths => "deaths",
            Self::HospitalisationsPer100k => "hospitalisations_per_100k",
            Self::DeathsPer100k => "deaths_per_100k",
            Self::HospitalisationsSusceptible => "hospitalisations_susceptible",
            Self::HospitalisationsVaccinated => "hospitalisations_vaccinated",
            Self::HospitalisationsRecovered => "hospitalisations_recovered",
            Self::DeathsSusceptible => "deaths_susceptible",
            Self::DeathsVaccinated => "deaths_vaccinated",
            Self::DeathsRecovered => "deaths_recovered",
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
