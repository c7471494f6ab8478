//! Chooses the dates as of which a history repeats the analysis.

use std::num::NonZeroU16;

use flow_models::calendar::{Date, Timeline};
use jiff::ToSpan;

use crate::error::{Error, Result};

/// By default a history reaches back 52 weeks.
const DEFAULT_DAYS_BACK: i32 = 364;

/// By default the earliest analysis still has half a year of data to fit.
const LEAST_DAYS_OF_DATA: i32 = 180;

/// Counts back from the timeline's last day in steps of `every` days, no further than `from`.
/// The dates are returned earliest first.
pub fn of_history(timeline: &Timeline, from: Option<Date>, every: NonZeroU16) -> Result<Vec<Date>> {
    let last = timeline.last();
    let from = from.unwrap_or_else(|| default_start(timeline));
    let mut dates: Vec<Date> = last
        .series(-i32::from(every.get()).days())
        .take_while(|&date| date >= from)
        .collect();
    dates.reverse();
    if dates.len() < 2 {
        return Err(Error::usage(format!(
            "a history needs two dates {every} days apart, and they do not fit between {from} and {last}"
        ))
        .hint("choose an earlier --from or a smaller --every"));
    }
    Ok(dates)
}

fn default_start(timeline: &Timeline) -> Date {
    let year_back = timeline.last().saturating_sub(DEFAULT_DAYS_BACK.days());
    year_back.max(timeline.first().saturating_add(LEAST_DAYS_OF_DATA.days()))
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn dates(last: Date, from: Option<Date>, every: u16) -> Result<Vec<Date>> {
        let timeline = Timeline::new(date(2020, 1, 1), last).unwrap();
        of_history(&timeline, from, NonZeroU16::new(every).unwrap())
    }

    #[test]
    fn dates_count_back_from_the_last_day() {
        let chosen = dates(date(2020, 3, 31), Some(date(2020, 3, 5)), 10).unwrap();
        assert_eq!(chosen, [11, 21, 31].map(|day| date(2020, 3, day)));
    }

    #[test]
    fn the_default_reaches_back_a_year_but_leaves_half_a_year_of_data() {
        assert_eq!(
            dates(date(2021, 12, 31), None, 1).unwrap()[0],
            date(2021, 1, 1)
        );
        assert_eq!(
            dates(date(2020, 12, 31), None, 1).unwrap()[0],
            date(2020, 6, 29)
        );
    }

    #[test]
    fn a_single_date_is_wrong_usage() {
        assert!(dates(date(2020, 7, 10), None, 28).unwrap_err().usage);
    }
}
