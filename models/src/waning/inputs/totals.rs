//! Counts of all ages over periods, and the days that they cover.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::waning::ReportedCases;

/// A running total that opens at no more than this has missed next to nothing.
const SMALL_OPENING: f64 = 10.0;

/// What was counted within one period. A negative value is the publisher's correction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    pub period: Timeline,
    pub value: f64,
}

impl Total {
    pub fn new(period: Timeline, value: f64) -> Self {
        Self { period, value }
    }

    pub(super) fn per_day(self) -> f64 {
        self.value / self.period.days() as f64
    }
}

/// Returns the rises between running totals, which must be in order of their dates.
///
/// A large first value is left out, since nothing says over how many days it was counted.
pub fn from_running_totals(running: &[(Date, f64)]) -> Vec<Total> {
    let opening = (running.first())
        .filter(|&&(_, value)| value <= SMALL_OPENING)
        .and_then(|&(date, value)| Some(Total::new(Timeline::new(date, date)?, value)));
    let rises = running.windows(2).filter_map(|pair| {
        let period = Timeline::new(add_days(pair[0].0, 1), pair[1].0)?;
        Some(Total::new(period, pair[1].1 - pair[0].1))
    });
    opening.into_iter().chain(rises).collect()
}

/// Spreads cases over their days. A later source serves only the days that earlier ones lack.
pub fn daily_cases(sources: &[Vec<Total>], timeline: Timeline) -> ReportedCases {
    let mut known = vec![None; timeline.days()];
    for total in sources.iter().flatten() {
        for day in &mut known[days_within(timeline, total.period)] {
            day.get_or_insert(total.per_day());
        }
    }
    let mut daily = Vec::from_iter(known.into_iter().map(Option::unwrap_or_default));
    carry_corrections_back(daily.iter_mut());
    ReportedCases::new(timeline, daily)
}

/// Takes each negative value off the values before it, and returns the sum of those values.
pub(super) fn carry_corrections_back<'a>(
    values: impl DoubleEndedIterator<Item = &'a mut f64>,
) -> f64 {
    let (mut owed, mut corrections) = (0.0, 0.0);
    for value in values.rev() {
        corrections += value.min(0.0);
        let left = *value - owed;
        (*value, owed) = (left.max(0.0), (-left).max(0.0));
    }
    corrections
}

/// Returns the places in a daily series of those days of `period` that `timeline` has.
pub(super) fn days_within(timeline: Timeline, period: Timeline) -> Range<usize> {
    let place = |days: i32| (days.max(0) as usize).min(timeline.days());
    let offset = |date| days_between(timeline.first(), date);
    place(offset(period.first()))..place(offset(period.last()) + 1)
}

/// Returns the unbroken runs of days for which `holds` is true of the day's place.
pub(super) fn runs_where(timeline: Timeline, holds: impl Fn(usize) -> bool) -> Vec<Timeline> {
    let days = Vec::from_iter((0..timeline.days()).filter(|&day| holds(day)));
    let date = |day: usize| add_days(timeline.first(), day as i32);
    (days.chunk_by(|day, next| day + 1 == *next))
        .filter_map(|run| Timeline::new(date(run[0]), date(run[run.len() - 1])))
        .collect()
}

/// Returns the days from the start of the first total to the end of the last.
pub(super) fn span(totals: &[Total]) -> Option<Timeline> {
    Timeline::new(totals.first()?.period.first(), totals.last()?.period.last())
}

pub(super) fn sum(totals: &[Total]) -> f64 {
    totals.iter().map(|total| total.value).sum()
}
