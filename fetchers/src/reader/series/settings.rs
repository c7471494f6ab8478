//! The settings that describe a table of counts. They have the names of the `table` reader's.

use std::collections::BTreeMap;
use std::num::NonZeroU16;

use serde::{Deserialize, Deserializer, Serialize};

use crate::decode::Decoding;
use crate::reader::table::{Blank, Holds, Layout, Spacing};

/// How to find the series in a table. Without settings its columns are `date` and `count`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SeriesLayout {
    pub date_column: Option<String>,
    pub end_date_column: Option<String>,
    pub year_column: Option<String>,
    pub month_column: Option<String>,
    pub week_column: Option<String>,
    pub period: Option<Spacing>,
    /// Each value is the sum over this many days, up to and including its date.
    pub rolling_days: Option<NonZeroU16>,
    pub value_column: Option<String>,
    #[serde(default, deserialize_with = "texts")]
    pub value_columns: Vec<String>,
    pub cumulative: Option<bool>,
    /// What an empty cell means. Unless this says otherwise, its count is unknown.
    pub blank: Option<Blank>,
    /// What it means that a period or a part has no row. Unless this says otherwise, it is unknown.
    pub absent: Option<Blank>,
    pub scale: Option<f64>,
    #[serde(default, deserialize_with = "texts")]
    pub sum_over: Vec<String>,
    #[serde(default, deserialize_with = "texts_by_column")]
    pub keep: BTreeMap<String, Vec<String>>,
    #[serde(default, deserialize_with = "texts_by_column")]
    pub exclude: BTreeMap<String, Vec<String>>,
    #[serde(flatten)]
    pub decoding: Decoding,
}

pub(super) const USUAL_VALUE_COLUMN: &str = "count";

impl SeriesLayout {
    /// The next step, if the settings contradict each other.
    pub fn flaw(&self) -> Option<&'static str> {
        let by_year = [&self.year_column, &self.month_column, &self.week_column];
        let by_year = by_year.map(Option::is_some);
        let lengths = [
            self.period.is_some(),
            self.end_date_column.is_some(),
            self.rolling_days.is_some(),
            by_year[0],
        ];
        let is_cumulative = self.cumulative == Some(true);
        let rules = [
            (
                by_year == [false; 3]
                    || (self.date_column.is_none() && by_year[0] && by_year[1] != by_year[2]),
                "set either `date_column`, or `year_column` with `month_column` or `week_column`",
            ),
            (
                lengths.into_iter().filter(|&is_set| is_set).count() <= 1,
                "set only one of `period`, `end_date_column`, `rolling_days` and `year_column`",
            ),
            (
                !(is_cumulative && self.rolling_days.is_some()),
                "set only one of `cumulative` and `rolling_days`",
            ),
            (
                self.rolling_days.is_none_or(|days| days.get() <= 366),
                "set `rolling_days` to at most 366",
            ),
            (
                self.scale.is_none_or(|scale| scale > 0.0 && scale <= 1e9),
                "set `scale` to a positive number up to 1e9",
            ),
        ];
        rules.into_iter().find(|rule| !rule.0).map(|rule| rule.1)
    }

    /// The same settings in the form in which the `table` reader finds a row's period.
    pub(super) fn of_time(&self) -> Layout {
        let usual = self.year_column.is_none().then(|| "date".to_owned());
        Layout {
            date_column: self.date_column.clone().or(usual),
            end_date_column: self.end_date_column.clone(),
            year_column: self.year_column.clone(),
            month_column: self.month_column.clone(),
            week_column: self.week_column.clone(),
            period: self.period,
            ..Layout::holding(Holds::Cases)
        }
    }

    pub(super) fn value_names(&self) -> impl Iterator<Item = &str> {
        (self.value_column.iter().chain(&self.value_columns)).map(String::as_str)
    }

    pub(super) fn summed_names(&self) -> impl Iterator<Item = &str> {
        let names = self.sum_over.iter().map(String::as_str);
        names.filter(|&name| name != "*")
    }

    pub(super) fn adds_repeats(&self) -> bool {
        self.sum_over.iter().any(|name| name == "*")
    }
}

/// A list, or a single value in place of one, since brackets and quotes are awkward in a shell.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a value or a list of values")]
enum Texts {
    Text(String),
    Number(f64),
    Truth(bool),
    List(Vec<Texts>),
}

impl Texts {
    fn into_list(self) -> Vec<String> {
        match self {
            Self::Text(text) => vec![text],
            Self::Number(number) => vec![number.to_string()],
            Self::Truth(truth) => vec![truth.to_string()],
            Self::List(list) => list.into_iter().flat_map(Self::into_list).collect(),
        }
    }
}

fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Texts::deserialize(deserializer).map(Texts::into_list)
}

fn texts_by_column<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Vec<String>>, D::Error> {
    let columns = BTreeMap::<String, Texts>::deserialize(deserializer)?.into_iter();
    Ok(columns
        .map(|(name, texts)| (name, texts.into_list()))
        .collect())
}
