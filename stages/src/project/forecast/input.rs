//! From a file of counts to the weeks of each release and place.

use flow_fetchers::reader::{self, Layout, PeriodCount};
use flow_fetchers::records::Per;
use flow_models::calendar::{add_days, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::{Release, SILENT_WEEKS};

use super::doubts::SCALE_HINT;
use super::request::{Hub, Request};
use crate::error::{Error, Result};
use crate::project::counts::{self, name_of, weekly};

const SET_ZERO: &str = r#"if a missing count stands for 0, set `absent` or `blank` to "zero""#;

pub(super) struct Input {
    /// The oldest comes first, and there is at least one.
    pub releases: Vec<Release>,
    /// Why some places could not be read.
    pub failures: Vec<Error>,
}

pub(super) fn read(
    request: &Request,
    layout: &Layout,
    found: &mut Vec<Diagnostic>,
) -> Result<Input> {
    let table = counts::read(&request.counts, layout, &request.by, true)?;
    if table.unit != Per::Count {
        let hint = format!("leave out `unit` and `holds`; if they are rates, {SCALE_HINT}");
        return Err(request.error(
            "the values are rates or levels, but a forecast needs counts",
            &hint,
        ));
    }
    found.extend(table.diagnostics.iter().filter(|it| it.warns()).cloned());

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
    found.extend(doubt_places(last, &weeks, layout));
    if earlier.first().is_some_and(|it| it.date.is_none()) {
        let text = "rows that name no release are taken to be older than all that do";
        found.push(Diagnostic::warning(Kind::Assumed, text));
    }
    let fault = earlier.iter().rev().flat_map(faults).next();
    let text = fault.map(|error| format!("part of an earlier release is not used: {error}"));
    found.extend(text.map(|text| Diagnostic::warning(Kind::EXCLUDED, text)));
    Ok(Input {
        releases: earlier.iter().filter_map(weekly).chain([weeks]).collect(),
        failures,
    })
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
fn doubt_places(release: &reader::Release, weeks: &Release, layout: &Layout) -> Vec<Diagnostic> {
    let gaps_are_explained = layout.absent.is_some() || layout.blank.is_some();
    let mut found = Vec::new();
    for place in &release.places {
        let name = name_of(place);
        let warnings = place.diagnostics.iter().filter(|it| it.warns());
        found.extend(warnings.map(|it| it.clone().at(&name)));
        let mut warn =
            |text: &str| found.push(Diagnostic::warning(Kind::LeftMissing, text).at(&name));
        let Ok(counts) = &place.counts else { continue };
        if weeks.place(&name).is_none() {
            warn("no whole week is counted, so there is no forecast");
        } else if counts.iter().any(|it| it.count < 0.0) {
            warn("some counts are negative; a week that adds up to under 0 is left out");
        }
        if !gaps_are_explained && has_recent_gap(counts, weeks) {
            warn(&format!(
                "recent weeks that lack a count are left out; {SET_ZERO}, or the forecast is too high"
            ));
        }
    }
    found
}

fn has_recent_gap(counts: &[PeriodCount], release: &Release) -> bool {
    let since = add_days(release.newest_week(), -7 * SILENT_WEEKS as i32);
    let pairs = counts.array_windows().rev();
    pairs
        .take_while(|[_, next]| next.period.first > since)
        .any(|[before, next]| days_between(before.period.last, next.period.first) > 1)
}
