//! The narrowest age bands that a country's sources tell apart.

use std::collections::BTreeSet;

use crate::age::{AgeBand, AgeGroup, ByYear, OLDEST};

/// Bands that no source's band and no age group cuts through, youngest first.
pub(super) struct Cells {
    pub bands: Vec<AgeBand>,
    pub people: Vec<f64>,
    /// A band's doses are shared among its cells by these.
    weights: Vec<f64>,
}

impl Cells {
    pub fn new(
        reported: impl Iterator<Item = AgeBand>,
        population: &ByYear,
        uptake: &[(AgeBand, f64)],
    ) -> Self {
        let all = reported.chain(AgeGroup::ALL.map(AgeGroup::band));
        let edges = all.flat_map(|band| [band.first(), band.last() + 1]);
        let edges = Vec::from_iter(BTreeSet::from_iter(edges.chain([OLDEST + 1])));
        let bands = Vec::from_iter((edges.windows(2)).map(|it| AgeBand::new(it[0], it[1] - 1)));
        let relative = |age| value_at(uptake, age).unwrap_or(f64::from(uptake.is_empty()));
        let weights = ByYear::from_fn(|age| population[age] * relative(age));
        Self {
            people: bands.iter().map(|&band| population.sum(band)).collect(),
            weights: bands.iter().map(|&band| weights.sum(band)).collect(),
            bands,
        }
    }

    pub fn count(&self) -> usize {
        self.bands.len()
    }

    /// Returns each cell within `band` with its share of the band's doses.
    pub fn split(&self, band: AgeBand) -> Vec<(usize, f64)> {
        let within = (0..self.count()).filter(|&cell| self.bands[cell].overlap(band).is_some());
        let within = Vec::from_iter(within);
        let sum = |weights: &[f64]| within.iter().map(|&cell| weights[cell]).sum::<f64>();
        // A band that the rule on uptake leaves out altogether was still given its doses.
        let weights = match sum(&self.weights) > 0.0 {
            true => &self.weights,
            false => &self.people,
        };
        let whole = sum(weights).max(f64::MIN_POSITIVE);
        within
            .iter()
            .map(|&cell| (cell, weights[cell] / whole))
            .collect()
    }
}

/// Returns the value of the band that holds `age`.
pub(super) fn value_at(by_band: &[(AgeBand, f64)], age: u8) -> Option<f64> {
    let found = by_band.iter().find(|(band, _)| band.years().contains(&age));
    found.map(|&(_, value)| value)
}
