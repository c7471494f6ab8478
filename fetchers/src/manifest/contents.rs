//! The top level of a manifest, and which sources it assigns to which countries.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::country::CountryEntry;
use super::role::{Names, Role};
use super::severity::SeverityData;
use super::source::Source;
use crate::reader::Wanted;
use crate::records::Country;

/// The newest format of manifest that this release reads.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub description: String,
    /// The last day of the analysis; also `--as-of`. By default it is the snapshot's.
    pub as_of: Option<Date>,
    /// Whether the data are made up.
    #[serde(default)]
    pub synthetic: bool,
    /// The files of data, by name: where each is, and how it is read. Entries are laid over the
    /// snapshot's.
    #[serde(default)]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "BTreeMap<String, serde_json::Value>")
    )]
    pub sources: BTreeMap<String, Source>,
    /// By role, the source or sources of every country that does not name its own.
    #[serde(default)]
    pub inputs: BTreeMap<Role, Names>,
    #[serde(default)]
    pub dose_pool: DosePool,
    /// The countries by name, each with its own sources and rules. Entries are laid over the
    /// snapshot's.
    #[serde(default)]
    pub countries: BTreeMap<Country, CountryEntry>,
    /// These tables feed the stage `severity`, which does not run without them.
    pub severity_data: Option<SeverityData>,
}

/// The countries whose doses stand in for what others do not report. They are listed, so that
/// no country's result depends on which others are analysed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct DosePool {
    /// These countries lend their mix of products and the age pattern of their roll-out.
    pub donors: Vec<Country>,
    /// These countries lend only their mix of products.
    pub others: Vec<Country>,
    /// Why these countries were chosen.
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
