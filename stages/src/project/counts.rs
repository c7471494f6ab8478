//! A file of counts, as `flow deconvolve` and `flow forecast` read it.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;

use flow_fetchers::decode::NamedFile;
use flow_fetchers::reader::{
    self, CountsRequest, CountsTable, Layout, PeriodCount, PlaceCounts, read_counts,
};
use flow_models::calendar::add_days;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::{Place, Release, Weeks};
use flow_models::series::Total;
use jiff::civil::Weekday;

use super::config::{GENERAL_HINT, assignments};
use crate::error::{Error, Result, suggest};

/// The settings for counts that a layout is written without unless they are set.
const UNWRITTEN_KEYS: &str = "absent count_rows detection_limit end_date_column file_name \
    header_line header_rows last_line members object optional_columns plant_column records release \
    release_column rename rolling_days section time_zone unit weeks weight_column";

/// How to read a table of counts, from `--set KEY=VALUE`.
pub fn layout(settings: &[String]) -> Result<Layout> {
    let layout: Layout =
        assignments(settings).or_else(|error| Err(explained(error, &assignments(settings)?)))?;
    match layout.fault_for_counts() {
        Some(hint) => Err(Error::usage("--set: the settings do not describe a table").hint(hint)),
        None => Ok(layout),
    }
}

/// Gives the next step for settings that were `given` and refused. A struct with a flattened part
/// does not tell serde's errors which keys it has, so they are compared here.
fn explained(error: Error, given: &toml::Table) -> Error {
    let written = serde_json::json!(Layout::default());
    let written = written.as_object().into_iter().flat_map(|keys| keys.keys());
    let known = Vec::from_iter(written.map(String::as_str).chain(UNWRITTEN_KEYS.split(' ')));
    match given.keys().find(|key| !known.contains(&key.as_str())) {
        Some(key) => error.hint(suggest(key, known)),
        None if error.hint.as_deref() == Some(GENERAL_HINT) => {
            error.hint("`flow deconvolve --help` describes the settings")
        }
        None => error,
    }
}

/// An error about the file at `path`.
pub fn error(path: &Path, problem: impl Display, hint: &str) -> Error {
    Error::new(format!("{}: {problem}", path.display())).hint(hint)
}

/// Reads the latest release of the file at `path`, or else `every_release` as weeks.
pub fn read(
    path: &Path,
    layout: &Layout,
    by: &[String],
    every_release: bool,
) -> Result<CountsTable> {
    let label = path.display().to_string();
    let mut asked = CountsRequest::default();
    asked.by = by.to_vec();
    (asked.every_release, asked.expects_weeks) = (every_release, every_release);
    let mut table = read_counts(&[NamedFile::new(path, &label)], &label, layout, &asked)?;
    if every_release {
        table.releases.iter_mut().for_each(drop_future);
        carry_places_on(&mut table.releases);
    }
    Ok(table)
}

/// A period that starts after its release is a placeholder or a slip. Taken for the newest week,
/// it would move the forecasts of all places.
fn drop_future(release: &mut reader::Release) {
    let Some(date) = release.date else { return };
    for place in &mut release.places {
        let Ok(counts) = &mut place.counts else {
            continue;
        };
        let past = counts.partition_point(|it| it.period.first <= date);
        if let Some(PeriodCount { period, .. }) = counts.drain(past..).next() {
            let text = format!(
                "the counts from {} on are left out, since they lie after their release of {date}",
                period.first
            );
            (place.diagnostics).push(Diagnostic::warning(Kind::EXCLUDED, text));
        }
    }
}

/// A place that a release does not mention keeps its last counts, since a release may hold only
/// changes, and places may publish on different days.
fn carry_places_on(releases: &mut [reader::Release]) {
    let warning = Diagnostic::warning(
        Kind::Assumed,
        "the last release has no counts, so those of an earlier one are used",
    );
    for index in 1..releases.len() {
        let named = BTreeSet::from_iter(releases[index].places.iter().map(|it| &it.names));
        let before = releases[index - 1].places.iter();
        let absent = Vec::from_iter(before.filter(|it| !named.contains(&it.names)).cloned());
        for mut place in absent {
            if !place.diagnostics.contains(&warning) {
                place.diagnostics.push(warning.clone());
            }
            releases[index].places.push(place);
        }
    }
}

pub fn name_of(place: &PlaceCounts) -> String {
    place.names.join(", ")
}

/// The release in weeks, unless it has none. Daily counts are cut to end on any `week_end`. A
/// release without a date takes that of its newest week.
pub fn weekly(release: &reader::Release, week_end: Option<Weekday>) -> Option<Release> {
    let place = |counts: &PlaceCounts| {
        let mut weeks = Weeks::of(counts.counts.as_ref().ok()?.iter().map(Total::from))?;
        if let Some(weekday) = week_end {
            let days_past = weeks.last().weekday().since(weekday);
            weeks = weeks.cut_after(add_days(weeks.last(), -i32::from(days_past)))?;
        }
        let mut place = Place::new(name_of(counts), weeks);
        place.is_total = counts.is_total;
        Some(place)
    };
    let places = Vec::from_iter(release.places.iter().filter_map(place));
    let newest = places.iter().map(|place| place.weeks.last()).max()?;
    Some(Release::new(release.date.unwrap_or(newest), places))
}
