//! The released ways to read a table of counts. Each is a view of [`read_counts`].

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::path::Path;

use flow_models::calendar::days_between;
use flow_models::diagnostic::Diagnostic;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::table::{
    Blank, CountsRequest, Layout, PeriodCount, PlaceCounts, Spacing, lists, read_counts,
};
use crate::decode::{Decoding, NamedFile, ReadError};

/// Those settings of a [`Layout`] that `flow deconvolve` took at first.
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
    pub rolling_days: Option<NonZeroU16>,
    pub value_column: Option<String>,
    #[serde(default, deserialize_with = "lists::texts")]
    pub value_columns: Vec<String>,
    pub cumulative: Option<bool>,
    pub blank: Option<Blank>,
    pub absent: Option<Blank>,
    pub scale: Option<f64>,
    #[serde(default, deserialize_with = "lists::texts")]
    pub sum_over: Vec<String>,
    #[serde(default, deserialize_with = "lists::by_key")]
    pub keep: BTreeMap<String, Vec<String>>,
    #[serde(default, deserialize_with = "lists::by_key")]
    pub exclude: BTreeMap<String, Vec<String>>,
    #[serde(flatten)]
    pub decoding: Decoding,
}

impl SeriesLayout {
    /// The next step, if the settings contradict each other.
    pub fn flaw(&self) -> Option<&'static str> {
        self.clone().into_layout().fault_for_counts()
    }

    fn into_layout(self) -> Layout {
        Layout {
            date_column: self.date_column,
            end_date_column: self.end_date_column,
            year_column: self.year_column,
            month_column: self.month_column,
            week_column: self.week_column,
            period: self.period,
            rolling_days: self.rolling_days.map(NonZeroU16::get),
            value_column: self.value_column,
            value_columns: self.value_columns,
            cumulative: self.cumulative,
            blank: self.blank,
            absent: self.absent,
            scale: self.scale,
            sum_over: self.sum_over,
            keep: self.keep,
            exclude: self.exclude,
            decoding: self.decoding,
            ..Layout::default()
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeriesFile {
    pub headings: Vec<String>,
    pub groups: Vec<Group>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    pub names: Vec<String>,
    pub series: Result<NotedCounts, ReadError>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NotedCounts {
    pub counts: Vec<PeriodCount>,
    pub notes: Vec<String>,
}

/// Whole counts on consecutive days.
#[derive(Clone, Debug, PartialEq)]
pub struct DailyCounts {
    pub first: Date,
    pub counts: Vec<f64>,
    pub notes: Vec<String>,
}

/// Reads one series for each distinct value of the columns `by`, or the only one if there are none.
pub fn read_series(
    path: &Path,
    label: &str,
    layout: &SeriesLayout,
    by: &[String],
) -> Result<SeriesFile, ReadError> {
    let request = CountsRequest {
        by: by.to_vec(),
        ..CountsRequest::default()
    };
    let layout = layout.clone().into_layout();
    let table = read_counts(&[NamedFile::new(path, label)], label, &layout, &request)?
        .without_lone_place(by);
    let group = |place: PlaceCounts| {
        let notes = place.diagnostics.iter().filter(|it| it.warns());
        let notes = notes.map(Diagnostic::to_string).collect();
        Group {
            names: place.names,
            series: place.counts.map(|counts| NotedCounts { counts, notes }),
        }
    };
    Ok(SeriesFile {
        headings: table.headings,
        groups: table
            .releases
            .into_iter()
            .flat_map(|it| it.places)
            .map(group)
            .collect(),
        notes: table
            .diagnostics
            .iter()
            .map(Diagnostic::to_string)
            .collect(),
    })
}

/// Reads a table with `date` and `count` columns and one row for every day, in any order.
pub fn read_daily_counts(
    path: &Path,
    label: &str,
    decoding: &Decoding,
) -> Result<DailyCounts, ReadError> {
    let layout = SeriesLayout {
        cumulative: Some(false),
        decoding: decoding.clone(),
        ..SeriesLayout::default()
    };
    let mut file = read_series(path, label, &layout, &[])?;
    let refusal =
        |problem: &str| ReadError::new(label, problem, "give one whole count for each day");
    if file.groups.len() > 1 {
        return Err(refusal("it has several locations"));
    }
    let days = file.groups.remove(0).series?.counts;
    let first = days[0].period.first;
    for (day, it) in days.iter().enumerate() {
        let problem = if days_between(first, it.period.last) != day as i32 {
            format!(
                "there is no row between {} and {}",
                days[day.max(1) - 1].period.first,
                it.period.last
            )
        } else if it.count < 0.0 || it.count.fract() != 0.0 {
            format!("{} is negative or no whole number", it.count)
        } else {
            continue;
        };
        return Err(refusal(&problem).on_line(it.line));
    }
    Ok(DailyCounts {
        first,
        counts: days.iter().map(|it| it.count).collect(),
        notes: file.notes,
    })
}
