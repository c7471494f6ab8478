//! Gives a vaccine type to doses whose product was not reported.

use super::inputs::Peculiarities;
use super::ledger::Ledger;
use super::pool::Pool;
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};
use crate::vaccine::{Dose, VaccineType};

impl Ledger {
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
                            "doses from {} have no known product, and no country in `dose_pool` reports products to infer it from",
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
