//! The figure of `flow deconvolve --plot`.

use std::path::Path;

use flow_models::interval::Interval;
use flow_models::spline::Observation;
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number};

use super::estimate::Fitted;
use crate::error::Result;
use crate::project::files;

/// What the figure calls the things that the file has.
struct Wording {
    title: &'static str,
    given: &'static str,
    unit: &'static str,
    caption: &'static str,
}

const OF_COUNTS: Wording = Wording {
    title: "Infections behind the counts",
    given: "Counts",
    unit: "a day",
    caption: "Infections are those that were later counted, by the day of infection.",
};

const OF_LEVELS: Wording = Wording {
    title: "Infections behind the values",
    given: "Values",
    unit: "in the file's unit",
    caption: "The curve shows when infections rose and fell, and not how many there were.",
};

pub(super) fn write(path: &Path, all: &[Fitted<'_>], are_levels: bool) -> Result<()> {
    let wording = if are_levels { OF_LEVELS } else { OF_COUNTS };
    let panels = all.iter().flat_map(|series| panels(series, &wording));
    let figure = Figure::new("deconvolution", wording.title, Layout::Large, panels)
        .keys([
            Key::new(wording.given, colour::GREY, Stroke::Dots),
            Key::new("Fit", colour::VERMILION, Stroke::Solid),
            Key::new("Estimate with its 95% band", colour::BLUE, Stroke::Solid),
        ])
        .caption(wording.caption);
    files::write_plot(path, &figure)
}

fn panels(series: &Fitted<'_>, wording: &Wording) -> Vec<Plot> {
    let estimate = &series.estimate;
    let start = day_number(estimate.counts.first);
    let end = start + (estimate.incidence.len() - 1) as f64;
    let panel = |title: &str, y: Axis| {
        let dates = Axis::dates().including(start).including(end);
        let name = series.name().map_or(String::new(), |name| name + ": ");
        Plot::new(&(name + title), dates, y)
    };
    let band = |name: &str, days: &[Interval]| {
        Trace::band(
            name,
            colour::BLUE,
            (0..)
                .map(|day| start + f64::from(day))
                .zip(days.iter().copied()),
        )
    };
    let per_day = |one: &Observation, total: f64| {
        let middle = one.first_day as f64 + (one.days - 1) as f64 / 2.0;
        (start + middle, total / one.days as f64)
    };

    let counts = estimate
        .counts
        .observations
        .iter()
        .map(|one| per_day(one, one.total));
    let fit = estimate.counts.observations.iter().zip(&estimate.expected);
    let incidence = match estimate.intervals.is_empty() {
        true => Vec::from_iter(estimate.incidence.iter().copied().map(Interval::exact)),
        false => {
            Vec::from_iter((0..estimate.incidence.len()).map(|day| estimate.incidence_on(day)))
        }
    };
    let mut panels = vec![
        panel(
            &format!("{} and their fit", wording.given),
            Axis::linear(wording.unit),
        )
        .with([
            Trace::line(wording.given, colour::GREY, counts).stroke(Stroke::Dots),
            Trace::line(
                "Fit",
                colour::VERMILION,
                fit.map(|(one, &total)| per_day(one, total)),
            ),
        ]),
        panel("Infections", Axis::linear(wording.unit).following_lines())
            .with([band("Infections", &incidence)]),
    ];
    for (title, unit, steady, days) in [
        ("Growth rate", "per day", 0.0, &estimate.growth_rate),
        (
            "Reproduction number",
            "R",
            1.0,
            &estimate.reproduction_number,
        ),
    ] {
        if !days.is_empty() {
            let level = Trace::line("No growth", colour::GREY, [(start, steady), (end, steady)]);
            let lines = [level.stroke(Stroke::Dashed), band(title, days)];
            panels.push(panel(title, Axis::fitted(unit)).with(lines));
        }
    }
    panels
}
