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
#[serde(default, deny_unknown_fields)]
pub struct CountryEntry {
    /// Other spellings in the sources, beyond the usual names and ISO codes.
    pub aliases: Vec<String>,
    pub inputs: BTreeMap<Role, Names>,
    /// Why the country has sources of its own.
    pub reason: String,
    pub deaths: DeathRules,
    pub doses: DoseRules,
    pub variants: SequenceRules,
    /// A published median, lower and upper bound by measure, for the manifest's `as_of`.
    pub published: BTreeMap<String, [f64; 3]>,
    /// Only the method `waning` reads this and the fields after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Until>,
    /// The rules for single sources, by the source's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sources: BTreeMap<String, SourceRules>,
    /// The surveys that no file holds, by the names that settings and tables call them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub surveys: BTreeMap<String, TypedSurvey>,
    /// The rules for the sources' surveys, by the names that the sources give them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub survey_rules: BTreeMap<String, SurveyRule>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeathRules {
    /// The series lacks the deaths in care homes.
    pub hospital_only: Option<Because>,
    /// Residents' share of all deaths, in place of the care-home source's.
    pub care_home_share: Option<Share>,
    pub exclude: Vec<ExcludedDates>,
    pub correct: Vec<Correction>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DoseRules {
    /// Unknown products follow the country's own all-age rows.
    pub types_from_all_ages: Option<Because>,
    pub unknown_product: Option<UnknownProduct>,
    pub backlog: Option<Backlog>,
    pub uptake: Option<Uptake>,
    /// Only the method `waning` reads this and the field after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub type_a_share: Option<TypeAShare>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_campaigns: Vec<MissingCampaign>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SequenceRules {
    pub database: Option<Database>,
    pub exclude: Vec<ExcludedSequences>,
    pub sparse_weeks: Option<SparseWeeks>,
    pub incomplete: Option<IncompleteWeeks>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Because {
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Share {
    pub value: f64,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExcludedDates {
    pub from: Day,
    /// The same as `from` if left out.
    pub to: Option<Day>,
    pub reason: String,
}

/// The right cumulative count of one band on one date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Correction {
    pub date: Day,
    pub ages: Band,
    pub deaths: f64,
    pub reason: String,
}

/// The product code that doses of unknown product count as.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UnknownProduct {
    pub product: String,
    pub reason: String,
}

/// Doses by age up to a date were reported at once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Backlog {
    pub until: Day,
    pub reason: String,
}

/// Relative uptake within the source's broad bands. Ages left out get no doses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Uptake {
    pub by_age: BTreeMap<Band, f64>,
    pub reason: String,
}

/// Another of the source's sequence databases, from a date on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Database {
    pub name: String,
    pub from: Day,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExcludedSequences {
    pub weeks: Vec<Day>,
    /// This names the lineage concerned. If it is left out, every lineage is meant.
    pub lineage: Option<String>,
    pub reason: String,
}

/// Weeks whose report leaves out a variant. They help to place the knots, but are not fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IncompleteWeeks {
    pub weeks: Vec<Day>,
    pub reason: String,
}

/// Weeks with too few sequences of known lineage are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SparseWeeks {
    pub fewer_than: u32,
    pub reason: String,
}
