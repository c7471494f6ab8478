//! Snapshot manifests: which files make up a snapshot, and what is peculiar about each country.

mod check;
mod country;
mod severity;
mod source;

use std::collections::BTreeMap;
use std::fmt;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::reader::Wanted;
use crate::records::Country;

pub use check::Fault;
pub use country::*;
pub use severity::{Listed, SeverityData};
pub use source::{LOCATION_KEYS, Location, Source};

/// The newest format of manifest that this release reads.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub description: String,
    /// The last day of the analysis. Without one, the last that the configuration covers.
    pub as_of: Option<Date>,
    /// Whether the data are made up.
    #[serde(default)]
    pub synthetic: bool,
    #[serde(default)]
    pub sources: BTreeMap<String, Source>,
    /// The sources of every country that does not name its own.
    #[serde(default)]
    pub inputs: BTreeMap<Role, Names>,
    #[serde(default)]
    pub dose_pool: DosePool,
    #[serde(default)]
    pub countries: BTreeMap<Country, CountryEntry>,
    /// Without it there is no stage `severity`.
    pub severity_data: Option<SeverityData>,
}

/// What a source is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// By age. A later source adds only dates outside the span of the earlier ones.
    Deaths,
    AllAgeDeaths,
    CareHomes,
    Doses,
    Variants,
    /// Several sources, such as the two sexes, are added up.
    Population,
    /// For a country that the population sources lack.
    FallbackPopulation,
    Cases,
    Serology,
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

/// The countries whose doses stand in for what others do not report. They are listed, so that
/// no country's result depends on which others are analysed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DosePool {
    /// Lend their mix of products and the age pattern of their roll-out.
    pub donors: Vec<Country>,
    /// Lend their mix of products only.
    pub others: Vec<Country>,
    pub reason: String,
}

impl Manifest {
    /// The sources that serve `country` in `role`.
    pub fn sources_of(&self, country: &Country, role: Role) -> &[String] {
        let own = self
            .countries
            .get(country)
            .and_then(|entry| entry.inputs.get(&role));
        own.or(self.inputs.get(&role)).map_or(&[], Names::as_slice)
    }

    /// The countries that `source` is read for, analysed or only pooled.
    pub fn wanted(&self, source: &str) -> Wanted {
        let pool = &self.dose_pool;
        let uses = |country: &&Country, roles: &[Role]| {
            let mut sources = roles
                .iter()
                .flat_map(|&role| self.sources_of(country, role));
            sources.any(|name| name == source)
        };
        let analysed = self.countries.iter().filter(|(country, entry)| {
            let roles: Vec<_> = self
                .inputs
                .keys()
                .chain(entry.inputs.keys())
                .copied()
                .collect();
            uses(country, &roles)
        });
        let donor_roles = [Role::Doses, Role::Population, Role::FallbackPopulation];
        let donors = pool
            .donors
            .iter()
            .filter(|country| uses(country, &donor_roles));
        let others = pool
            .others
            .iter()
            .filter(|country| uses(country, &[Role::Doses]));
        let all = analysed
            .map(|(country, _)| country)
            .chain(donors)
            .chain(others);
        let aliases = |country| {
            self.countries
                .get(country)
                .map(|entry| entry.aliases.clone())
        };
        all.map(|country| (country.clone(), aliases(country).unwrap_or_default()))
            .collect()
    }
}
