//! The settings that describe a table.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::lists;
use crate::decode::Decoding;
use crate::decode::dates::Weeks;
use crate::reader::reading::Kind;
use crate::records::{DoseKind, Measured, Per};

/// Settings of the `table` reader. In a value column's name, `{age}`, `{lineage}` or `{date}`
/// stands for the part of a wide table's headings that varies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub holds: Holds,
    /// The country of a file that has no `country_column`.
    pub country: Option<String>,
    /// The column in which each row names its country.
    pub country_column: Option<String>,

    /// The column of days, or of weeks such as `2020-W11`.
    pub date_column: Option<String>,
    /// The column of years, beside `month_column` or `week_column`.
    pub year_column: Option<String>,
    /// The column of months.
    pub month_column: Option<String>,
    /// The column of week numbers.
    pub week_column: Option<String>,
    pub period: Option<Spacing>,
    /// This column has the last day of a period whose first day is in `date_column`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_date_column: Option<String>,
    /// Each value is the sum over this many days, up to and including its date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rolling_days: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weeks: Option<Weeks>,

    /// This column dates the release that a row belongs to. An empty name says that none does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release_column: Option<String>,
    /// Releases after this date are passed over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release: Option<Date>,

    /// The column of ages or age bands.
    pub age_column: Option<String>,
    /// What the file's own age labels mean: a band, `total`, `unknown` or `skip`. In a label, `*`
    /// stands for any text.
    #[serde(default)]
    pub bands: BTreeMap<String, String>,

    /// The column of values.
    pub value_column: Option<String>,
    /// Columns that are added up, such as those of the sexes.
    #[serde(default, deserialize_with = "lists::texts")]
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "number", "boolean", "array"])))]
    pub value_columns: Vec<String>,
    /// This is true for a line list, in which each row counts once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count_rows: Option<bool>,
    /// For the reader `table`, the unit of values that are rates and not counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Per>,
    /// The column of first doses.
    pub first_dose_column: Option<String>,
    /// The column of second doses.
    pub second_dose_column: Option<String>,
    /// The columns of each kind of dose (`first`, `second`, `booster`, `later-booster`), which are
    /// added up.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[serde(deserialize_with = "lists::by_key")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "BTreeMap<String, serde_json::Value>")
    )]
    pub dose_columns: BTreeMap<DoseKind, Vec<String>>,
    /// This column says which dose a row's value counts.
    pub dose_column: Option<String>,
    /// What the file's own labels in `dose_column` mean.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub dose_labels: BTreeMap<String, DoseMeaning>,
    /// This is the kind of all the file's doses, as in a file on one campaign.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dose: Option<DoseKind>,
    /// The column of vaccine products.
    pub product_column: Option<String>,
    /// The column of lineages.
    pub lineage_column: Option<String>,
    /// The lineages that the file's own labels stand for.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub lineages: BTreeMap<String, String>,
    /// The column that names the sequence database.
    pub database_column: Option<String>,

    /// This is what all the file's surveys measured, if it has no `measure_column`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<Measured>,
    /// The column that says what each survey measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure_column: Option<String>,
    /// The column of lower bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_column: Option<String>,
    /// The column of upper bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_column: Option<String>,
    /// The column of how many people each survey tested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_size_column: Option<String>,
    /// The column of each survey's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub study_column: Option<String>,

    /// This column tells the wastewater plants apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plant_column: Option<String>,
    /// This column has each plant's weight, such as the people whom it serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_column: Option<String>,
    /// A value under this was not detected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detection_limit: Option<f64>,

    /// Whether values are running totals. Deaths, doses and counts must say.
    pub cumulative: Option<bool>,
    /// What an empty or `NA` cell means.
    pub blank: Option<Blank>,
    /// What it means that a period, a band or a region has no row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub absent: Option<Blank>,
    /// A factor for every value, such as 1000.
    pub scale: Option<f64>,
    /// Columns such as region or sex whose rows are added up; `*` adds up any repeated rows.
    #[serde(default, deserialize_with = "lists::texts")]
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "number", "boolean", "array"])))]
    pub sum_over: Vec<String>,
    /// Only rows with these values in the named columns are used. `*` stands for any text.
    #[serde(default, deserialize_with = "lists::by_key")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "BTreeMap<String, serde_json::Value>")
    )]
    pub keep: BTreeMap<String, Vec<String>>,
    /// Rows with these values in the named columns are left out.
    #[serde(default, deserialize_with = "lists::by_key")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "BTreeMap<String, serde_json::Value>")
    )]
    pub exclude: BTreeMap<String, Vec<String>>,

    #[serde(flatten)]
    pub decoding: Decoding,
}

/// What a table counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Holds {
    Deaths,
    Doses,
    Sequences,
    Population,
    Cases,
    /// These are admissions by period, in which a missing period stays missing.
    Admissions,
    DeathCounts,
    #[default]
    CaseCounts,
    /// These are doses with their boosters.
    Vaccinations,
    Surveys,
    /// This index has a unit of its own, and is never added up.
    AdmissionIndex,
    Wastewater,
}

impl Holds {
    /// Whether the table gives [`crate::records::Counts`].
    pub(super) fn is_counts(self) -> bool {
        matches!(
            self,
            Self::Admissions | Self::DeathCounts | Self::CaseCounts
        )
    }

    pub fn is_unitless(self) -> bool {
        matches!(self, Self::AdmissionIndex | Self::Wastewater)
    }

    pub(super) fn is_doses(self) -> bool {
        matches!(self, Self::Doses | Self::Vaccinations)
    }
}

/// What a label in a column of doses stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DoseMeaning {
    First,
    Second,
    Booster,
    LaterBooster,
    Skip,
}

/// A name of value columns in the settings.
#[derive(Clone, Copy)]
pub(super) struct ValueName<'a> {
    pub name: &'a str,
    /// This is the dose that the setting gives to all values in these columns.
    pub dose: Option<DoseKind>,
}

/// The time that a row covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Spacing {
    Day,
    /// The week that the cell names, or in which its date lies.
    Week,
    WeekStarting,
    WeekEnding,
    Month,
}

/// What an empty or `NA` cell, or a row that is not there, means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Blank {
    Zero,
    Missing,
}

impl From<Holds> for Kind {
    fn from(holds: Holds) -> Self {
        match holds {
            Holds::Deaths => Self::Deaths,
            Holds::Doses => Self::Doses,
            Holds::Sequences => Self::Sequences,
            Holds::Population => Self::Population,
            Holds::Cases => Self::Cases,
            Holds::Admissions => Self::Admissions,
            Holds::DeathCounts => Self::DeathCounts,
            Holds::CaseCounts => Self::CaseCounts,
            Holds::Vaccinations => Self::Vaccinations,
            Holds::Surveys => Self::Surveys,
            Holds::AdmissionIndex => Self::AdmissionIndex,
            Holds::Wastewater => Self::Wastewater,
        }
    }
}

impl Layout {
    /// Returns a layout with nothing else set.
    pub fn holding(holds: Holds) -> Self {
        Self {
            holds,
            ..Self::default()
        }
    }

    pub(super) fn is_cumulative(&self) -> bool {
        self.cumulative == Some(true)
    }

    /// Whether a value can be left out without making later ones wrong.
    pub(super) fn allows_missing(&self) -> bool {
        self.is_cumulative()
            || self.holds.is_counts()
            || self.holds.is_unitless()
            || matches!(self.holds, Holds::Cases | Holds::Sequences)
    }

    pub(super) fn is_rate(&self) -> bool {
        self.unit.is_some_and(|unit| unit != Per::Count)
    }

    /// Whether each row is one death, case or dose. Adding up any repeated rows without naming a
    /// column of values can mean nothing else.
    pub(super) fn is_line_list(&self) -> bool {
        let implied = self.sums_over_anything() && self.value_names().next().is_none();
        self.count_rows.unwrap_or(implied)
    }

    pub(super) fn adds_repeats(&self) -> bool {
        self.sums_over_anything() || self.is_line_list()
    }

    fn sums_over_anything(&self) -> bool {
        self.sum_over.iter().any(|column| column == "*")
    }

    pub(super) fn absent_is_zero(&self) -> bool {
        self.absent
            .map_or(self.is_line_list(), |absent| absent == Blank::Zero)
    }

    /// The names of the columns that hold values, other than those of one dose.
    pub(super) fn values(&self) -> impl Iterator<Item = &String> {
        self.value_column.iter().chain(&self.value_columns)
    }

    /// The names of all the columns that hold values.
    pub(super) fn value_names(&self) -> impl Iterator<Item = ValueName<'_>> {
        let general = self.values().map(|name| (name, self.dose));
        let first = (self.first_dose_column.iter()).map(|name| (name, Some(DoseKind::First)));
        let second = (self.second_dose_column.iter()).map(|name| (name, Some(DoseKind::Second)));
        let listed = (self.dose_columns.iter())
            .flat_map(|(&dose, names)| names.iter().map(move |name| (name, Some(dose))));
        (general.chain(first).chain(second).chain(listed))
            .map(|(name, dose)| ValueName { name, dose })
    }

    /// Whether the name of a value column has `placeholder`, such as `{age}`, in it.
    pub(super) fn varies(&self, placeholder: &str) -> bool {
        self.value_names().any(|it| it.name.contains(placeholder))
    }

    /// Returns every column that the settings name.
    pub(super) fn headings(&self) -> Vec<&str> {
        let filtered = self.keep.keys().chain(self.exclude.keys());
        let releases = self.release_column.iter().filter(|name| !name.is_empty());
        self.columns_read()
            .chain(filtered.chain(releases).map(String::as_str))
            .collect()
    }

    /// The columns that say what a row counts, and how many.
    pub(super) fn columns_read(&self) -> impl Iterator<Item = &str> {
        let single = [
            &self.country_column,
            &self.date_column,
            &self.end_date_column,
            &self.year_column,
            &self.month_column,
            &self.week_column,
            &self.age_column,
            &self.dose_column,
            &self.product_column,
            &self.lineage_column,
            &self.database_column,
            &self.measure_column,
            &self.lower_column,
            &self.upper_column,
            &self.sample_size_column,
            &self.study_column,
            &self.plant_column,
            &self.weight_column,
        ];
        (single.into_iter().flatten())
            .chain(self.sum_over.iter().filter(|&column| column != "*"))
            .map(String::as_str)
            .chain(self.value_names().map(|it| it.name))
    }
}
