//! One age group's people, by the kind and the day of their last dose.

use std::ops::Range;

use crate::waning::doses::ByKind;
use crate::waning::doses::DoseKind::{
    self, Booster, FirstA, FirstB, LaterBooster, SecondA, SecondB,
};

/// The people whose last dose was of one kind, as shares of the age group.
pub struct Queue {
    /// The index is the day on which the dose took effect.
    pub by_day: Vec<f64>,
    /// Nobody is outside these days.
    pub occupied: Range<usize>,
}

pub struct Cohorts {
    pub unvaccinated: f64,
    /// All the boosted are under [`DoseKind::Booster`].
    pub queues: ByKind<Queue>,
}

/// Returns who may get a dose, by their last one. A later set is drawn on only once the earlier
/// are empty, as happens with mixed courses, one-dose vaccines and gaps in the data.
fn recipients(kind: DoseKind) -> &'static [&'static [DoseKind]] {
    match kind {
        FirstA | FirstB => &[],
        SecondA => &[&[FirstA], &[FirstB]],
        SecondB => &[&[FirstB], &[FirstA]],
        Booster => &[&[SecondA, SecondB], &[FirstA, FirstB], &[Booster]],
        LaterBooster => &[&[Booster], &[SecondA, SecondB], &[FirstA, FirstB]],
    }
}

impl Cohorts {
    /// Each queue has room for `length` days.
    pub fn new(length: usize) -> Self {
        Self {
            unvaccinated: 1.0,
            queues: ByKind::from_fn(|_| Queue {
                by_day: vec![0.0; length],
                occupied: 0..0,
            }),
        }
    }

    /// Lets doses take effect on `day`, and returns those for which there was nobody.
    pub fn give(&mut self, kind: DoseKind, doses: f64, day: usize) -> f64 {
        let mut left = doses;
        if matches!(kind, FirstA | FirstB) {
            let given = left.min(self.unvaccinated);
            self.unvaccinated -= given;
            left -= given;
        }
        for kinds in recipients(kind) {
            left = self.take_longest_waiting(kinds, left, day);
        }
        if doses > left {
            let queue = &mut self.queues[if kind == LaterBooster { Booster } else { kind }];
            queue.by_day[day] += doses - left;
            if queue.occupied.is_empty() {
                queue.occupied.start = day;
            }
            queue.occupied.end = day + 1;
        }
        left
    }

    /// Removes up to `wanted` people who had their dose before `today`, and returns the shortfall.
    fn take_longest_waiting(&mut self, kinds: &[DoseKind], mut wanted: f64, today: usize) -> f64 {
        while wanted > 0.0 {
            let waiting = kinds.iter().filter(|&&kind| {
                let days = &self.queues[kind].occupied;
                !days.is_empty() && days.start < today
            });
            let Some(&kind) = waiting.min_by_key(|&&kind| self.queues[kind].occupied.start) else {
                break;
            };
            let queue = &mut self.queues[kind];
            let cohort = &mut queue.by_day[queue.occupied.start];
            let taken = wanted.min(*cohort);
            *cohort -= taken;
            wanted -= taken;
            if *cohort <= 0.0 {
                queue.occupied.start += 1;
            }
        }
        wanted
    }
}
