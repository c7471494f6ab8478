//! Signs that a country's reports lack doses, which would count its vaccinated as unprotected.

use super::inputs::Given;
use super::ledger::Ledger;
use super::pool::Pool;
use crate::age::{AgeBand, ByYear};
use crate::calendar::{Date, days_between};
use crate::vaccine::Dose;

/// A roll-out that begins more days than this after the pooled countries' is in doubt.
const LATEST_START: i32 = 56;

/// Adults of these ages were offered a vaccine everywhere.
const ADULTS: AgeBand = AgeBand::new(30, 89);

pub(super) fn late_start(ledger: &Ledger, pool: &Pool, last: Date) -> Option<String> {
    let (usual, own) = (pool.usual_start()?, ledger.first_dose());
    (days_between(usual, own.unwrap_or(last)) > LATEST_START).then(|| {
        let until = own.map_or(format!("up to {last}"), |own| format!("before {own}"));
        format!(
            "no doses are reported {until}, though the countries in `dose_pool` began about {usual}; \
             everyone counts as unvaccinated until then"
        )
    })
}

/// Looks at every row, also after the last day, since an age group's turn may come later.
pub(super) fn missing_ages(rows: &[Given]) -> Option<String> {
    let has_band = |age: &u8| {
        let mut bands = rows.iter().filter_map(|row| row.band);
        bands.any(|band| band.years().contains(age))
    };
    let first = ADULTS.years().find(|age| !has_band(age))?;
    Some(format!(
        "no doses are reported for age {first}, so everyone in that age band counts as unvaccinated"
    ))
}

/// The rows by age hold fewer first doses than the all-age rows.
pub(super) struct Shortfall {
    /// So many doses are missing that the results themselves are in doubt.
    pub is_grave: bool,
    pub message: String,
}

pub(super) fn shortfall(ledger: &Ledger, population: &ByYear) -> Option<Shortfall> {
    let (mut by_age, mut all_ages) = (0.0, 0.0);
    for (slot, counts) in &ledger.0 {
        match slot.band {
            Some(_) => by_age += counts.total(Dose::First),
            None => all_ages += counts.total(Dose::First),
        }
    }
    let people: f64 = population.group_sums().0.iter().sum();
    let share = by_age / all_ages;
    (share < 0.95 && all_ages - by_age > 0.01 * people).then(|| {
        let text = format!(
            "the rows by age hold only {:.0}% of the first doses in the all-age rows, \
             and the rest are not counted",
            100.0 * share
        );
        Shortfall {
            is_grave: share < 0.85,
            message: text,
        }
    })
}
