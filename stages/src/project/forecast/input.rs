//! From a file of counts to the weeks of each release and place.

use std::path::Path;

use flow_fetchers::decode::NamedFile;
use flow_fetchers::reader::{
    self, CountsRequest, CountsTable, Layout, PeriodCount, PlaceCounts, read_counts,
};
use flow_fetchers::records::Per;
use flow_models::calendar::{Timeline, add_days};
use flow_models::forecast::{Place, Release, Weeks};
use jiff::civil::Weekday;

use super::doubts::{SCALE_HINT, about};
use super::hubverse::Hub;
use super::request::Request;
use crate::error::{Error, Result};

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
        let hint = "give weekly or daily counts, or say what a row covers with --set period";
        let lack = request.error("no whole week is counted", hint);
        return Err(failures.into_iter().next().unwrap_or(lack));
    };
    note_places(last, &weeks, notes);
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
    Ok(read_counts(
        &[NamedFile::new(path, &label)],
        &label,
        layout,
        &asked,
    )?)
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
fn note_places(release: &reader::Release, weeks: &Release, notes: &mut Vec<String>) {
    for place in &release.places {
        let warnings = place.diagnostics.iter().filter(|it| it.warns());
        let mut texts = Vec::from_iter(warnings.map(ToString::to_string));
        let name = name_of(place);
        match &place.counts {
            Ok(_) if weeks.place(&name).is_none() => {
                texts.push("no whole week is counted, so there is no forecast".into());
            }
            Ok(counts) if counts.iter().any(|it| it.count < 0.0) => texts.push(
                "some counts are negative; a week that adds up to under 0 is left out".into(),
            ),
            _ => {}
        }
        let named = |text: &String| about([name.as_str()].into_iter(), text);
        notes.extend(texts.iter().filter_map(named));
    }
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
