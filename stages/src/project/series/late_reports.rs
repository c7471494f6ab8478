//! Allows for the reports that a file's earlier releases show are still to come.

use std::collections::BTreeMap;

use flow_fetchers::reader::{CountsTable, PlaceCounts};
use flow_models::calendar::Timeline;
use flow_models::forecast::LateReports;
use flow_models::spline::Observation;

use super::estimate::Counts;
use super::inputs::Inputs;
use crate::analysis::deconvolve::Method;
use crate::error::Result;
use crate::project::forecast::{name_of, read_releases, weekly};

/// The late reports of each place that still reports, by name.
#[derive(Default)]
pub(super) struct ByPlace(BTreeMap<String, LateReports>);

impl ByPlace {
    pub fn of(&self, place: &PlaceCounts) -> Option<&LateReports> {
        match place.names.is_empty() {
            // A file's only place has lost its name.
            true => self.0.values().next(),
            false => self.0.get(&name_of(place)),
        }
    }
}

/// Reads the releases before the `latest`, if the file has any and the spline can make use of them.
pub(super) fn learn(
    latest: &CountsTable,
    inputs: &Inputs<'_>,
    notes: &mut Vec<String>,
) -> Result<ByPlace> {
    let is_dated = latest.releases.iter().any(|release| release.date.is_some());
    if !is_dated || inputs.options.method != Method::Spline {
        return Ok(ByPlace::default());
    }
    let every = read_releases(&inputs.request.counts, &inputs.layout, &inputs.options.by)?;
    let releases = Vec::from_iter(every.releases.iter().filter_map(|it| weekly(it, None)));
    let places = LateReports::of_last(&releases);
    if every.releases.len() > 1 {
        let note = match places.values().any(LateReports::are_known) {
            true => {
                "the last weeks are corrected for the late reports that earlier releases show; `count` is as reported"
            }
            false => {
                "too few earlier releases have weeks to learn late reports from, so the last counts are fitted as final"
            }
        };
        notes.push(note.to_owned());
    }
    Ok(ByPlace(places))
}

/// Replaces each total by what it is expected to become, with the doubt of that.
pub(super) fn apply(late: &LateReports, counts: &mut Counts) {
    let corrected = |one: &Observation| {
        let last_day = one.period().end - 1;
        let period = Timeline::new(counts.date(one.first_day), counts.date(last_day))?;
        let total = late.corrected(period, one.total);
        Some(Observation::new(one.first_day, one.days, total).with_doubt(late.doubt(period)))
    };
    counts.observations = counts.observations.iter().filter_map(corrected).collect();
}
