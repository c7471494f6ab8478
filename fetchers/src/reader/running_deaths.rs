//! Deaths by period as the running totals that the paper's method cleans.

use std::collections::BTreeMap;

use flow_models::age::ByYear;
use flow_models::calendar::{Date, add_days};

use super::bands::{self, Bands};
use crate::records::{Ages, Count, Counts, CumulativeDeaths, Period};

#[derive(Default)]
pub struct RunningDeaths {
    pub rows: Vec<CumulativeDeaths>,
    /// These are in the one band of all ages.
    pub unknown_age: Vec<CumulativeDeaths>,
}

impl RunningDeaths {
    /// Adds up the `counts` that begin by `until`, in bands that hold throughout.
    ///
    /// Every total after a missing period would be too low, so the first such period is the error.
    pub fn of(counts: &Counts, people: &ByYear, until: Date) -> Result<Self, Period> {
        let rows = &counts.rows[..counts.rows.partition_point(|it| it.period.first <= until)];
        let ages = |row: &Count| Bands::from_iter(row.by_age.iter().map(|band| band.ages));
        let steady = bands::merged(&rows.iter().flat_map(ages).collect());
        let never_given = bands::gaps(&steady);
        let mut sums = BTreeMap::from_iter(steady.iter().chain(&never_given).map(|&it| (it, 0.0)));
        let count = |value, ages: Ages| counts.unit.count(value, people.sum(ages.into()));
        let (mut running, mut unknown, mut next) = (Self::default(), 0.0, None);
        for row in rows {
            if let Some(first) = next.filter(|&next| next < row.period.first) {
                let last = add_days(row.period.first, -1);
                return Err(Period { first, last });
            }
            let has_every_band = !steady.is_empty() && bands::gaps(&ages(row)) == never_given;
            let mut of_bands = 0.0;
            for (&wide, sum) in &mut sums {
                let within = row
                    .by_age
                    .iter()
                    .filter(|it| bands::share_an_age(it.ages, wide));
                let deaths: f64 = within.map(|it| count(it.value, it.ages)).sum();
                (*sum, of_bands) = (*sum + deaths, of_bands + deaths);
            }
            match row.all_ages.map(|all| count(all, Ages::ALL)) {
                Some(all) if steady.is_empty() => *sums.entry(Ages::ALL).or_default() += all,
                Some(all) => unknown += (all - of_bands).max(row.unknown_age),
                None if has_every_band => {}
                None => return Err(row.period),
            }
            let date = row.period.last;
            let total = |(&ages, &deaths): (&Ages, &f64)| CumulativeDeaths { date, ages, deaths };
            running.rows.extend(sums.iter().map(total));
            running.unknown_age.push(total((&Ages::ALL, &unknown)));
            next = Some(add_days(date, 1));
        }
        Ok(running)
    }
}
