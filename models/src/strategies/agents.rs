//! One repetition's people and care homes.

use super::census::{Agent, Census, People, Role};
use super::chance::{Chance, PURPOSES, Purpose};
use super::parameters::Parameters;

pub(super) struct Agents {
    pub all: Vec<Agent>,
    /// Each care home has a list of its residents and workers.
    homes: Vec<Vec<u32>>,
    /// This lists every agent who lives in a care home.
    residents: Vec<u32>,
    /// Each [`Purpose`] has the chance from which the agents' own are derived.
    chances: [Chance; PURPOSES],
}

impl Agents {
    pub fn new(parameters: &Parameters, census: &Census, chance: Chance) -> Self {
        let People {
            all,
            residents,
            workers,
        } = census.draw(parameters.agents, chance);

        // A sum of Poisson counts is one, and keeps each mean within what inversion can draw.
        let expected = parameters.homes_per_million * f64::from(parameters.agents) / 1e6;
        let parts = (expected / 100.0) as u32 + 1;
        let homes: u32 = (0..parts)
            .map(|part| {
                chance
                    .of(Purpose::Homes)
                    .nth(part)
                    .poisson(expected / f64::from(parts))
            })
            .sum();
        let mut agents = Self {
            all,
            homes: vec![Vec::new(); homes.max(1) as usize],
            residents,
            chances: std::array::from_fn(|purpose| chance.nth(purpose as u32)),
        };
        for id in [agents.residents.clone(), workers].concat() {
            let home = agents.home_of(id);
            agents.homes[home].push(id);
        }
        agents
    }

    /// A worker joins the home of a resident picked at random, so larger homes get more.
    fn home_of(&self, id: u32) -> usize {
        let chance = self.chance(Purpose::Home, id);
        match self.all[id as usize].role {
            Role::Worker if !self.residents.is_empty() => {
                self.home_of(self.residents[chance.below(self.residents.len())])
            }
            _ => chance.below(self.homes.len()),
        }
    }

    /// Everyone who lives or works in the agent's home.
    pub fn housemates(&self, id: u32) -> &[u32] {
        &self.homes[self.home_of(id)]
    }

    #[inline]
    pub fn chance(&self, purpose: Purpose, id: u32) -> Chance {
        self.chances[purpose as usize].nth(id)
    }
}
