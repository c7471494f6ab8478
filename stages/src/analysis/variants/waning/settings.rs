//! The section `omicron_share` of the configuration.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::protection::before_delta;
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;
use crate::analysis::variants::settings::{self as paper, Group, Lineages};

/// How Omicron's share of infections is found from sequences.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Omicron's share is 0 before this day, and sequences that are dated earlier are misdated.
    pub emerged: Date,
    /// Omicron's names while it took over, or the starts of names followed by `*`.
    pub lineages: Vec<String>,
    /// These names may stand for any lineage. Every name in neither list is an earlier variant.
    pub unknown: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let names = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        Self {
            emerged: jiff::civil::date(2021, 11, 1),
            lineages: names(&["Omicron*", "B.1.1.529*", "BA.*", "BQ.*", "XBB*"]),
            unknown: names(&["UNK", "Other", "None", "Unassigned"]),
        }
    }
}

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        let is_plain = |name: &String| !name.trim_end_matches('*').contains('*');
        require(
            !self.lineages.is_empty() && self.lineages.iter().all(is_plain),
            "lineages",
            &self.lineages,
            "one or more names, each with `*` at its end or nowhere",
        )
    }
}

impl Settings {
    /// The two groups by which sequences are counted: the earlier variants, and then Omicron.
    pub(super) fn groups(&self) -> Lineages {
        let group = |lineages| Group {
            lineages,
            effectiveness: before_delta(),
        };
        let settings = paper::Settings {
            unknown: self.unknown.clone(),
            groups: BTreeMap::from([
                ("Earlier".to_owned(), group(Vec::new())),
                ("Omicron".to_owned(), group(self.lineages.clone())),
            ]),
            ..paper::Settings::default()
        };
        settings.lineages()
    }
}
