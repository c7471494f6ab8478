//! The variant groups, which are configuration.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::protection::{Effectiveness, before_delta, delta};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// The variants, and the vaccines' effectiveness against each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The last date for which the groups and their effectivenesses are meant.
    pub covered_until: Date,
    /// Which sequence database to use, where a source holds several.
    pub database: String,
    /// The names that stand for an unknown lineage.
    pub unknown: Vec<String>,
    /// The groups of lineages by name. The defaults are Other, Alpha and Delta.
    pub groups: BTreeMap<String, Group>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Group {
    /// A name, or the start of names followed by `*`. The one group without any takes the rest.
    pub lineages: Vec<String>,
    /// The vaccines' overall effectiveness against this group.
    pub effectiveness: Effectiveness,
}

impl Default for Settings {
    fn default() -> Self {
        let group = |name: &str, lineages: &[&str], effectiveness| {
            let lineages = lineages.iter().map(|&lineage| lineage.to_owned()).collect();
            (
                name.to_owned(),
                Group {
                    lineages,
                    effectiveness,
                },
            )
        };
        Self {
            covered_until: jiff::civil::date(2021, 11, 21),
            database: "GISAID".into(),
            unknown: vec!["UNK".into()],
            groups: BTreeMap::from([
                group("Other", &[], before_delta()),
                group("Alpha", &["B.1.1.7", "Q.*"], before_delta()),
                group("Delta", &["B.1.617.2", "AY.*"], delta()),
            ]),
        }
    }
}

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

impl Settings {
    pub fn validate(&self) -> Result<(), ModelError> {
        let rest = self
            .groups
            .iter()
            .filter(|(_, group)| group.lineages.is_empty());
        let rest: Vec<_> = rest.map(|(name, _)| name).collect();
        require(
            rest.len() == 1,
            "groups",
            &rest,
            "such that just one group has no lineages",
        )?;
        let all = || self.groups.values().flat_map(|group| &group.lineages);
        for (name, group) in &self.groups {
            for lineage in &group.lineages {
                let once = all()
                    .filter(|other| other.eq_ignore_ascii_case(lineage))
                    .count()
                    == 1;
                let plain = !lineage.trim_end_matches('*').contains('*');
                require(
                    once && plain,
                    &format!("groups.{name}.lineages"),
                    lineage,
                    "listed once, with `*` at its end or nowhere",
                )?;
            }
            group
                .effectiveness
                .validate()
                .map_err(|error| error.within(&format!("groups.{name}.effectiveness")))?;
        }
        Ok(())
    }

    /// The group for the rest comes first, then the others by name.
    pub fn lineages(&self) -> Lineages {
        let groups = self
            .groups
            .iter()
            .map(|(name, group)| (name.clone(), group.lineages.clone()));
        let mut groups: Vec<_> = groups.collect();
        groups.sort_by_key(|(_, lineages)| !lineages.is_empty());
        Lineages {
            groups,
            unknown: self.unknown.clone(),
        }
    }

    /// What the vaccines do against each group, by its name.
    pub fn effectiveness(&self) -> BTreeMap<String, Effectiveness> {
        self.groups
            .iter()
            .map(|(name, group)| (name.clone(), group.effectiveness))
            .collect()
    }
}

/// The part of the settings that the fit reads.
#[derive(Clone, Debug, Serialize)]
pub struct Lineages {
    groups: Vec<(String, Vec<String>)>,
    unknown: Vec<String>,
}

impl Lineages {
    pub fn groups(&self) -> Vec<String> {
        self.groups.iter().map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn is_unknown(&self, lineage: &str) -> bool {
        self.unknown
            .iter()
            .any(|name| name.eq_ignore_ascii_case(lineage))
    }

    /// The group whose pattern fits most closely, or else the first.
    pub(super) fn group_of(&self, lineage: &str) -> usize {
        let closeness = |pattern: &String| match pattern.strip_suffix('*') {
            Some(start) => lineage
                .get(..start.len())?
                .eq_ignore_ascii_case(start)
                .then_some(start.len()),
            None => pattern.eq_ignore_ascii_case(lineage).then_some(usize::MAX),
        };
        let fits = self
            .groups
            .iter()
            .map(|(_, patterns)| patterns.iter().filter_map(closeness).max());
        fits.zip(0..)
            .filter(|(fit, _)| fit.is_some())
            .max()
            .map_or(0, |(_, group)| group)
    }
}
