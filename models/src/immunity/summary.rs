//! From every draw's states to daily intervals.

use pulp::Simd;

use super::results::Day;
use super::snapshot::{QUANTITIES, Quantity, Snapshot};
use crate::interval::{Interval, Tracker};

/// The days so far of one age group, or of all ages.
pub struct Summary {
    population: f64,
    draws: usize,
    trackers: [Tracker; QUANTITIES],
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
        let mut intervals = [Interval::default(); QUANTITIES];
        for (i, row) in snapshot.rows().iter().enumerate() {
            intervals[i] = self.trackers[i].next(simd, &row[..self.draws]);
        }
        let of = |quantity: Quantity| intervals[quantity as usize];
        self.days.push(Day {
            infections: of(Quantity::Infections),
            cumulative_infections: of(Quantity::Cumulative),
            susceptible: of(Quantity::Susceptible),
            vaccinated: of(Quantity::Vaccinated),
            infected: of(Quantity::Infected),
            recovered: of(Quantity::Recovered),
            infected_or_vaccinated: of(Quantity::Susceptible).taken_from(self.population),
        });
    }
}
