//! From reported doses to daily doses per person by age group, vaccine type and dose.

mod ages;
mod doubts;
mod inputs;
mod ledger;
mod pool;
mod products;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::age::{ByGroup, ByYear};
use crate::calendar::{Date, Timeline};
use crate::error::ModelError;
use crate::repair::Repair;
use crate::vaccine::{ByDose, Dose};

pub use inputs::{Given, Peculiarities};
use ledger::Ledger;
pub use pool::{Member, Pool};

/// Days from a dose until it protects.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lags {
    pub first: u16,
    pub second: u16,
}

impl Default for Lags {
    fn default() -> Self {
        Self {
            first: 28,
            second: 14,
        }
    }
}

/// One country's cleaned doses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doses {
    pub timeline: Timeline,
    /// Cumulative doses per person, by the day they were given.
    pub given: ByGroup<ByDose<Vec<f64>>>,
    /// The last day that any report in use covers.
    pub last_report: Option<Date>,
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// Warnings that put the results themselves in doubt.
    pub cautions: Vec<String>,
}

impl Doses {
    /// Cumulative doses per person, by the day they take effect.
    pub fn effective(&self, lags: Lags) -> ByGroup<ByDose<Vec<f64>>> {
        ByGroup::from_fn(|group| {
            ByDose::from_fn(|vaccine, dose| {
                let lag = match dose {
                    Dose::First => lags.first,
                    Dose::Second => lags.second,
                };
                let given = &self.given[group][(vaccine, dose)];
                let waiting = std::iter::repeat_n(0.0, lag.into());
                waiting
                    .chain(given.iter().copied())
                    .take(given.len())
                    .collect()
            })
        })
    }
}

/// Types every dose, gives it an age and spreads it over its days.
/// Reports that begin after the timeline's end are not looked at.
pub fn clean(
    rows: &[Given],
    peculiarities: &Peculiarities,
    population: &ByYear,
    pool: &Pool,
    timeline: Timeline,
) -> Result<Doses, ModelError> {
    let mut repairs = Vec::new();
    let mut ledger = Ledger::new(rows, timeline.last());
    let by_age = ledger.has_age_split();
    let in_use = ledger.0.keys().filter(|slot| slot.band.is_some() == by_age);
    let last_report = in_use.map(|slot| slot.last_day).max();
    let mut warnings = Vec::new();
    let mut cautions = Vec::from_iter(doubts::late_start(&ledger, pool, timeline.last()));
    if by_age {
        cautions.extend(doubts::missing_ages(rows));
        match doubts::shortfall(&ledger, population) {
            Some(shortfall) if shortfall.is_grave => cautions.push(shortfall.message),
            Some(shortfall) => warnings.push(shortfall.message),
            None => {}
        }
    } else if ledger.first_dose().is_some() {
        let text = "the doses have no ages, which are borrowed from other countries; \
                    the burden may lie well outside its interval";
        match peculiarities.backlog_until {
            Some(until) => {
                cautions.push(format!("{text}. The ages come with a backlog by {until}"))
            }
            None => warnings.push(text.into()),
        }
    }
    ledger.type_unknown(peculiarities, pool, by_age, &mut repairs)?;
    if !by_age {
        ages::borrow(&mut ledger, population, pool, &mut repairs)?;
    } else if let Some(until) = peculiarities.backlog_until {
        ages::spread_backlog(&mut ledger, until, &mut repairs)?;
    }
    let given = ages::per_person(&ledger, population, &peculiarities.uptake, timeline)?;
    Ok(Doses {
        timeline,
        given,
        last_report,
        repairs,
        warnings,
        cautions,
    })
}
