//! The weeks in which the made-up doses and sequences are reported.

use jiff::civil::Weekday;

use crate::calendar::{Date, Timeline};

/// A whole ISO week within a timeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Week {
    pub sunday: Date,
    /// The Sunday's place in a daily series.
    pub last_day: usize,
}

impl Week {
    /// Returns every whole week, in order.
    pub fn all(timeline: Timeline) -> Vec<Self> {
        let days = timeline.dates().enumerate().skip(6);
        days.filter(|(_, date)| date.weekday() == Weekday::Sunday)
            .map(|(last_day, sunday)| Self { sunday, last_day })
            .collect()
    }

    /// The week's places in a daily series.
    pub fn days(self) -> std::ops::RangeInclusive<usize> {
        self.last_day - 6..=self.last_day
    }
}
