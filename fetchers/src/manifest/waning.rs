//! A country's rules that only the method `waning` reads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::band::Band;
use super::calendar::Day;
use crate::records::Measured;

/// The last day for which any of a country's admissions or deaths are credible.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Until {
    /// That last day.
    pub date: Day,
    /// Why the rule is needed.
    pub reason: String,
}

/// How one source of a signal, of cases or of doses is used for one country.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SourceRules {
    /// A report is used only if it ends within one of these spans. Without any, all are used.
    #[serde(default)]
    pub credible: Vec<Span>,
    pub resumes: Option<Resumes>,
    /// Every value is multiplied by this, as when a file counts a larger area than the country.
    pub factor: Option<f64>,
    /// Each value is multiplied by this source's, as a rate of respiratory admissions is by the share
    /// that tests positive. That source is then no index by itself.
    pub times: Option<String>,
    /// A sudden fall to very low counts is real, and no sign that the publisher has stopped.
    #[serde(default)]
    pub keep_low_counts: bool,
    /// Why the rule is needed.
    pub reason: String,
}

/// A signal's reports count again from a day on, whatever `until` and `credible` say. It suits a
/// publisher who had stopped, and not counts that changed their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Resumes {
    /// The first day, as a date or an ISO week such as `2021-W21`.
    pub from: Day,
    /// Only a report of this many a week counts, with those of the twelve weeks after it. That keeps
    /// out token counts, and those that the publisher rounds coarsely.
    #[serde(default)]
    pub least_weekly_count: u32,
}

/// A run of days with both ends included. An end that is left out is open.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Span {
    /// The first day. Without it the span is open.
    pub from: Option<Day>,
    /// The last day. Without it the span is open.
    pub to: Option<Day>,
}

/// A round of vaccination that is known to have happened, and that the sources of doses lack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MissingCampaign {
    /// What the caveat beside the result calls it, such as `autumn 2022`.
    pub name: String,
    /// An analysis that ends before this day does not lack the campaign.
    pub from: Day,
    /// How the campaign is known.
    pub reason: String,
}

/// The share of first and second doses that were of type A, where no source names products.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TypeAShare {
    /// The share in each age band. Ages that are left out were given type B.
    pub by_age: BTreeMap<Band, f64>,
    /// Why the rule is needed.
    pub reason: String,
}

/// A known weakness of a country's data, which is shown beside its result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Doubt {
    /// An analysis that ends before this day is not affected.
    pub from: Day,
    /// The weakness, in a sentence that is shown as it stands.
    pub reason: String,
}

/// What is wrong with a survey that a source holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurveyRule {
    /// It is set aside, as one that is not of the general population must be.
    #[serde(default)]
    pub exclude: bool,
    /// These are the ages that it was really of.
    pub ages: Option<Band>,
    /// Why the rule is needed.
    pub reason: String,
}

/// A survey's estimate, copied from its publication.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TypedSurvey {
    pub measure: Measured,
    /// The survey covers all ages if this is left out.
    pub ages: Option<Band>,
    /// The first day, as a date or an ISO week such as `2021-W21`.
    pub from: Day,
    /// The last day. It is the same as `from` if left out.
    pub to: Option<Day>,
    /// The estimate, in percent.
    pub percent: f64,
    /// These are the bounds of the 95% interval, in percent.
    pub interval: Option<[f64; 2]>,
    /// How many people were tested.
    pub sample_size: Option<u32>,
    /// The surveys of one study share a part of their error. If this is left out, the study is the
    /// survey's name up to its first hyphen.
    pub study: Option<String>,
    /// The publication.
    pub citation: String,
}
