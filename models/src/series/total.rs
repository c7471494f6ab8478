//! Counts of all ages over periods, and the days that they cover.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::calendar::{Date, Timeline, add_days, days_between};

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

    /// One total for each of `counts`, on consecutive days from `first` on.
    pub fn daily(first: Date, counts: impl IntoIterator<Item = f64>) -> Vec<Self> {
        let dates = (0..).map(|day| add_days(first, day));
        let total = |(date, count)| Self::new(Timeline::between(date, date), count);
        dates.zip(counts).map(total).collect()
    }

    pub fn days(self) -> usize {
        self.period.days()
    }

    pub fn per_day(self) -> f64 {
        self.value / self.days() as f64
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

/// Each day's even share of the total that covers it, or NaN, from the first total's first day on.
pub fn by_day(totals: &[Total]) -> Vec<f64> {
    let mut daily = Vec::new();
    for total in totals {
        let start = days_between(totals[0].period.first(), total.period.first()) as usize;
        daily.resize(start, f64::NAN);
        daily.resize(start + total.days(), total.per_day());
    }
    daily
}

/// Returns the places in a daily series of those days of `period` that `timeline` has.
pub(crate) fn days_within(timeline: Timeline, period: Timeline) -> Range<usize> {
    let place = |days: i32| (days.max(0) as usize).min(timeline.days());
    let offset = |date| days_between(timeline.first(), date);
    place(offset(period.first()))..place(offset(period.last()) + 1)
}

/// Returns the unbroken runs of days for which `holds` is true of the day's place.
pub(crate) fn runs_where(timeline: Timeline, holds: impl Fn(usize) -> bool) -> Vec<Timeline> {
    let days = Vec::from_iter((0..timeline.days()).filter(|&day| holds(day)));
    (days.chunk_by(|day, next| day + 1 == *next))
        .map(|run| Timeline::between(timeline.date(run[0]), timeline.date(run[run.len() - 1])))
        .collect()
}

/// Returns the days from the start of the first total to the end of the last.
pub fn span(totals: &[Total]) -> Option<Timeline> {
    Timeline::new(totals.first()?.period.first(), totals.last()?.period.last())
}

pub(crate) fn sum(totals: &[Total]) -> f64 {
    totals.iter().map(|total| total.value).sum()
}
