//! The run of days that every daily series covers.

pub use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// Consecutive days, both ends included. Element `i` of a daily series belongs to day `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timeline {
    first: Date,
    last: Date,
}

impl Timeline {
    /// Returns the days from `first` to `last`, or `None` if `last` comes before `first`.
    pub fn new(first: Date, last: Date) -> Option<Self> {
        (first <= last).then_some(Self { first, last })
    }

    /// The days from the earlier of two dates to the later.
    pub fn between(one: Date, other: Date) -> Self {
        let (first, last) = (one.min(other), one.max(other));
        Self { first, last }
    }

    /// The days from the earliest of `dates` to the latest, if there are any.
    pub fn covering(dates: impl IntoIterator<Item = Date>) -> Option<Self> {
        let days = dates.into_iter().map(|date| Self::between(date, date));
        days.reduce(|a, b| Self::between(a.first.min(b.first), a.last.max(b.last)))
    }

    pub fn first(self) -> Date {
        self.first
    }

    pub fn last(self) -> Date {
        self.last
    }

    pub fn days(self) -> usize {
        days_between(self.first, self.last) as usize + 1
    }

    /// The date's place in a daily series, if it has one.
    pub fn index(self, date: Date) -> Option<usize> {
        (self.first..=self.last)
            .contains(&date)
            .then(|| days_between(self.first, date) as usize)
    }

    /// The date at a place in a daily series.
    pub fn date(self, index: usize) -> Date {
        add_days(self.first, index as i32)
    }

    pub fn dates(self) -> impl Iterator<Item = Date> {
        std::iter::successors(Some(self.first), |date| date.tomorrow().ok()).take(self.days())
    }
}

/// Counts the days from `from` to `to`. The count is negative if `to` comes first.
pub fn days_between(from: Date, to: Date) -> i32 {
    (to.duration_since(from).as_hours() / 24) as i32
}

/// The date `days` later, or earlier if negative; it stops at the calendar's ends.
pub fn add_days(date: Date, days: i32) -> Date {
    date.saturating_add(jiff::SignedDuration::from_hours(24 * i64::from(days)))
}
