//! How far the counts of each age were revised in the past, and so are likely to be again.

use serde::{Deserialize, Serialize};

use super::RELEASES_USED;
use super::release::Release;

/// Counts are taken as final once they are this many weeks older than their place's last report.
pub(super) const AGES: usize = 8;

/// A release teaches only once its counts have had this many weeks to be revised.
const WEEKS_TO_SETTLE: f64 = 2.0;

/// The weight of an earlier release halves in this many weeks.
const HALF_LIFE: f64 = 16.0;

/// The weight of all places' revisions in those of one place.
const POOLED_WEIGHT: f64 = 0.5;

/// The spread that is assumed of the newest week. It halves with each week of age.
const USUAL_SPREAD: f64 = 0.1;

/// The change that is still to come in the log of a count plus one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Revision {
    /// The median change, *m*.
    pub shift: f64,
    /// The mean distance from it, *u*.
    pub spread: f64,
}

impl Revision {
    /// The count that is expected in the end.
    pub fn corrected(self, count: f64) -> f64 {
        match self.shift == 0.0 {
            true => count,
            false => ((count + 1.0) * libm::exp(self.shift) - 1.0).max(0.0),
        }
    }
}

pub(super) type ByAge = [Revision; AGES];

pub(super) struct Revisions {
    /// These are in the order of the release's places.
    pub places: Vec<ByAge>,
    /// The number of earlier releases that had a count to compare.
    pub learned_from: usize,
}

/// One count's change from an earlier release to the present one.
#[derive(Clone, Copy)]
struct Change {
    size: f64,
    weight: f64,
}

pub(super) fn learn<'a>(now: &Release, earlier: impl Iterator<Item = &'a Release>) -> Revisions {
    let mut places = vec![ByAge::default(); now.places.len()];
    let of_a_place = |_| Vec::with_capacity(RELEASES_USED);
    let mut changes = std::array::from_fn(|_| Vec::from_iter(now.places.iter().map(of_a_place)));
    let mut learned_from = 0;
    for then in earlier {
        learned_from += usize::from(add_changes(now, then, &mut changes));
    }
    for (age, changes) in changes.iter_mut().enumerate() {
        for (place, revision) in places.iter_mut().zip(of_age(now, age, changes)) {
            place[age] = revision;
        }
    }
    Revisions {
        places,
        learned_from,
    }
}

/// Adds the `changes` since `then`, by age and place, and returns whether there was any. All ages of
/// a place are taken together, since with many places its counts would else leave the CPU's cache.
fn add_changes(now: &Release, then: &Release, changes: &mut [Vec<Vec<Change>>; AGES]) -> bool {
    let weeks = f64::from(now.newest - then.newest) / 7.0;
    if weeks < WEEKS_TO_SETTLE {
        return false;
    }
    let weight = libm::exp2(-weeks / HALF_LIFE);
    let mut has_taught = false;
    for (here, there) in now.shared_with(then) {
        let (before, after) = (&then.places[there].weeks, &now.places[here].weeks);
        for (age, changes) in changes.iter_mut().enumerate() {
            let week = before.last - 7 * age as i32;
            if let (Some(old), Some(new)) = (before.ending(week), after.ending(week)) {
                changes[here].push(Change {
                    size: libm::log((new + 1.0) / (old + 1.0)),
                    weight: weight * (new + 1.0) / (new + 3.0),
                });
                has_taught = true;
            }
        }
    }
    has_taught
}

/// Each place's revision at one age, from its own `changes` and those of all places.
fn of_age(now: &Release, age: usize, changes: &mut [Vec<Change>]) -> Vec<Revision> {
    let is_pooled = |place: &usize| !now.places[*place].is_total;
    let pooled = || (0..now.places.len()).filter(is_pooled);
    let mut all = Vec::from_iter(pooled().flat_map(|place| &changes[place]).copied());
    let pooled_shift = weighted_median(&mut all);

    let (mut shifts, mut weights, mut distances) = (Vec::new(), Vec::new(), Vec::new());
    for own in changes {
        let weight = total_weight(own);
        let shift = with_pooled(weight * weighted_median(own), weight, pooled_shift);
        let distance = own.iter().map(|it| it.weight * (it.size - shift).abs());
        distances.push(distance.sum::<f64>());
        shifts.push(shift);
        weights.push(weight);
    }
    let sum = |values: &[f64]| pooled().map(|place| values[place]).sum::<f64>();
    let usual = USUAL_SPREAD / f64::from(1 << age);
    let pooled_spread = (sum(&distances) + usual) / (sum(&weights) + 1.0);
    let revision = |place: usize| Revision {
        shift: shifts[place],
        spread: with_pooled(distances[place], weights[place], pooled_spread),
    };
    (0..now.places.len()).map(revision).collect()
}

fn with_pooled(weighted_sum: f64, weight: f64, pooled: f64) -> f64 {
    (weighted_sum + POOLED_WEIGHT * pooled) / (weight + POOLED_WEIGHT)
}

fn total_weight(changes: &[Change]) -> f64 {
    changes.iter().map(|change| change.weight).sum()
}

/// The least size with half the weight at or below it, or 0 if there is none. It is found by
/// selection, because sorting would not be linear in the places.
fn weighted_median(mut changes: &mut [Change]) -> f64 {
    let (mut wanted, mut median) = (total_weight(changes) / 2.0, 0.0);
    while !changes.is_empty() {
        let middle = changes.len() / 2;
        let (below, pivot, above) =
            changes.select_nth_unstable_by(middle, |a, b| a.size.total_cmp(&b.size));
        let up_to_pivot = total_weight(below) + pivot.weight;
        if up_to_pivot >= wanted {
            median = pivot.size;
            changes = below;
        } else {
            wanted -= up_to_pivot;
            changes = above;
        }
    }
    median
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn selection_finds_the_median_that_sorting_does(
            pairs in prop::collection::vec((-5..5, 1..9), 1..60),
        ) {
            let mut changes = Vec::from_iter(pairs.iter().map(|&(size, weight)| Change {
                size: f64::from(size),
                weight: f64::from(weight),
            }));
            let found = weighted_median(&mut changes);
            changes.sort_by(|a, b| a.size.total_cmp(&b.size));
            let half = total_weight(&changes) / 2.0;
            let least = (0..changes.len()).find(|&it| total_weight(&changes[..=it]) >= half);
            prop_assert_eq!(found, changes[least.unwrap()].size);
        }
    }
}
