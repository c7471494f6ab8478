//! A country's entry in a manifest. Every departure from the plain method carries its reason.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::band::Band;
use super::calendar::Day;
use super::role::{Names, Role};
use super::waning::{
    Doubt, MissingCampaign, SourceRules, SurveyRule, TypeAShare, TypedSurvey, Until,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct CountryEntry {
    /// Other spellings in the sources, beyond the usual names and ISO codes.
    pub aliases: Vec<String>,
    /// The country's own source or sources, under the same roles as in `inputs`.
    pub inputs: BTreeMap<Role, Names>,
    /// Why the country has sources of its own.
    pub reason: String,
    /// The rules for the country's deaths.
    pub deaths: DeathRules,
    /// The rules for the country's doses.
    pub doses: DoseRules,
    /// The rules for the country's sequences.
    pub variants: SequenceRules,
    /// A published median, lower and upper bound by measure, for the manifest's `as_of`.
    pub published: BTreeMap<String, [f64; 3]>,
    /// With the method `waning`, the last day for which the country's admissions or deaths are
    /// credible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Until>,
    /// With the method `waning`, the rules for single sources, by the source's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sources: BTreeMap<String, SourceRules>,
    /// With the method `waning`, the surveys that no file holds, by the names that settings and
    /// tables call them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub surveys: BTreeMap<String, TypedSurvey>,
    /// With the method `waning`, the rules for the sources' surveys, by the names that the sources
    /// give them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub survey_rules: BTreeMap<String, SurveyRule>,
    /// With the method `waning`, known weaknesses of the data, which are shown beside the result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct DeathRules {
    /// The series lacks the deaths in care homes.
    pub hospital_only: Option<Because>,
    /// Residents' share of all deaths, in place of the care-home source's.
    pub care_home_share: Option<Share>,
    /// Dates whose reports are dropped.
    pub exclude: Vec<ExcludedDates>,
    /// Running totals that replace the reported ones.
    pub correct: Vec<Correction>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct DoseRules {
    /// Unknown products follow the country's own all-age rows.
    pub types_from_all_ages: Option<Because>,
    pub unknown_product: Option<UnknownProduct>,
    pub backlog: Option<Backlog>,
    pub uptake: Option<Uptake>,
    /// With the method `waning`, the share of first and second doses that were of type A, where no
    /// source names products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub type_a_share: Option<TypeAShare>,
    /// With the method `waning`, rounds of vaccination that happened, and that the sources lack.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_campaigns: Vec<MissingCampaign>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct SequenceRules {
    pub database: Option<Database>,
    /// Sequences that are left out.
    pub exclude: Vec<ExcludedSequences>,
    pub sparse_weeks: Option<SparseWeeks>,
    pub incomplete: Option<IncompleteWeeks>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Because {
    /// Why the rule is needed.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Share {
    /// The share, from 0 to 1.
    pub value: f64,
    /// Why the rule is needed.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ExcludedDates {
    /// The first day, as a date or an ISO week such as `2021-W21`.
    pub from: Day,
    /// The last day. It is the same as `from` if left out.
    pub to: Option<Day>,
    /// Why the rule is needed.
    pub reason: String,
}

/// The right cumulative count of one band on one date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Correction {
    /// The day of the report.
    pub date: Day,
    /// The age band, such as `40-49` or `80+`.
    pub ages: Band,
    /// The right running total.
    pub deaths: f64,
    /// Why the rule is needed.
    pub reason: String,
}

/// The product code that doses of unknown product count as.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct UnknownProduct {
    /// The code, as in `doses.products`.
    pub product: String,
    /// Why the rule is needed.
    pub reason: String,
}

/// Doses by age up to a date were reported at once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Backlog {
    /// The last day of the backlog.
    pub until: Day,
    /// Why the rule is needed.
    pub reason: String,
}

/// Relative uptake within the source's broad bands. Ages left out get no doses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Uptake {
    /// The relative uptake of each age band, such as `40-49` or `80+`.
    pub by_age: BTreeMap<Band, f64>,
    /// Why the rule is needed.
    pub reason: String,
}

/// Another of the source's sequence databases, from a date on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Database {
    /// The database's name in the source.
    pub name: String,
    /// The first day, as a date or an ISO week such as `2021-W21`.
    pub from: Day,
    /// Why the rule is needed.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ExcludedSequences {
    /// The weeks, such as `2021-W21`.
    pub weeks: Vec<Day>,
    /// This names the lineage concerned. If it is left out, every lineage is meant.
    pub lineage: Option<String>,
    /// Why the rule is needed.
    pub reason: String,
}

/// Weeks whose report leaves out a variant. They help to place the knots, but are not fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct IncompleteWeeks {
    /// The weeks, such as `2021-W21`.
    pub weeks: Vec<Day>,
    /// Why the rule is needed.
    pub reason: String,
}

/// Weeks with too few sequences of known lineage are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct SparseWeeks {
    /// A week with fewer sequences than this is left out.
    pub fewer_than: u32,
    /// Why the rule is needed.
    pub reason: String,
}
