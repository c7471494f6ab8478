//! From a file of counts to the weeks of each release and place.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use flow_fetchers::decode::NamedFile;
use flow_fetchers::reader::{
    self, CountsRequest, CountsTable, Layout, PeriodCount, PlaceCounts, read_counts,
};
use flow_fetchers::records::Per;
use flow_models::calendar::{Timeline, add_days, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::{Place, Release, SILENT_WEEKS, Weeks};
use jiff::civil::Weekday;

use super::doubts::{SCALE_HINT, about};
use super::hubverse::Hub;
use super::request::Request;
use crate::error::{Error, Result};

const SET_ZERO: &str = r#"if a missing count stands for 0, set `absent` or `blank` to "zero""#;

pub(super) struct Input {
    /// The oldest comes first, and there is at least one.
    pub releases: Vec<Release>,
    /// Why some places could not be read.
    pub failures: Vec<Error>,
}

pub(super) fn read(request: &Request, layout: &Layout, notes: &mut Vec<String>) -> Result<Input> {
    let table = read_releases(&request.counts, layout, &request.by)?;
    if table.unit != Per::Count {
        let hint = format!("leave out `unit` and `holds`; if they are rates, {SCALE_HINT}");
        return Err(request.error(
            "the values are rates or levels, but a forecast needs counts",
            &hint,
        ));
    }
    let warnings = table.diagnostics.iter().filter(|it| it.warns());
    notes.extend(warnings.map(ToString::to_string));

    let hub = request.submission.as_ref().and_then(|it| it.hub);
    let weekly = |release| weekly(release, hub.map(Hub::week_end));
    let (last, earlier) = table.releases.split_last().expect("a table has a release");
    let failures = Vec::from_iter(faults(last));
    let Some(weeks) = weekly(last) else {
        let hint = format!(
            "give weekly or daily counts, or say what a row covers with --set period; {SET_ZERO}"
        );
        let lack = request.error("no whole week is counted", &hint);
        return Err(failures.into_iter().next().unwrap_or(lack));
    };
    note_places(last, &weeks, layout, notes);
    if earlier.first().is_some_and(|it| it.date.is_none()) {
        notes.push("rows that name no release are taken to be older than all that do".into());
    }
    let fault = earlier.iter().rev().flat_map(faults).next();
    notes.extend(fault.map(|error| format!("part of an earlier release is not used: {error}")));
    Ok(Input {
        releases: earlier.iter().filter_map(weekly).chain([weeks]).collect(),
        failures,
    })
}

/// Reads every release of the file at `path`.
pub(in crate::project) fn read_releases(
    path: &Path,
    layout: &Layout,
    by: &[String],
) -> Result<CountsTable> {
    let label = path.display().to_string();
    let mut asked = CountsRequest::default();
    asked.by = by.to_vec();
    (asked.every_release, asked.expects_weeks) = (true, true);
    let mut table = read_counts(&[NamedFile::new(path, &label)], &label, layout, &asked)?;
    table.releases.iter_mut().for_each(drop_future);
    carry_places_on(&mut table.releases);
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

fn faults(release: &reader::Release) -> impl Iterator<Item = Error> {
    release.places.iter().filter_map(|place| {
        let error = Error::from(place.counts.as_ref().err()?.clone());
        Some(match place.names.is_empty() {
            true => error,
            false => error.context(name_of(place)),
        })
    })
}

/// Says what was doubted in each place of the release, and why any has no `weeks`.
fn note_places(
    release: &reader::Release,
    weeks: &Release,
    layout: &Layout,
    notes: &mut Vec<String>,
) {
    let gaps_are_explained = layout.absent.is_some() || layout.blank.is_some();
    let mut names_by_text = BTreeMap::<String, Vec<String>>::new();
    for place in &release.places {
        let name = name_of(place);
        let mut note = |text: String| names_by_text.entry(text).or_default().push(name.clone());
        let warnings = place.diagnostics.iter().filter(|it| it.warns());
        warnings.for_each(|it| note(it.to_string()));
        let Ok(counts) = &place.counts else { continue };
        if weeks.place(&name).is_none() {
            note("no whole week is counted, so there is no forecast".into());
        } else if counts.iter().any(|it| it.count < 0.0) {
            note("some counts are negative; a week that adds up to under 0 is left out".into());
        }
        if !gaps_are_explained && has_recent_gap(counts, weeks) {
            note(format!(
                "recent weeks that lack a count are left out; {SET_ZERO}, or the forecast is too high"
            ));
        }
    }
    for (text, names) in &names_by_text {
        notes.extend(about(names.iter().map(String::as_str), text));
    }
}

fn has_recent_gap(counts: &[PeriodCount], release: &Release) -> bool {
    let since = add_days(release.newest_week(), -7 * SILENT_WEEKS as i32);
    let pairs = counts.array_windows().rev();
    pairs
        .take_while(|[_, next]| next.period.first > since)
        .any(|[before, next]| days_between(before.period.last, next.period.first) > 1)
}

pub(in crate::project) fn name_of(place: &PlaceCounts) -> String {
    place.names.join(", ")
}

/// The release in weeks, unless it has none. Daily counts are cut to end on any `week_end`. A
/// release without a date takes that of its newest week.
pub(in crate::project) fn weekly(
    release: &reader::Release,
    week_end: Option<Weekday>,
) -> Option<Release> {
    let period =
        |it: &PeriodCount| Some((Timeline::new(it.period.first, it.period.last)?, it.count));
    let place = |counts: &PlaceCounts| {
        let mut weeks = Weeks::of(counts.counts.as_ref().ok()?.iter().filter_map(period))?;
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
