//! Finds the settings that were changed although the chosen method does not read them.

use std::collections::BTreeSet;

use super::checked::Config;
use super::table::{flatten, table_of};
use crate::analysis::common::method::Method;
use crate::analysis::common::stage::Case;
use crate::{Paper, Parameters, Waning};

/// The method `waning` is given the tables that hold these, but has its own in their place.
const REPLACED_IN_WANING: [&str; 5] = [
    "doses.lags",
    "immunity.care_home_frailty",
    "immunity.protected_latent",
    "variants.groups",
    "variants.unknown",
];

impl Config {
    /// Lists the keys that differ from their defaults, in the main analysis or in a scenario, and
    /// that have no effect under the chosen method. A frozen snapshot has the defaults of the
    /// release that froze it, so its own values stand for them.
    pub fn unused_settings(&self) -> BTreeSet<String> {
        let cases = [&self.analysis.parameters]
            .into_iter()
            .chain(self.scenarios.values());
        let frozen = self
            .frozen
            .as_ref()
            .map(|(_, analysis)| &analysis.parameters);
        let defaults = frozen.map_or_else(|| table_of(&Parameters::default()), table_of);
        cases.flat_map(|case| unused_in(case, &defaults)).collect()
    }
}

impl Parameters {
    /// Whether the chosen method is given the table of settings with this key.
    pub(crate) fn is_given(&self, section: &str) -> bool {
        match self.method {
            Method::Paper => Paper::SETTINGS.contains(&section),
            Method::Waning => Waning::SETTINGS.contains(&section),
        }
    }

    /// Whether the chosen method has no use for the setting or table with this dotted key.
    pub fn ignores(&self, key: &str) -> bool {
        let is_within = |table: &str| format!("{key}.").starts_with(&format!("{table}."));
        let mut sections = self.sections().into_iter().map(|(section, _)| section);
        sections.any(|section| is_within(section) && !self.is_given(section))
            || (self.method == Method::Waning && REPLACED_IN_WANING.into_iter().any(is_within))
    }
}

fn unused_in(parameters: &Parameters, defaults: &toml::Table) -> Vec<String> {
    let (own, defaults) = (table_of(parameters), flatten(defaults));
    let changed = flatten(&own)
        .into_iter()
        .filter(|setting| !defaults.contains(setting));
    let keys = changed.map(|(key, _)| key);
    keys.filter(|key| parameters.ignores(key)).collect()
}
