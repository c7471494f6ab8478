//! Why a release cannot be forecast, or its forecast should be read with care.

use flow_fetchers::reader::Layout;
use flow_models::forecast::{
    FEWEST_RELEASES, FEWEST_WEEKS, Forecast, LIVE_WEEKS, Place, Release, SILENT_WEEKS,
};

use super::request::Request;
use crate::analysis::forecast::rows::COLLAPSED;
use crate::error::Result;

/// With fewer weeks than this, a place's noise and trend are mostly assumed.
const SHORT_WEEKS: usize = 12;

/// Taken for counts, rates that never reach this would be lost in the noise of a single case.
const LEAST_RATE: f64 = 10.0;

/// A message names no more places than this.
const MOST_NAMED: usize = 8;

pub(super) const SCALE_HINT: &str = "turn them into counts with --set scale=N, where N is the population ÷ 100,000 for a rate per 100,000";

/// Refuses what cannot be forecast, and returns the warnings on the rest.
pub(super) fn check(
    request: &Request,
    release: &Release,
    forecast: &Forecast,
    has_releases: bool,
) -> Result<Vec<String>> {
    let weeks = |place: &Place| place.weeks.reported().count();
    if forecast.places.is_empty() {
        let most = release.places().iter().map(weeks).max().unwrap_or(0);
        return Err(request.error(
            format!("the series is too short: a forecast needs {FEWEST_WEEKS} whole weeks, and it has {most}"),
            "give more weeks, or choose a later release",
        ));
    }
    let mut notes = Vec::from_iter(late_reports(forecast, has_releases));

    let mut note = |text: String, applies: &dyn Fn(&Place) -> bool| {
        let places = release.places().iter().filter(|place| applies(place));
        notes.extend(about(places.map(|place| place.name.as_str()), &text));
    };
    let is_forecast = |place: &Place| forecast.place(&place.name).is_some();
    let is_silent = |place: &Place| release.weeks_behind(place) >= SILENT_WEEKS;
    note(
        format!("nothing is reported for {SILENT_WEEKS} weeks or more, so there is no forecast"),
        &is_silent,
    );
    note(
        format!(
            "the series is too short, with under {FEWEST_WEEKS} weeks, so there is no forecast"
        ),
        &|place| !is_forecast(place) && !is_silent(place),
    );
    note(
        format!("nothing is reported for over {LIVE_WEEKS} weeks, so the forecast is a guess"),
        &|place| is_forecast(place) && release.weeks_behind(place) > LIVE_WEEKS,
    );
    note(
        format!(
            "the series is short, with under {SHORT_WEEKS} weeks, so the bands are mostly assumption"
        ),
        &|place| is_forecast(place) && weeks(place) < SHORT_WEEKS,
    );
    note(COLLAPSED.to_owned(), &|place| {
        (forecast.place(&place.name)).is_some_and(|it| it.has_collapsed)
    });
    Ok(notes)
}

/// `text` after the names of the places that it is about, if there are any.
pub(super) fn about<'a>(places: impl Iterator<Item = &'a str>, text: &str) -> Option<String> {
    let names = Vec::from_iter(places);
    let named = names[..names.len().min(MOST_NAMED)].join(", ");
    match names.len() {
        0 => None,
        _ if named.is_empty() => Some(text.to_owned()),
        1..=MOST_NAMED => Some(format!("{named}: {text}")),
        all => Some(format!("{named} and {} more: {text}", all - MOST_NAMED)),
    }
}

/// Refuses rates that cannot stand in for counts, and warns of those that can.
pub(super) fn rates(
    request: &Request,
    layout: &Layout,
    release: &Release,
) -> Result<Option<String>> {
    let rates = || (release.places().iter()).filter(|place| place.weeks.look_like_rates());
    let values = rates().flat_map(|place| place.weeks.reported());
    let Some(largest) = values.map(|(_, value)| value).reduce(f64::max) else {
        return Ok(None);
    };
    if largest < LEAST_RATE && 2 * rates().count() > release.places().len() {
        let problem =
            "the values are small fractions, like rates or shares, but a forecast needs counts";
        return Err(request.error(problem, SCALE_HINT));
    }
    let text = format!(
        "the values are not whole numbers, but the bands take them for counts; if they are rates, {SCALE_HINT}"
    );
    let is_scaled = layout.scale.is_some();
    Ok(about(rates().map(|place| place.name.as_str()), &text).filter(|_| !is_scaled))
}

fn late_reports(forecast: &Forecast, has_releases: bool) -> Option<String> {
    let risk = "if the last weeks are incomplete, the forecast is too low and its bands too narrow";
    match forecast.learned_from {
        _ if !has_releases => Some(format!(
            "late reports are not allowed for, because the file has no earlier releases in a column `as_of`; {risk}"
        )),
        0 => Some(format!(
            "late reports are not allowed for, because no earlier release has the same weeks and ends two or more weeks before this one; {risk}"
        )),
        few @ ..FEWEST_RELEASES => Some(format!(
            "late reports are learned from only {few} of the {FEWEST_RELEASES} earlier releases that they need; {risk}"
        )),
        _ => None,
    }
}
