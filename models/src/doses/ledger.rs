//! One country's doses by period and band, and the typing of unknown products.

use std::collections::BTreeMap;

use super::inputs::Given;
use crate::age::{AgeBand, AgeGroup};
use crate::calendar::{Date, add_days};
use crate::vaccine::{ByDose, Dose, VaccineType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    pub first_day: Date,
    pub last_day: Date,
    pub band: Option<AgeBand>,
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

    /// Type B's share of the doses whose product is known.
    pub fn share_b(&self, dose: Dose) -> Option<f64> {
        let known = self.known(dose);
        (known > 0.0).then(|| (self.typed[(VaccineType::B, dose)] / known).clamp(0.0, 1.0))
    }
}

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

    /// A row for children alone is no split by age.
    pub fn has_age_split(&self) -> bool {
        self.0
            .keys()
            .filter_map(|slot| slot.band)
            .any(|band| band.last() > AgeGroup::Under40.band().last())
    }
}
