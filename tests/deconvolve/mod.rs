//! `flow deconvolve` on files as they come, and the made-up epidemic that its tests share.

mod analysis;
mod counts;
mod fitting;
mod levels;
mod regions;

use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::support::{Outcome, Project, Row, find, rows};

const DAYS: i32 = 280;

/// The counts follow infection by 10 days, give or take 2.
const SPLINE: &str = "--method spline --delay-mean 10 --delay-sd 2";

const RIDE: &str = "deconvolve in.csv --delay-mean 10 --delay-sd 2";

/// Day 0 is a Monday.
fn on(day: i32) -> Date {
    date(2023, 1, 2) + day.days()
}

/// Infections peak at 300 on days 40 and 220.
fn infections(day: i32) -> f64 {
    100.0 * 3_f64.powf((f64::from(day - 40) * std::f64::consts::TAU / 180.0).cos())
}

fn count(day: i32) -> f64 {
    infections(day - 10).round()
}

fn total(days: std::ops::Range<i32>) -> f64 {
    days.map(count).sum()
}

/// A project whose `in.csv` has the `header`, and the text that `lines` gives for each day.
fn with_file(header: &str, lines: impl Fn(i32) -> Option<String>) -> Project {
    let project = Project::empty();
    let lines = Vec::from_iter((0..DAYS).filter_map(lines));
    project.write("in.csv", format!("{header}\n{}\n", lines.join("\n")));
    project
}

fn with_counts(count: impl Fn(i32) -> f64) -> Project {
    with_file("date,count", |day| {
        Some(format!("{},{}", on(day), count(day)))
    })
}

fn spline(project: &Project, flags: &str) -> Outcome {
    project.flow(&format!("deconvolve in.csv {SPLINE} {flags}"))
}

fn on_day(rows: &[Row], day: i32) -> &Row {
    find(rows, &[("date", &on(day).to_string())])
}

/// The command succeeded, and its infections are within `tolerance` of the truth on the flanks of
/// both waves, where a shift of a day makes 4%, and at their peaks.
#[track_caller]
fn assert_true_curve(outcome: Outcome, tolerance: f64) -> Outcome {
    let outcome = outcome.exits(0);
    let rows = rows(&outcome.stdout);
    for day in [40, 85, 175, 220] {
        let found = on_day(&rows, day).number("incidence");
        let error = found / infections(day) - 1.0;
        assert!(error.abs() < tolerance, "day {day}: {found}");
    }
    outcome
}
