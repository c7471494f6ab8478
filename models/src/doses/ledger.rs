//! One country's doses by period and band, and the typing of unknown products.

use std::collections::BTreeMap;

use super::{Given, Peculiarities, Pool};
use crate::age::{AgeBand, AgeGroup};
use crate::calendar::{Date, add_days};
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};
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
    /// By dose.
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

    /// Gives a type to every unknown product in the rows by age, or else in the all-age rows.
    pub fn type_unknown(
        &mut self,
        peculiarities: &Peculiarities,
        pool: &Pool,
        by_age: bool,
        repairs: &mut Vec<Repair>,
    ) -> Result<(), ModelError> {
        let own = peculiarities
            .types_from_all_ages
            .then(|| Pool::of_types([&*self]));
        let mut imputed = 0.0;
        for (slot, counts) in &mut self.0 {
            for dose in Dose::ALL {
                let unknown = counts.unknown[dose as usize];
                if unknown == 0.0 {
                    continue;
                }
                let stated = peculiarities
                    .unknown_type
                    .map(|vaccine| f64::from(vaccine == VaccineType::B));
                let share_b = stated
                    .or_else(|| own.as_ref()?.share_b(slot.week(), None, dose))
                    .or_else(|| pool.share_b(slot.week(), slot.band, dose))
                    .ok_or_else(|| {
                        ModelError::Data(format!(
                            "doses from {} have no known product, and no pooled country reports one",
                            slot.first_day
                        ))
                    })?;
                counts.typed[(VaccineType::B, dose)] += share_b * unknown;
                counts.typed[(VaccineType::A, dose)] += (1.0 - share_b) * unknown;
                counts.unknown[dose as usize] = 0.0;
                if slot.band.is_some() == by_age {
                    imputed += unknown;
                }
            }
        }
        if let Some((first, last)) = self.span().filter(|_| imputed > 0.0) {
            let detail = match (peculiarities.unknown_type, own) {
                (Some(vaccine), _) => format!("unknown products taken as type {vaccine}"),
                (None, Some(_)) => "unknown products typed as the country's all-age rows".into(),
                (None, None) => "unknown products typed as the pooled countries' mean".into(),
            };
            repairs.push(Repair::new(RepairKind::ProductsImputed, first, last, detail).of(imputed));
        }
        Ok(())
    }
}
