//! The cleaning, on made-up reports whose right answers can be worked out by hand.

mod doses;
mod evidence;
mod signals;

use jiff::civil::date;

use super::{CaveatKind, Findings, Total};
use crate::calendar::{Date, Timeline, add_days};

/// Day 0 is a Monday.
fn day(day: i32) -> Date {
    add_days(date(2020, 1, 6), day)
}

fn days(first: i32, last: i32) -> Timeline {
    Timeline::new(day(first), day(last)).unwrap()
}

fn week(week: i32) -> Timeline {
    days(7 * week, 7 * week + 6)
}

fn weekly(first_week: i32, values: &[f64]) -> Vec<Total> {
    let weeks = values.iter().zip(first_week..);
    weeks
        .map(|(&value, it)| Total::new(week(it), value))
        .collect()
}

fn caveats(findings: &Findings) -> Vec<CaveatKind> {
    findings.caveats.iter().map(|caveat| caveat.kind).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}
