//! Allows for the reports that a file's earlier releases show are still to come.

use std::collections::BTreeMap;

use flow_fetchers::reader::{CountsTable, PlaceCounts};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::LateReports;

use super::inputs::Inputs;
use crate::analysis::deconvolve::Method;
use crate::error::Result;
use crate::project::counts::{self, name_of, weekly};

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
    found: &mut Vec<Diagnostic>,
) -> Result<ByPlace> {
    let is_dated = latest.releases.iter().any(|release| release.date.is_some());
    if !is_dated || inputs.options.method != Method::Spline {
        return Ok(ByPlace::default());
    }
    let every = counts::read(
        &inputs.request.counts,
        &inputs.layout,
        &inputs.options.by,
        true,
    )?;
    let releases = Vec::from_iter(every.releases.iter().filter_map(|it| weekly(it, None)));
    let places = LateReports::of_last(&releases);
    if every.releases.len() > 1 {
        let text = match places.values().any(LateReports::are_known) {
            true => {
                "the last weeks are corrected for the late reports that earlier releases show; `count` is as reported"
            }
            false => {
                "too few earlier releases have weeks to learn late reports from, so the last counts are fitted as final"
            }
        };
        found.push(Diagnostic::warning(Kind::Assumed, text));
    }
    Ok(ByPlace(places))
}
