//! The chart of one place's last weeks and its forecast.

use flow_models::calendar::{Date, days_between};
use flow_models::forecast::Quantiles;
use flow_models::interval::Interval;
use flow_report::chart::{Key, Plot, Stroke, Trace, colour, day_number};

use super::rows::{Shown, Week};

const DAYS_SHOWN: i32 = 26 * 7;

pub const CAPTION: &str = "The bands hold 50% and 95% of the forecast.";

pub fn keys() -> [Key; 3] {
    [
        Key::new("Reported", colour::GREY, Stroke::Dots),
        Key::new("Corrected", colour::VERMILION, Stroke::Solid),
        Key::new("Forecast", colour::BLUE, Stroke::Solid),
    ]
}

/// `reported` are the place's counts, each with the last day of its week.
pub fn panel(title: &str, shown: Shown<'_>, reported: impl Iterator<Item = (Date, f64)>) -> Plot {
    let recent = reported.filter(|&(date, _)| days_between(date, shown.newest_week) < DAYS_SHOWN);
    let dots = recent.map(|(date, count)| (day_number(date), shown.scaled(count)));
    let mut dots = Vec::from_iter(dots);
    dots.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (past, ahead): (Vec<_>, Vec<_>) =
        (shown.weeks().into_iter()).partition(|week| week.reported.is_some());
    let band = |name, colour, weeks: &[Week], of: fn(&Quantiles) -> Interval| {
        let point = |week: &Week| Some((day_number(week.date), of(&week.quantiles?)));
        Trace::band(name, colour, weeks.iter().filter_map(point))
    };
    Plot::over_time(title, "a week").with([
        band("Corrected", colour::VERMILION, &past, Quantiles::band_50),
        band("Forecast, 95%", colour::BLUE, &ahead, Quantiles::band_95),
        band("Forecast, 50%", colour::BLUE, &ahead, Quantiles::band_50),
        Trace::line("Reported", colour::GREY, dots).stroke(Stroke::Dots),
    ])
}
