//! What other countries' reports say, for the countries whose own leave it out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::borrowing_errors::{BorrowingErrors, Donor};
use super::inputs::Given;
use super::ledger::{Ledger, holds_all_adults};
use super::uptake::{Mean, Uptake};
use crate::age::{AgeBand, ByYear};
use crate::calendar::{Date, days_between};
use crate::vaccine::Dose;

/// A country whose reports go into the pool.
pub struct Member {
    pub rows: Vec<Given>,
    /// A country that also lends the age pattern of its roll-out has its population here.
    pub donor: Option<ByYear>,
}

/// The mean mix of products and pattern of ages over several countries, which fills gaps in others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pool {
    /// Type B's share by week, dated by its Monday.
    share_b: BTreeMap<(Option<AgeBand>, Dose), BTreeMap<Date, Mean>>,
    pub(super) uptake: Uptake,
    pub(super) errors: BorrowingErrors,
    /// The donors' first doses per person by the last day.
    coverage: Mean,
    /// The day of each country's first dose, in order.
    starts: Vec<Date>,
}

impl Pool {
    /// Pools the reports that begin by `until`.
    pub fn new(members: &[Member], until: Date) -> Self {
        let ledgers: Vec<_> = members
            .iter()
            .map(|member| Ledger::new(&member.rows, until))
            .collect();
        let mut pool = Self::of_types(&ledgers);
        pool.starts = ledgers.iter().filter_map(Ledger::first_dose).collect();
        pool.starts.sort();
        let donors = members.iter().zip(&ledgers).filter_map(|(member, ledger)| {
            let population = member.donor.as_ref().filter(|_| ledger.has_age_split())?;
            Some(Donor::new(ledger, population))
        });
        let donors = Vec::from_iter(donors);
        pool.uptake = Uptake::of(donors.iter().map(|donor| &donor.roll_out));
        pool.errors = BorrowingErrors::among(&donors);
        donors
            .iter()
            .for_each(|it| pool.coverage.add(it.coverage()));
        pool
    }

    pub(super) fn of_types<'a>(ledgers: impl IntoIterator<Item = &'a Ledger>) -> Self {
        let mut pool = Self::default();
        for (slot, counts) in ledgers.into_iter().flat_map(|ledger| &ledger.0) {
            for dose in Dose::ALL {
                if let Some(share) = counts.share_b(dose) {
                    let weeks = pool.share_b.entry((telling(slot.band), dose)).or_default();
                    weeks.entry(slot.week()).or_default().add(share);
                }
            }
        }
        pool
    }

    pub(super) fn usual_coverage(&self) -> f64 {
        self.coverage.get()
    }

    /// The median day on which a roll-out began.
    pub(super) fn usual_start(&self) -> Option<Date> {
        self.starts.get(self.starts.len() / 2).copied()
    }

    /// From the pooled band that shares most years with `band`, in the nearest week that has one.
    pub(super) fn share_b(&self, week: Date, band: Option<AgeBand>, dose: Dose) -> Option<f64> {
        let band = telling(band);
        let shared_years = |pooled: Option<AgeBand>| match (pooled, band) {
            _ if pooled == band => Some(usize::MAX),
            (Some(pooled), Some(band)) => pooled.overlap(band).map(|part| part.years().len()),
            _ => Some(0),
        };
        let candidates = self
            .share_b
            .iter()
            .filter(|((_, pooled), _)| *pooled == dose);
        let scored =
            candidates.filter_map(|(&(pooled, _), weeks)| Some((shared_years(pooled)?, weeks)));
        let (_, weeks) = scored.rev().max_by_key(|&(years, _)| years)?;
        let around = weeks
            .range(..=week)
            .next_back()
            .into_iter()
            .chain(weeks.range(week..).next());
        around
            .min_by_key(|&(&other, _)| days_between(week, other).abs())
            .map(|(_, mean)| mean.get())
    }
}

/// A band of all adults says no more about the mix of products than an all-age row does.
fn telling(band: Option<AgeBand>) -> Option<AgeBand> {
    band.filter(|&band| !holds_all_adults(band))
}
