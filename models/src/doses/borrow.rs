//! Gives doses without ages those of the donor countries.

use super::ledger::{Ledger, Slot, holds_all_adults};
use super::uptake::{BANDS, Uptake};
use crate::age::{AgeBand, ByYear};
use crate::calendar::days_between;
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};
use crate::vaccine::{Dose, VaccineType};

/// Shares out the rows for all adults, or else the all-age rows, by population × the donors' doses
/// per person in the same week of the roll-out.
pub(super) fn borrow(
    ledger: &mut Ledger,
    population: &ByYear,
    donors: &Uptake,
    repairs: &mut Vec<Repair>,
) -> Result<(), ModelError> {
    let Some((start, (first, last))) = ledger.first_week().zip(ledger.span()) else {
        return Ok(());
    };
    let of_adults = ledger.has_adult_rows();
    let (mut shared, mut unused) = (0.0, 0.0);
    for (slot, counts) in std::mem::take(&mut ledger.0) {
        for dose in Dose::ALL.into_iter().filter(|&it| counts.total(it) != 0.0) {
            let whole = match slot.band {
                None if of_adults => continue,
                None => AgeBand::ALL,
                Some(band) if holds_all_adults(band) => band,
                Some(_) if of_adults => {
                    ledger.0.entry(slot).or_default().add(&counts, dose, 1.0);
                    continue;
                }
                Some(_) => {
                    unused += counts.total(dose);
                    continue;
                }
            };
            let uptake = donors.of_week(days_between(start, slot.week()) / 7, dose, whole);
            let weights = weights(whole, uptake.unwrap_or_default(), population)?;
            let sum: f64 = weights.iter().map(|(_, weight)| weight).sum();
            for (band, weight) in weights {
                let band = Some(band);
                let part = ledger.0.entry(Slot { band, ..slot }).or_default();
                for kind in VaccineType::ALL.map(|vaccine| (vaccine, dose)) {
                    part.typed[kind] += counts.typed[kind] * weight / sum;
                }
            }
            shared += counts.total(dose);
        }
    }
    let whose = if of_adults { "adults'" } else { "all-age" };
    let detail = format!("{whose} doses shared out as in the donor countries");
    repairs.push(Repair::new(RepairKind::AgesImputed, first, last, detail).of(shared));
    if unused > 0.0 {
        let detail = "rows for the young alone are not used, as the all-age rows are shared out over every age";
        repairs.push(Repair::new(RepairKind::Excluded, first, last, detail).of(unused));
    }
    Ok(())
}

/// The parts of the `whole` band, each with the doses that the donors' `uptake` would give it.
fn weights(
    whole: AgeBand,
    uptake: [f64; 7],
    population: &ByYear,
) -> Result<Vec<(AgeBand, f64)>, ModelError> {
    let parts = BANDS.iter().zip(uptake).filter_map(|(band, uptake)| {
        let part = band.overlap(whole)?;
        Some((part, uptake * population.sum(part)))
    });
    let parts = Vec::from_iter(parts);
    match parts.iter().any(|&(_, weight)| weight > 0.0) {
        true => Ok(parts),
        false => Err(ModelError::Data(
            "the doses have no ages, and no country in `dose_pool.donors` reports doses by age to borrow the ages from".into(),
        )),
    }
}
