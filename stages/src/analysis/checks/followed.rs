//! The deaths that were reported after the last day of the analysis.

use flow_fetchers::records::CumulativeDeaths;
use flow_models::calendar::{Date, days_between};
use serde::{Deserialize, Serialize};

/// A shorter time says nothing about an estimate of all that could follow.
const SHORTEST_DAYS: i32 = 90;

/// The running total on the last day is taken from a report that is at most this much older.
const OLDEST_REPORT_DAYS: i32 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Followed {
    /// The source's last date.
    pub until: Date,
    pub deaths: f64,
}

impl Followed {
    /// What the all-age running `totals`, which come earliest first, add after `last_day`.
    pub fn of(totals: &[CumulativeDeaths], last_day: Date) -> Option<Self> {
        let before = totals.iter().rfind(|row| row.date <= last_day)?;
        let latest = totals.last()?;
        let is_known = days_between(before.date, last_day) <= OLDEST_REPORT_DAYS
            && days_between(last_day, latest.date) >= SHORTEST_DAYS;
        is_known.then_some(Self {
            until: latest.date,
            deaths: latest.deaths - before.deaths,
        })
    }
}

#[cfg(test)]
mod tests {
    use flow_fetchers::records::Ages;
    use jiff::civil::date;

    use super::*;

    #[test]
    fn deaths_are_counted_from_the_last_day_if_the_source_spans_it_and_goes_on() {
        let rows = [
            (date(2021, 1, 1), 10.0),
            (date(2021, 3, 1), 40.0),
            (date(2021, 9, 1), 100.0),
        ];
        let totals = rows.map(|(date, deaths)| CumulativeDeaths {
            date,
            ages: Ages::ALL,
            deaths,
        });
        let after = |last_day| Followed::of(&totals, last_day).map(|it| it.deaths);
        assert_eq!(after(date(2021, 3, 4)), Some(60.0));
        assert_eq!(after(date(2021, 4, 1)), None);
        assert_eq!(after(date(2021, 9, 1)), None);
    }
}
