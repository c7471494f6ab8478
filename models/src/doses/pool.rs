//! What other countries' reports say, for the countries whose own leave it out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::inputs::Given;
use super::ledger::Ledger;
use crate::age::{AgeBand, ByYear};
use crate::calendar::{Date, days_between};
use crate::vaccine::Dose;

/// The bands over which all-age doses are shared out: ECDC's.
pub(super) const BANDS: [AgeBand; 7] = [
    AgeBand::new(0, 17),
    AgeBand::new(18, 24),
    AgeBand::new(25, 49),
    AgeBand::new(50, 59),
    AgeBand::new(60, 69),
    AgeBand::new(70, 79),
    AgeBand::new(80, 100),
];

/// A country whose reports go into the pool.
pub struct Member {
    pub rows: Vec<Given>,
    /// A country that also lends the age pattern of its roll-out has its population here.
    pub donor: Option<ByYear>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn get(&self) -> f64 {
        self.sum / f64::from(self.count.max(1))
    }
}

/// The mean mix of products and pattern of ages over several countries, which fills gaps in others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pool {
    /// Type B's share by week, dated by its Monday.
    share_b: BTreeMap<(Option<AgeBand>, Dose), BTreeMap<Date, Mean>>,
    /// Doses per person in each of [`BANDS`], by week of the roll-out.
    uptake: BTreeMap<(Dose, i32), [Mean; 7]>,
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
        for (member, ledger) in members.iter().zip(&ledgers) {
            if let Some(population) = member.donor.as_ref().filter(|_| ledger.has_age_split()) {
                pool.add_donor(ledger, population);
            }
        }
        pool
    }

    pub(super) fn of_types<'a>(ledgers: impl IntoIterator<Item = &'a Ledger>) -> Self {
        let mut pool = Self::default();
        for (slot, counts) in ledgers.into_iter().flat_map(|ledger| &ledger.0) {
            for dose in Dose::ALL {
                if let Some(share) = counts.share_b(dose) {
                    let weeks = pool.share_b.entry((slot.band, dose)).or_default();
                    weeks.entry(slot.week()).or_default().add(share);
                }
            }
        }
        pool
    }

    fn add_donor(&mut self, ledger: &Ledger, population: &ByYear) {
        let Some(start) = ledger.first_week() else {
            return;
        };
        let mut per_person = BTreeMap::<(Dose, i32, usize), f64>::new();
        for (slot, counts) in &ledger.0 {
            let Some(reported) = slot.band else { continue };
            let week = days_between(start, slot.week()) / 7;
            for (index, &band) in BANDS.iter().enumerate() {
                let Some(part) = band.overlap(reported) else {
                    continue;
                };
                let each = population.sum(part) / population.sum(reported) / population.sum(band);
                for dose in Dose::ALL.into_iter().filter(|_| each.is_finite()) {
                    *per_person.entry((dose, week, index)).or_default() +=
                        each * counts.total(dose);
                }
            }
        }
        for ((dose, week, index), doses) in per_person {
            self.uptake.entry((dose, week)).or_default()[index].add(doses);
        }
    }

    /// The median day on which a roll-out began.
    pub(super) fn usual_start(&self) -> Option<Date> {
        self.starts.get(self.starts.len() / 2).copied()
    }

    /// From the pooled band that shares most years with `band`, in the nearest week that has one.
    pub(super) fn share_b(&self, week: Date, band: Option<AgeBand>, dose: Dose) -> Option<f64> {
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

    /// The donors' doses per person in the nearest week of the roll-out in which they gave any.
    pub(super) fn uptake(&self, week: i32, dose: Dose) -> Option<[f64; 7]> {
        let weeks = self.uptake.range((dose, i32::MIN)..=(dose, i32::MAX));
        weeks
            .filter(|(_, bands)| bands.iter().any(|mean| mean.sum > 0.0))
            .min_by_key(|&(&(_, other), _)| (other - week).abs())
            .map(|(_, bands)| bands.map(|mean| mean.get().max(0.0)))
    }
}
