//! From the rows of one series to one count for each period.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::calendar::{Date, add_days, days_between};

use super::running;
use super::settings::SeriesLayout;
use crate::decode::{ReadError, Table};
use crate::reader::span::check_span;
use crate::reader::table::{Blank, Name, are_not_daily, next_period};
use crate::records::Period;

/// New counts over periods that are in order and do not overlap. There is at least one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// A period whose count is unknown is left out.
    pub counts: Vec<PeriodCount>,
    /// These notes say what the reader passed over or assumed.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodCount {
    pub period: Period,
    /// It is negative where the publisher has corrected earlier counts.
    pub count: f64,
    /// The line of its first row.
    pub line: u64,
}

/// One row's value.
pub(super) struct Entry {
    pub period: Period,
    /// This tells apart the rows that are added up.
    pub part: Name,
    pub value: Option<f64>,
    pub line: u64,
}

/// `entries` must not be empty.
pub(super) fn series(
    table: &Table,
    layout: &SeriesLayout,
    mut entries: Vec<Entry>,
) -> Result<Series, ReadError> {
    entries.sort_unstable_by_key(|entry| (entry.period, entry.part, entry.line));
    let (first, last) = (&entries[0], &entries[entries.len() - 1]);
    check_span(
        table,
        (first.period.first, first.line),
        (last.period.last, last.line),
    )?;
    if !layout.adds_repeats() {
        refuse_repeats(table, &entries)?;
    }
    refuse_hidden_total(table, &entries)?;
    let mut notes = Vec::new();
    let mut counts = add_parts(layout, &entries, &mut notes);
    if counts.is_empty() {
        let hint = r#"fill them in, or set `blank` and `absent` to "zero" if that is meant"#;
        return Err(table
            .error("every count is missing", hint)
            .on_line(first.line));
    }
    if layout.cumulative == Some(true) {
        counts = running::differences(table, &counts, &mut notes)?;
        return Ok(Series { counts, notes });
    }
    match layout.rolling_days {
        Some(days) => counts = abutting_windows(&counts, days.get().into()),
        None => check_periods(table, layout, &counts)?,
    }
    if layout.cumulative.is_none() {
        notes.extend(running::suspect(table, &counts)?);
    }
    if layout.absent == Some(Blank::Zero) && layout.rolling_days.is_none() {
        add_zeros(&mut counts, &entries);
    }
    Ok(Series { counts, notes })
}

fn refuse_repeats(table: &Table, entries: &[Entry]) -> Result<(), ReadError> {
    let is_repeat = |[one, next]: &&[Entry; 2]| (one.period, one.part) == (next.period, next.part);
    let Some([one, next]) = entries.array_windows().find(is_repeat) else {
        return Ok(());
    };
    let problem = format!("{} is also on line {}", next.period.last, one.line);
    let hint = "if another column tells such rows apart, fit each with --by COLUMN, add them up with \
                --set sum_over=COLUMN, or choose with --set keep.COLUMN=VALUE";
    Err(table.error(problem, hint).on_line(next.line))
}

/// Refuses a part that nearly always equals the sum of two or more others, whatever it is called.
fn refuse_hidden_total(table: &Table, entries: &[Entry]) -> Result<(), ReadError> {
    const FEWEST_PERIODS: usize = 5;
    let (mut judged, mut lines_of_halves) = (0, BTreeMap::<Name, Vec<u64>>::new());
    for rows in entries.chunk_by(|one, next| one.period == next.period) {
        let counted = || rows.iter().filter(|row| row.value > Some(0.0));
        let sum: f64 = counted().filter_map(|row| row.value).sum();
        if counted().count() < 3 {
            continue;
        }
        judged += 1;
        let is_half = |value: f64| (2.0 * value - sum).abs() <= 0.01 * sum;
        for row in counted().filter(|row| row.value.is_some_and(is_half)) {
            lines_of_halves.entry(row.part).or_default().push(row.line);
        }
    }
    let is_total = |lines: &&Vec<u64>| judged >= FEWEST_PERIODS && 10 * lines.len() >= 9 * judged;
    match lines_of_halves.values().find(is_total) {
        None => Ok(()),
        Some(lines) => Err(table
            .error(
                "rows like this one equal the sum of the others, so `sum_over` would count twice",
                "choose them with `keep`, or leave them out with `exclude`",
            )
            .on_line(lines[0])),
    }
}

/// Adds up each period's rows. A sum that lacks one of its parts would be too low, so it is left out.
fn add_parts(
    layout: &SeriesLayout,
    entries: &[Entry],
    notes: &mut Vec<String>,
) -> Vec<PeriodCount> {
    let parts = |entries: &[Entry]| BTreeSet::from_iter(entries.iter().map(|it| it.part)).len();
    let needed = match layout.absent {
        Some(Blank::Zero) => 0,
        _ => parts(entries),
    };
    let (mut counts, mut partial) = (Vec::new(), 0);
    for rows in entries.chunk_by(|one, next| one.period == next.period) {
        if parts(rows) < needed {
            partial += 1;
        } else if let Some(count) = rows.iter().map(|row| row.value).sum() {
            let Entry { period, line, .. } = rows[0];
            counts.push(PeriodCount {
                period,
                count,
                line,
            });
        }
    }
    notes.extend((partial > 0).then(|| {
        format!(
            "dates left out because a row to be added is missing: {partial}; \
             set `absent` to \"zero\" if such rows have no counts"
        )
    }));
    counts
}

fn check_periods(
    table: &Table,
    layout: &SeriesLayout,
    counts: &[PeriodCount],
) -> Result<(), ReadError> {
    let overlaps = |[one, next]: &&[PeriodCount; 2]| next.period.first <= one.period.last;
    if let Some([one, next]) = counts.array_windows().find(overlaps) {
        let problem = format!("this row's period overlaps that of line {}", one.line);
        let hint = "correct the date or `period`; in its place, set `rolling_days` for a moving sum, \
                    or `absent` to \"zero\" for reports on shifting days";
        return Err(table.error(problem, hint).on_line(next.line));
    }
    let are_days = counts.iter().all(|it| it.period.first == it.period.last);
    let dates = Vec::from_iter(counts.iter().map(|it| it.period.last));
    // One report that came a day early does not make a weekly series daily.
    let far_apart = |[one, next]: &&[_; 2]| days_between(*one, *next) >= 7;
    let mostly_apart = 5 * dates.array_windows().filter(far_apart).count() >= 4 * dates.len();
    // With the zeros filled in, reports on shifting days are batches in a daily series.
    let is_filled = layout.absent == Some(Blank::Zero) && !are_weeks_or_months(&dates);
    let are_apart = mostly_apart || are_not_daily(&dates);
    if layout.period.is_none() && are_days && are_apart && !is_filled {
        return Err(table.error(
            "the dates are 7 or more days apart, so the counts may not be daily",
            r#"set `period` to "week-ending", "week-starting", "month" or "day""#,
        ));
    }
    Ok(())
}

fn are_weeks_or_months(dates: &[Date]) -> bool {
    let steps = || {
        dates
            .array_windows()
            .map(|[one, next]| days_between(*one, *next))
    };
    steps().all(|days| days % 7 == 0) || steps().all(|days| days >= 28)
}

/// Of moving sums over `days`, those that do not overlap, chosen from the latest back.
fn abutting_windows(sums: &[PeriodCount], days: i32) -> Vec<PeriodCount> {
    let mut windows: Vec<PeriodCount> = Vec::new();
    for &sum in sums.iter().rev() {
        let last = sum.period.last;
        if windows.last().is_none_or(|later| last < later.period.first) {
            let first = add_days(last, 1 - days);
            let period = Period { first, last };
            windows.push(PeriodCount { period, ..sum });
        }
    }
    windows.reverse();
    windows
}

/// Gives a count of 0 to each period that lies between two rows.
fn add_zeros(counts: &mut Vec<PeriodCount>, entries: &[Entry]) {
    for [before, after] in entries.array_windows() {
        let mut period = next_period(before.period);
        while period.last < after.period.first && before.period.last < period.first {
            counts.push(PeriodCount {
                period,
                count: 0.0,
                line: before.line,
            });
            period = next_period(period);
        }
    }
    counts.sort_unstable_by_key(|it| it.period);
}
