//! From every draw's states to daily intervals.

use pulp::Simd;

use super::equations::Snapshot;
use super::results::Day;
use crate::interval::{Interval, Tracker};

/// The days so far of one age group, or of all ages.
pub struct Summary {
    population: f64,
    draws: usize,
    trackers: [Tracker; 6],
    pub days: Vec<Day>,
}

impl Summary {
    pub fn new(population: f64, draws: usize) -> Self {
        Self {
            population,
            draws,
            trackers: Default::default(),
            days: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, snapshot: &Snapshot) {
        let mut intervals = [Interval::default(); 6];
        for (i, row) in snapshot.rows().into_iter().enumerate() {
            intervals[i] = self.trackers[i].next(simd, &row[..self.draws]);
        }
        let [
            infections,
            susceptible,
            vaccinated,
            infected,
            recovered,
            cumulative,
        ] = intervals;
        self.days.push(Day {
            infections,
            cumulative_infections: cumulative,
            susceptible,
            vaccinated,
            infected,
            recovered,
            infected_or_vaccinated: susceptible.taken_from(self.population),
        });
    }
}

impl Snapshot {
    #[inline(always)]
    fn rows(&self) -> [&[f64]; 6] {
        let Self {
            infections,
            susceptible,
            vaccinated,
            infected,
            recovered,
            cumulative,
        } = self;
        [
            infections,
            susceptible,
            vaccinated,
            infected,
            recovered,
            cumulative,
        ]
    }

    /// Adds another age group draw by draw, or starts anew from it.
    #[inline(always)]
    pub fn add(&mut self, group: &Self, anew: bool) {
        let Self {
            infections,
            susceptible,
            vaccinated,
            infected,
            recovered,
            cumulative,
        } = self;
        let sums = [
            infections,
            susceptible,
            vaccinated,
            infected,
            recovered,
            cumulative,
        ];
        for (sums, row) in sums.into_iter().zip(group.rows()) {
            if anew {
                sums.copy_from_slice(row);
                continue;
            }
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum += value;
            }
        }
    }
}
