//! One country's doses by period and band, and the typing of unknown products.

use std::collections::BTreeMap;

use super::inputs::Given;
use crate::age::{AgeBand, AgeGroup, OLDEST};
use crate::audit::Reported;
use crate::calendar::{Date, add_days};
use crate::vaccine::{ByDose, Dose, VaccineType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    pub first_day: Date,
    pub last_day: Date,
    pub band: Option<AgeBand>,
}

pub(super) const ADULTS: AgeBand = AgeBand::new(18, OLDEST);

/// Whether a band holds all adults, so that it says nothing of who was vaccinated first.
pub(super) fn holds_all_adults(band: AgeBand) -> bool {
    band.overlap(ADULTS) == Some(ADULTS)
}

impl Slot {
    /// The Monday of the week in which the period begins.
    pub fn week(self) -> Date {
        add_days(
            self.first_day,
            -i32::from(self.first_day.weekday().to_monday_zero_offset()),
        )
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub typed: ByDose<f64>,
    /// These are the first and the second doses whose product is unknown.
    pub unknown: [f64; 2],
}

impl Counts {
    fn known(&self, dose: Dose) -> f64 {
        self.typed[(VaccineType::A, dose)] + self.typed[(VaccineType::B, dose)]
    }

    pub fn total(&self, dose: Dose) -> f64 {
        self.known(dose) + self.unknown[dose as usize]
    }

    /// Adds a `share` of the `other` counts of one dose.
    pub fn add(&mut self, other: &Self, dose: Dose, share: f64) {
        self.unknown[dose as usize] += share * other.unknown[dose as usize];
        for kind in VaccineType::ALL.map(|vaccine| (vaccine, dose)) {
            self.typed[kind] += share * other.typed[kind];
        }
    }

    /// Type B's share of the doses whose product is known.
    pub fn share_b(&self, dose: Dose) -> Option<f64> {
        let known = self.known(dose);
        (known > 0.0).then(|| (self.typed[(VaccineType::B, dose)] / known).clamp(0.0, 1.0))
    }
}

#[derive(Clone)]
pub(super) struct Ledger(pub BTreeMap<Slot, Counts>);

impl Ledger {
    pub fn new(rows: &[Given], until: Date) -> Self {
        let mut slots = BTreeMap::<Slot, Counts>::new();
        for row in rows.iter().filter(|row| row.first_day <= until) {
            let slot = Slot {
                first_day: row.first_day,
                last_day: row.last_day,
                band: row.band,
            };
            let counts = slots.entry(slot).or_default();
            match row.vaccine {
                Some(vaccine) => counts.typed[(vaccine, row.dose)] += row.count,
                None => counts.unknown[row.dose as usize] += row.count,
            }
        }
        Self(slots)
    }

    pub fn span(&self) -> Option<(Date, Date)> {
        let last = self.0.keys().map(|slot| slot.last_day).max()?;
        Some((self.0.keys().next()?.first_day, last))
    }

    /// The Monday from which the roll-out's weeks count.
    pub fn first_week(&self) -> Option<Date> {
        self.0.keys().next().map(|slot| slot.week())
    }

    /// The first day of the first period with any doses.
    pub fn first_dose(&self) -> Option<Date> {
        let has_doses = |counts: &Counts| Dose::ALL.iter().any(|&dose| counts.total(dose) > 0.0);
        let first = self.0.iter().find(|(_, counts)| has_doses(counts));
        first.map(|(slot, _)| slot.first_day)
    }

    /// The bands that reach beyond the youngest age group.
    fn adult_bands(&self) -> impl Iterator<Item = AgeBand> {
        let bands = self.0.keys().filter_map(|slot| slot.band);
        bands.filter(|band| band.last() > AgeGroup::Under40.band().last())
    }

    /// Whether the rows by age count the adults. If not, the all-age rows are the ones in use.
    pub fn has_adult_rows(&self) -> bool {
        self.adult_bands().next().is_some()
    }

    /// Rows for children alone, or for all adults at once, are no split by age.
    pub fn has_age_split(&self) -> bool {
        self.adult_bands().any(|band| !holds_all_adults(band))
    }

    /// The rows by age, or else the all-age rows, as the checks take them.
    pub fn reported(&self, by_age: bool) -> Vec<Reported> {
        let in_use = self
            .0
            .iter()
            .filter(|(slot, _)| slot.band.is_some() == by_age);
        let rows = in_use.map(|(slot, counts)| {
            let band = slot.band.unwrap_or(AgeBand::ALL);
            let doses = Dose::ALL.map(|dose| counts.total(dose));
            Reported::new([slot.first_day, slot.last_day], band, doses)
        });
        rows.collect()
    }
}
