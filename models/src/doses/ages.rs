//! Spreads doses over their days and over the single years of their bands.

use std::collections::BTreeMap;

use super::ledger::{Ledger, Slot};
use crate::age::{AgeBand, ByGroup, ByYear};
use crate::calendar::{Date, Timeline, days_between};
use crate::error::ModelError;
use crate::repair::{Repair, RepairKind};
use crate::vaccine::ByDose;

/// Spreads each band's total up to `until` back along the all-age rows of its type and dose.
pub(super) fn spread_backlog(
    ledger: &mut Ledger,
    until: Date,
    repairs: &mut Vec<Repair>,
) -> Result<(), ModelError> {
    let mut backlog = BTreeMap::<AgeBand, ByDose<f64>>::new();
    let mut guide = Vec::new();
    for (&slot, counts) in ledger
        .0
        .iter_mut()
        .filter(|(slot, _)| slot.first_day <= until)
    {
        let Some(band) = slot.band else {
            guide.push((slot, counts.typed));
            continue;
        };
        let total = backlog.entry(band).or_default();
        for (kind, count) in std::mem::take(&mut counts.typed).iter() {
            total[kind] += count;
        }
    }
    let mut moved = 0.0;
    for (&band, totals) in &backlog {
        for (kind, &total) in totals.iter().filter(|&(_, &total)| total != 0.0) {
            let whole: f64 = guide.iter().map(|(_, counts)| counts[kind]).sum();
            if whole <= 0.0 {
                return Err(ModelError::Data(format!(
                    "the backlog of doses by age cannot be spread over time, because no all-age doses of type {}, dose {} are reported up to {until}",
                    kind.0, kind.1
                )));
            }
            for &(slot, counts) in &guide {
                let part = ledger
                    .0
                    .entry(Slot {
                        band: Some(band),
                        ..slot
                    })
                    .or_default();
                part.typed[kind] += total * counts[kind] / whole;
            }
            moved += total;
        }
    }
    if let Some((first, _)) = guide.first().filter(|_| moved > 0.0) {
        let detail = "doses by age reported at once, spread back along the all-age rows";
        repairs
            .push(Repair::new(RepairKind::BacklogSpread, first.first_day, until, detail).of(moved));
    }
    Ok(())
}

/// Cumulative doses per person from the rows by age.
pub(super) fn per_person(
    ledger: &Ledger,
    population: &ByYear,
    uptake: &[(AgeBand, f64)],
    timeline: Timeline,
) -> Result<ByGroup<ByDose<Vec<f64>>>, ModelError> {
    let relative = |age: u8| match uptake.iter().find(|(band, _)| band.years().contains(&age)) {
        Some(&(_, uptake)) => uptake,
        None => f64::from(uptake.is_empty()),
    };
    let weights = ByYear::from_fn(|age| population[age] * relative(age));
    let people = population.group_sums();
    let mut splits = BTreeMap::new();
    let mut daily = ByGroup::from_fn(|_| ByDose::from_fn(|_, _| vec![0.0; timeline.days()]));
    for (slot, counts) in &ledger.0 {
        let Some(band) = slot.band else { continue };
        let Some(first) = timeline.index(slot.first_day) else {
            if counts.typed.iter().all(|(_, &count)| count == 0.0) {
                continue;
            }
            return Err(ModelError::Data(format!(
                "doses were given from {}, before the analysis starts on {}",
                slot.first_day,
                timeline.first()
            )));
        };
        let days = days_between(slot.first_day, slot.last_day).max(0) as usize + 1;
        let split: &ByGroup<f64> = splits.entry(band).or_insert_with(|| weights.split(band));
        for (group, share) in split.iter().filter(|&(_, &share)| share > 0.0) {
            for (kind, count) in counts.typed.iter() {
                let each = count * share / people[group] / days as f64;
                for day in daily[group][kind].iter_mut().skip(first).take(days) {
                    *day += each;
                }
            }
        }
    }
    Ok(ByGroup::from_fn(|group| {
        ByDose::from_fn(|vaccine, dose| cumulate(&daily[group][(vaccine, dose)]))
    }))
}

/// A negative count corrects earlier ones, so it is taken off the days before it.
fn cumulate(daily: &[f64]) -> Vec<f64> {
    let mut sum = 0.0;
    let mut sums: Vec<f64> = daily
        .iter()
        .map(|doses| {
            sum += doses;
            sum
        })
        .collect();
    let mut later = f64::INFINITY;
    for sum in sums.iter_mut().rev() {
        later = sum.min(later).max(0.0);
        *sum = later;
    }
    sums
}
