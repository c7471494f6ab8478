//! The uses to which a manifest puts its sources.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a source is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// The source gives deaths by age. A later one adds only dates outside the span of the earlier
    /// ones.
    Deaths,
    AllAgeDeaths,
    CareHomes,
    Doses,
    Variants,
    /// Several sources, such as the two sexes, are added up.
    Population,
    /// This source gives the population of a country that the population sources lack.
    FallbackPopulation,
    Cases,
    Serology,
    /// Only the method `waning` reads this role. A later source fills the gaps of earlier ones.
    Admissions,
    /// Only the method `waning` reads this role, to narrow the level of infections.
    Surveys,
    /// Doses of unknown product take the mix of products that this source has for the country.
    DoseProducts,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One name or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a source's name or a list of names")]
pub enum Names {
    One(String),
    Many(Vec<String>),
}

impl Names {
    pub fn as_slice(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Many(names) => names,
        }
    }
}
