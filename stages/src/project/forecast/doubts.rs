//! Why a release cannot be forecast, or its forecast should be read with care.

use flow_fetchers::reader::Layout;
use flow_models::diagnostic::Diagnostic;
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
) -> Result<Vec<Diagnostic>> {
    let weeks = |place: &Place| place.weeks.reported().count();
    if forecast.places.is_empty() {
        let most = release.places().iter().map(weeks).max().unwrap_or(0);
        return Err(request.error(
            format!("the series is too short: a forecast needs {FEWEST_WEEKS} whole weeks, and it has {most}"),
            "give more weeks, or choose a later release",
        ));
    }
    let mut found = Vec::from_iter(late_reports(forecast, has_releases).map(Diagnostic::doubt));
    for place in release.places() {
        let mut doubt = |text: String| found.push(Diagnostic::doubt(text).at(&place.name));
        let Some(outlook) = forecast.place(&place.name) else {
            doubt(match release.weeks_behind(place) >= SILENT_WEEKS {
                true => format!(
                    "nothing is reported for {SILENT_WEEKS} weeks or more, so there is no forecast"
                ),
                false => format!(
                    "the series is too short, with under {FEWEST_WEEKS} weeks, so there is no forecast"
                ),
            });
            continue;
        };
        if release.weeks_behind(place) > LIVE_WEEKS {
            doubt(format!(
                "nothing is reported for over {LIVE_WEEKS} weeks, so the forecast is a guess"
            ));
        }
        if weeks(place) < SHORT_WEEKS {
            doubt(format!(
                "the series is short, with under {SHORT_WEEKS} weeks, so the bands are mostly assumption"
            ));
        }
        if outlook.has_collapsed() {
            doubt(COLLAPSED.to_owned());
        }
    }
    Ok(found)
}

/// One line for each different sentence among the `diagnostics`, after the places that it is about.
pub(super) fn lines(diagnostics: &[Diagnostic]) -> Vec<String> {
    let mut sentences = Vec::<(String, Vec<&str>)>::new();
    for diagnostic in diagnostics {
        let text = diagnostic.to_string();
        let known = sentences.iter().position(|(known, _)| *known == text);
        let at = known.unwrap_or(sentences.len());
        sentences.extend(known.is_none().then_some((text, Vec::new())));
        let (name, names) = (diagnostic.place.as_deref(), &mut sentences[at].1);
        names.extend(name.filter(|name| !name.is_empty() && !names.contains(name)));
    }
    let line = |(text, names): (String, Vec<&str>)| match names.len() {
        0 => text,
        1..=MOST_NAMED => format!("{}: {text}", names.join(", ")),
        all => format!(
            "{} and {} more: {text}",
            names[..MOST_NAMED].join(", "),
            all - MOST_NAMED
        ),
    };
    sentences.into_iter().map(line).collect()
}

/// Refuses rates that cannot stand in for counts, and warns of those that can.
pub(super) fn rates(
    request: &Request,
    layout: &Layout,
    release: &Release,
) -> Result<Vec<Diagnostic>> {
    let rates = || (release.places().iter()).filter(|place| place.weeks.look_like_rates());
    let values = rates().flat_map(|place| place.weeks.reported());
    let Some(largest) = values.map(|(_, value)| value).reduce(f64::max) else {
        return Ok(Vec::new());
    };
    if largest < LEAST_RATE && 2 * rates().count() > release.places().len() {
        let problem =
            "the values are small fractions, like rates or shares, but a forecast needs counts";
        return Err(request.error(problem, SCALE_HINT));
    }
    let text = format!(
        "the values are not whole numbers, but the bands take them for counts; if they are rates, {SCALE_HINT}"
    );
    let unscaled = rates().filter(|_| layout.scale.is_none());
    Ok(unscaled
        .map(|place| Diagnostic::doubt(&text).at(&place.name))
        .collect())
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
