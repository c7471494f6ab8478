//! Gives a vaccine type to doses whose product was not reported.

use std::collections::BTreeMap;

use super::inputs::{Peculiarities, Supplement};
use super::ledger::{Ledger, Slot};
use super::pool::Pool;
use crate::calendar::Date;
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};
use crate::vaccine::{Dose, VaccineType};

const POOLED: &str = "typed as the pooled countries' mean";

/// What can tell the type of an unknown product, from the best evidence to the worst.
pub(super) struct Evidence<'a> {
    stated: Option<VaccineType>,
    all_age_rows: Option<Pool>,
    other_source: Pool,
    pool: &'a Pool,
}

/// Type B's share of some doses, and the words for where it comes from.
struct Mix {
    share_b: f64,
    origin: &'static str,
}

impl<'a> Evidence<'a> {
    pub fn new(
        ledger: &Ledger,
        peculiarities: &Peculiarities,
        supplement: &Supplement,
        pool: &'a Pool,
        until: Date,
    ) -> Self {
        let totals = ledger.0.iter().filter(|(slot, _)| slot.band.is_none());
        let totals = Ledger(totals.map(|(&slot, &counts)| (slot, counts)).collect());
        Self {
            stated: peculiarities.unknown_type,
            all_age_rows: (peculiarities.types_from_all_ages).then(|| Pool::of_types([&totals])),
            other_source: Pool::of_types([&Ledger::new(&supplement.products, until)]),
            pool,
        }
    }

    fn mix(&self, slot: Slot, dose: Dose) -> Option<Mix> {
        let mix = |share_b, origin| Some(Mix { share_b, origin });
        let from = |pool: &Pool, origin| mix(pool.share_b(slot.week(), slot.band, dose)?, origin);
        match self.stated {
            Some(VaccineType::A) => mix(0.0, "taken as type A"),
            Some(VaccineType::B) => mix(1.0, "taken as type B"),
            None => (self.all_age_rows.as_ref())
                .and_then(|rows| from(rows, "typed as the country's all-age rows"))
                .or_else(|| {
                    from(
                        &self.other_source,
                        "typed as the country's rows in `inputs.dose_products`",
                    )
                })
                .or_else(|| from(self.pool, POOLED)),
        }
    }
}

impl Ledger {
    /// Gives a type to every unknown product, with a repair for each kind of evidence that served
    /// the rows in use, which are those `by_age` or else the all-age rows. Returns how many of their doses
    /// took the pool's mix.
    pub fn type_unknown(
        &mut self,
        evidence: &Evidence<'_>,
        by_age: bool,
        repairs: &mut Vec<Repair>,
    ) -> Result<f64, ModelError> {
        let mut imputed = BTreeMap::<&str, f64>::new();
        for (&slot, counts) in &mut self.0 {
            for dose in Dose::ALL {
                let unknown = std::mem::take(&mut counts.unknown[dose as usize]);
                if unknown == 0.0 {
                    continue;
                }
                let Mix { share_b, origin } = evidence.mix(slot, dose).ok_or_else(|| {
                    ModelError::Data(format!(
                        "doses from {} have no known product, and no country in `dose_pool` reports products to infer it from",
                        slot.first_day
                    ))
                })?;
                counts.typed[(VaccineType::B, dose)] += share_b * unknown;
                counts.typed[(VaccineType::A, dose)] += (1.0 - share_b) * unknown;
                if slot.band.is_some() == by_age {
                    *imputed.entry(origin).or_default() += unknown;
                }
            }
        }
        let pooled = imputed.get(POOLED).copied().unwrap_or(0.0);
        if let Some((first, last)) = self.span() {
            for (origin, doses) in imputed.into_iter().filter(|&(_, doses)| doses > 0.0) {
                let detail = format!("unknown products {origin}");
                repairs
                    .push(Repair::new(RepairKind::ProductsImputed, first, last, detail).of(doses));
            }
        }
        Ok(pooled)
    }
}
