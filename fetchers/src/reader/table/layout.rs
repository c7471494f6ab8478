//! The settings that describe a table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::decode::Decoding;
use crate::reader::reading::Kind;

/// Settings of the `table` reader. In a value column's name, `{age}` or `{lineage}` stands for
/// the part of a wide table's headings that varies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub holds: Holds,
    /// The country of a file that has no `country_column`.
    pub country: Option<String>,
    pub country_column: Option<String>,

    pub date_column: Option<String>,
    pub year_column: Option<String>,
    pub month_column: Option<String>,
    pub week_column: Option<String>,
    pub period: Option<Spacing>,

    pub age_column: Option<String>,
    /// What the file's own age labels mean: a band, `total`, `unknown` or `skip`.
    #[serde(default)]
    pub bands: BTreeMap<String, String>,

    pub value_column: Option<String>,
    /// Columns that are added up, such as those of the sexes.
    #[serde(default)]
    pub value_columns: Vec<String>,
    pub first_dose_column: Option<String>,
    pub second_dose_column: Option<String>,
    /// Says whether a row's value is of dose 1 or 2.
    pub dose_column: Option<String>,
    pub product_column: Option<String>,
    pub lineage_column: Option<String>,
    pub database_column: Option<String>,

    /// Whether values are running totals. Deaths and doses must say.
    pub cumulative: Option<bool>,
    pub blank: Option<Blank>,
    /// A factor for every value, such as 1000.
    pub scale: Option<f64>,
    /// Columns such as region or sex whose rows are added up; `*` adds up any repeated rows.
    #[serde(default)]
    pub sum_over: Vec<String>,
    /// Only rows with these values in the named columns are used. `*` stands for any text.
    #[serde(default)]
    pub keep: BTreeMap<String, Vec<String>>,
    /// Rows with these values in the named columns are left out.
    #[serde(default)]
    pub exclude: BTreeMap<String, Vec<String>>,

    #[serde(flatten)]
    pub decoding: Decoding,
}

/// What a table counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Holds {
    Deaths,
    Doses,
    Sequences,
    Population,
    Cases,
}

/// The time that a row covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spacing {
    Day,
    /// The ISO week that the cell names, or in which its date lies.
    Week,
    WeekStarting,
    WeekEnding,
    Month,
}

/// What an empty or `NA` cell means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
        }
    }
}

impl Layout {
    /// Returns a layout with nothing else set.
    pub fn holding(holds: Holds) -> Self {
        Self {
            holds,
            country: None,
            country_column: None,
            date_column: None,
            year_column: None,
            month_column: None,
            week_column: None,
            period: None,
            age_column: None,
            bands: BTreeMap::new(),
            value_column: None,
            value_columns: Vec::new(),
            first_dose_column: None,
            second_dose_column: None,
            dose_column: None,
            product_column: None,
            lineage_column: None,
            database_column: None,
            cumulative: None,
            blank: None,
            scale: None,
            sum_over: Vec::new(),
            keep: BTreeMap::new(),
            exclude: BTreeMap::new(),
            decoding: Decoding::default(),
        }
    }

    pub(super) fn is_cumulative(&self) -> bool {
        self.cumulative == Some(true)
    }

    /// Whether a value can be left out without making later ones wrong.
    pub(super) fn allows_missing(&self) -> bool {
        self.is_cumulative() || matches!(self.holds, Holds::Cases | Holds::Sequences)
    }

    pub(super) fn adds_repeats(&self) -> bool {
        self.sum_over.iter().any(|column| column == "*")
    }

    /// The names of the columns that hold values, other than those of one dose.
    pub(super) fn values(&self) -> impl Iterator<Item = &String> {
        self.value_column.iter().chain(&self.value_columns)
    }

    /// Returns every column that the settings name.
    pub(in crate::reader) fn headings(&self) -> Vec<&str> {
        let single = [
            &self.country_column,
            &self.date_column,
            &self.year_column,
            &self.month_column,
            &self.week_column,
            &self.age_column,
            &self.first_dose_column,
            &self.second_dose_column,
            &self.dose_column,
            &self.product_column,
            &self.lineage_column,
            &self.database_column,
        ];
        (single.into_iter().flatten().chain(self.values()))
            .chain(self.sum_over.iter().filter(|&column| column != "*"))
            .chain(self.keep.keys().chain(self.exclude.keys()))
            .map(String::as_str)
            .collect()
    }

    /// The next step, if the settings contradict each other or leave something out.
    pub(super) fn flaw(&self) -> Option<&'static str> {
        let (doses, sequences) = (self.holds == Holds::Doses, self.holds == Holds::Sequences);
        let time = [
            &self.date_column,
            &self.year_column,
            &self.month_column,
            &self.week_column,
        ]
        .map(Option::is_some);
        let has_values = self.values().next().is_some();
        let dose_columns = [&self.first_dose_column, &self.second_dose_column];
        let by_dose = dose_columns.map(Option::is_some);
        let varies = |part: &str| {
            let mut names = self.values().chain(dose_columns.into_iter().flatten());
            names.any(|name| name.contains(part))
        };
        let ages = u8::from(self.age_column.is_some()) + u8::from(varies("{age}"));
        let lineages = u8::from(self.lineage_column.is_some()) + u8::from(varies("{lineage}"));
        let rules = [
            (
                self.country.is_some() != self.country_column.is_some(),
                "set either `country` or `country_column`",
            ),
            (
                self.holds == Holds::Population
                    || matches!(
                        time,
                        [true, false, false, false]
                            | [false, true, true, false]
                            | [false, true, false, true]
                    ),
                "set either `date_column`, or `year_column` with `month_column` or `week_column`",
            ),
            (
                self.holds != Holds::Population || (time == [false; 4] && !self.is_cumulative()),
                "a population has no dates and is not cumulative; choose its year with `keep`",
            ),
            (
                self.period.is_none() || self.date_column.is_some(),
                "remove `period`, which describes a `date_column`",
            ),
            (
                self.cumulative.is_some() || !(doses || self.holds == Holds::Deaths),
                "set `cumulative` to true for running totals, or to false for new counts",
            ),
            (doses || has_values, "set `value_column` or `value_columns`"),
            (
                !doses
                    || matches!(
                        (by_dose, has_values, self.dose_column.is_some()),
                        ([true, true], false, false) | ([false, false], true, true)
                    ),
                "set either `first_dose_column` and `second_dose_column`, or `value_column` and `dose_column`",
            ),
            (
                doses
                    || (by_dose == [false; 2]
                        && self.dose_column.is_none()
                        && self.product_column.is_none()),
                "remove the settings for doses and products, or set `holds` to \"doses\"",
            ),
            (
                lineages == u8::from(sequences) && (sequences || self.database_column.is_none()),
                "for sequences, set either `lineage_column` or {lineage} in a value column; for other tables, set neither",
            ),
            (
                ages <= u8::from(!sequences),
                "set at most one of `age_column` and {age} in a value column, and neither for sequences",
            ),
            (
                ages > 0 || self.holds != Holds::Population,
                "set `age_column`, or put {age} in a value column",
            ),
            (
                self.blank != Some(Blank::Missing) || self.allows_missing(),
                "these values cannot be missing; fill them in, or set `blank` to \"zero\"",
            ),
            (
                self.scale.is_none_or(|scale| scale > 0.0 && scale <= 1e9),
                "set `scale` to a positive number up to 1e9",
            ),
        ];
        rules.into_iter().find(|rule| !rule.0).map(|rule| rule.1)
    }
}
