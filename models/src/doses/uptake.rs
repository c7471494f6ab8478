//! The pattern of ages in a roll-out, week by week.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use crate::age::{AgeBand, ByYear};
use crate::calendar::days_between;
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

/// A mean over countries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    pub fn get(&self) -> f64 {
        self.sum / f64::from(self.count.max(1))
    }
}

/// One country's doses per person by dose, week of its roll-out and index in [`BANDS`].
pub(super) struct RollOut(BTreeMap<(Dose, i32, usize), f64>);

impl RollOut {
    pub fn of(ledger: &Ledger, population: &ByYear) -> Self {
        let mut per_person = BTreeMap::new();
        for (slot, counts) in &ledger.0 {
            let Some((reported, start)) = slot.band.zip(ledger.first_week()) else {
                continue;
            };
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
        Self(per_person)
    }
}

/// The mean doses per person of several countries in each of [`BANDS`], by week of the roll-out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Uptake(BTreeMap<(Dose, i32), [Mean; 7]>);

impl Uptake {
    pub fn of<'a>(donors: impl IntoIterator<Item = &'a RollOut>) -> Self {
        let mut uptake = Self::default();
        for (&(dose, week, index), &doses) in donors.into_iter().flat_map(|donor| &donor.0) {
            uptake.0.entry((dose, week)).or_default()[index].add(doses);
        }
        uptake
    }

    /// The doses per person in the nearest week of the roll-out in which `ages` were given any.
    pub fn of_week(&self, week: i32, dose: Dose, ages: AgeBand) -> Option<[f64; 7]> {
        let has_doses =
            |(band, mean): (&AgeBand, &Mean)| mean.sum > 0.0 && band.overlap(ages).is_some();
        let weeks = self.0.range((dose, i32::MIN)..=(dose, i32::MAX));
        weeks
            .filter(|(_, bands)| BANDS.iter().zip(*bands).any(has_doses))
            .min_by_key(|&(&(_, other), _)| (other - week).abs())
            .map(|(_, bands)| bands.map(|mean| mean.get().max(0.0)))
    }
}
