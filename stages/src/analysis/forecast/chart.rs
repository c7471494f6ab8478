//! The charts of one place's last weeks: with its forecast, and with its earlier ones.

use flow_models::calendar::{Date, days_between};
use flow_models::forecast::Quantiles;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Colour, Key, Plot, Stroke, Trace, colour, day_number};

use super::rows::{Shown, USUAL_WEEKS, Week};
use super::steps::Admissions;
use crate::analysis::common::card::WEEKS_SHOWN;
use crate::analysis::common::drawing::over_weeks;

const HALF_YEAR: i32 = 26;

/// A card's second chart has this many reported weeks.
const CLOSE_UP: i32 = 8;

/// A band stretches the axis to at most this many times the highest count.
const BAND_LIMIT: f64 = 6.0;

/// The band of a place that has gone silent says little, and must not flatten its counts.
const SILENT_BAND_LIMIT: f64 = 2.0;

pub const CAPTION: &str = "The bands hold 50% and 95% of the forecast.";

pub fn keys() -> [Key; 4] {
    [
        Key::area("Reported", colour::SLATE),
        Key::area("Reported, but doubted", colour::ORANGE),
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

/// The same for a country of a run.
pub(super) fn for_pane(admissions: &Admissions) -> Plot {
    Counts::of(admissions, HALF_YEAR).with_forecast("Admissions", "a week", admissions.shown())
}

/// A card's charts: the last year, and a close-up, since a forecast is lost beside a past wave.
pub(super) fn for_card(admissions: &Admissions) -> Vec<Plot> {
    let shown = admissions.shown();
    let unit = match shown.is_corrected {
        true => "Admissions a week",
        false => "Admissions a week, uncorrected",
    };
    let chart = |(span, unit)| Counts::of(admissions, span).with_forecast("", unit, shown);
    let spans = [
        (WEEKS_SHOWN, unit),
        (CLOSE_UP, "Admissions a week, close-up"),
    ];
    spans.map(chart).into()
}

/// The counts as they are now known, under as many earlier forecasts as do not overlap.
pub(super) fn earlier(title: &str, admissions: &Admissions) -> Plot {
    let now = admissions.shown().newest_week;
    let age = |shown: &Shown<'_>| days_between(shown.newest_week, now) / 7;
    let oldest = admissions.earlier().next().as_ref().map_or(0, age);
    let span = (oldest + USUAL_WEEKS as i32).clamp(HALF_YEAR, WEEKS_SHOWN);
    let counts = Counts::of(admissions, span);
    let mut traces = Vec::from(counts.columns(|_| false));
    let mut least_age = USUAL_WEEKS as i32;
    for shown in admissions.earlier().rev().filter(|it| age(it) < span) {
        if age(&shown) >= least_age {
            traces.extend(fan(&shown.weeks()));
            least_age = age(&shown) + USUAL_WEEKS as i32;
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
    /// The last days of the weeks that the cleaning does not believe.
    left_out: Vec<Date>,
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
            left_out: Vec::new(),
        }
    }

    fn of(admissions: &Admissions, span: i32) -> Self {
        Self {
            left_out: admissions.left_out.clone(),
            ..Self::last(
                span,
                admissions.shown(),
                admissions.reported.iter().copied(),
            )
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

    /// The counts that are believed, and apart from them those that are left out or have collapsed.
    fn columns(&self, has_collapsed: impl Fn(Date) -> bool) -> [Trace; 2] {
        let is_doubted = |date| self.left_out.contains(&date) || has_collapsed(date);
        let points = |doubted: bool| {
            let weeks = self
                .weeks
                .iter()
                .filter(|week| is_doubted(week.0) == doubted);
            Vec::from_iter(weeks.map(|&(date, count)| (day_number(date), count)))
        };
        [
            Trace::columns("Reported", colour::SLATE, points(false)),
            Trace::columns("Reported, but doubted", colour::ORANGE, points(true)),
        ]
    }

    fn with_forecast(&self, title: &str, unit: &str, shown: Shown<'_>) -> Plot {
        let has_collapsed = |date: Date| {
            (shown.outlook.recent.iter()).any(|week| week.date == date && week.has_collapsed)
        };
        let weeks = shown.weeks();
        let corrected = weeks.iter().filter(|week| week.reported.is_some());
        let corrected = band(
            "Corrected, 95%",
            colour::VERMILION,
            corrected,
            Quantiles::band_95,
        );
        let counts = self.plot(title, unit).with(self.columns(has_collapsed));
        counts.with([corrected]).with(fan(&weeks))
    }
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
