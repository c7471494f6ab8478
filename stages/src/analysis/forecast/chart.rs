//! The charts of one place's last weeks: with its forecast, and with its earlier ones.

use flow_models::calendar::{Date, days_between};
use flow_models::forecast::Quantiles;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Colour, Key, Plot, Stroke, Trace, colour, day_number};

use super::rows::{Shown, USUAL_WEEKS, Week};
use crate::analysis::common::card::WEEKS_SHOWN;
use crate::analysis::common::drawing::over_weeks;

const HALF_YEAR: i32 = 26;

/// A card's second chart has this many reported weeks.
const CLOSE_UP: i32 = 8;

/// A band stretches the axis to at most this many times the highest count.
const BAND_LIMIT: f64 = 6.0;

/// The band of a place that has gone silent says little, and must not flatten its counts.
const SILENT_BAND_LIMIT: f64 = 2.0;

/// A collapse is looked for in this many last days.
const DOUBTED_DAYS: i32 = 14;

pub const CAPTION: &str = "The bands hold 50% and 95% of the forecast.";

pub fn keys() -> [Key; 4] {
    [
        Key::area("Reported", colour::SLATE),
        Key::area("Doubted as incomplete", colour::ORANGE),
        Key::new(
            "Corrected for late reports",
            colour::VERMILION,
            Stroke::Solid,
        ),
        Key::new(
            "Forecast, with 50% and 95% bands",
            colour::BLUE,
            Stroke::Solid,
        ),
    ]
}

/// The last half year and the forecast. `reported` are the place's counts, each with the last day
/// of its week.
pub fn panel(title: &str, shown: Shown<'_>, reported: impl Iterator<Item = (Date, f64)>) -> Plot {
    Counts::last(HALF_YEAR, shown, reported).with_forecast(title, "a week", shown)
}

/// A card's charts: the last year, and a close-up, since a forecast is lost beside a past wave.
pub fn for_card(shown: Shown<'_>, reported: &[(Date, f64)]) -> Vec<Plot> {
    let close_up = match shown.is_corrected {
        true => "Close-up",
        false => "Close-up, late reports unknown",
    };
    let chart = |(span, unit)| {
        Counts::last(span, shown, reported.iter().copied()).with_forecast("", unit, shown)
    };
    [(WEEKS_SHOWN, "Admissions a week"), (CLOSE_UP, close_up)]
        .map(chart)
        .into()
}

/// The counts as they are `now` known, under as many `earlier` forecasts as do not overlap.
pub fn hindsight<'a>(
    title: &str,
    now: Shown<'_>,
    earlier: impl Iterator<Item = Shown<'a>>,
    reported: impl Iterator<Item = (Date, f64)>,
) -> Plot {
    let earlier = Vec::from_iter(earlier);
    let age = |shown: &Shown<'_>| days_between(shown.newest_week, now.newest_week) / 7;
    let span = earlier.first().map_or(0, age) + USUAL_WEEKS as i32;
    let counts = Counts::last(span.clamp(HALF_YEAR, WEEKS_SHOWN), now, reported);
    let mut traces = vec![columns("Reported by now", colour::SLATE, &counts.weeks)];
    let mut least_age = USUAL_WEEKS as i32;
    for shown in earlier.iter().rev().filter(|it| age(it) < counts.span) {
        if age(shown) >= least_age {
            traces.extend(fan(&shown.weeks()));
            least_age = age(shown) + USUAL_WEEKS as i32;
        }
    }
    counts.plot(title, "admissions a week").with(traces)
}

/// The reported weeks that a chart shows.
struct Counts {
    weeks: Vec<(Date, f64)>,
    last: Date,
    /// The number of weeks up to `last` that the chart spans.
    span: i32,
    /// Whether other places have reported more than two weeks since.
    is_silent: bool,
}

impl Counts {
    /// The `span` is counted from the place's own last report, so a silent place keeps its counts.
    fn last(span: i32, shown: Shown<'_>, reported: impl Iterator<Item = (Date, f64)>) -> Self {
        let last = (shown.outlook.recent.last()).map_or(shown.newest_week, |week| week.date);
        let recent = reported.filter(|&(date, _)| days_between(date, last) < 7 * span);
        let weeks = Vec::from_iter(recent.map(|(date, count)| (date, shown.scaled(count))));
        let is_silent = days_between(last, shown.newest_week) > 14;
        Self {
            weeks,
            last,
            span,
            is_silent,
        }
    }

    fn plot(&self, title: &str, unit: &str) -> Plot {
        let highest = self.weeks.iter().map(|week| week.1).fold(1.0, f64::max);
        let limit = if self.is_silent {
            SILENT_BAND_LIMIT
        } else {
            BAND_LIMIT
        };
        let axis = Axis::linear(unit).with_bands_up_to(limit * highest);
        over_weeks(title, axis, self.last, self.span)
    }

    fn with_forecast(&self, title: &str, unit: &str, shown: Shown<'_>) -> Plot {
        // The correction knows only the usual late reports, so it says nothing of a collapsed week.
        let is_doubted = |date: Date| {
            shown.outlook.has_collapsed && days_between(date, self.last) < DOUBTED_DAYS
        };
        let (doubted, believed): (Vec<_>, Vec<_>) = self
            .weeks
            .iter()
            .copied()
            .partition(|week| is_doubted(week.0));
        let weeks = shown.weeks();
        let corrected = (weeks.iter()).filter(|it| it.reported.is_some() && !is_doubted(it.date));
        let traces = [
            columns("Reported", colour::SLATE, &believed),
            columns("Reported, but doubted", colour::ORANGE, &doubted),
            band(
                "Corrected, 95%",
                colour::VERMILION,
                corrected,
                Quantiles::band_95,
            ),
        ];
        self.plot(title, unit).with(traces).with(fan(&weeks))
    }
}

fn columns(name: &str, colour: Colour, weeks: &[(Date, f64)]) -> Trace {
    let points = weeks.iter().map(|&(date, count)| (day_number(date), count));
    Trace::columns(name, colour, points)
}

/// The two bands of those `weeks` that were still to come.
fn fan(weeks: &[Week]) -> [Trace; 2] {
    let ahead = || weeks.iter().filter(|week| week.reported.is_none());
    [
        band("Forecast, 95%", colour::BLUE, ahead(), Quantiles::band_95),
        band("Forecast, 50%", colour::BLUE, ahead(), Quantiles::band_50),
    ]
}

fn band<'a>(
    name: &str,
    colour: Colour,
    weeks: impl Iterator<Item = &'a Week>,
    of: fn(&Quantiles) -> Interval,
) -> Trace {
    let point = |week: &Week| Some((day_number(week.date), of(&week.quantiles?)));
    Trace::band(name, colour, weeks.filter_map(point))
}
