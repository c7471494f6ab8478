//! One repetition's people and care homes.

use super::chance::{Chance, Discrete, Limit, PURPOSES, Purpose};
use super::parameters::Parameters;
use super::population::{Class, Population};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Other,
    Resident,
    Worker,
}

/// Which set of risks applies to an agent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Protection {
    None,
    OneDose,
    TwoDoses,
    /// The agent was vaccinated before the simulation starts.
    Earlier,
}

/// Four bytes, as contacts fall anywhere in the population.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub(super) struct Agent {
    pub class: Class,
    pub role: Role,
    pub protection: Protection,
    pub susceptible: bool,
}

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
    pub fn new(
        parameters: &Parameters,
        population: &Population,
        classes: &Discrete,
        chance: Chance,
    ) -> Self {
        let expected_residents = population.mean(|class| class.resident_share(parameters));
        let works = expected_residents * parameters.workers_per_resident
            / population.mean(|class| class.is_of_working_age().into());
        let limits = |class: Class| {
            let resides = class.resident_share(parameters);
            let works = if class.is_of_working_age() {
                works
            } else {
                0.0
            };
            [resides, resides + (1.0 - resides) * works].map(Limit::new)
        };
        let limits: Vec<_> = Class::all().map(limits).collect();
        let (of_class, of_role) = (chance.of(Purpose::Class), chance.of(Purpose::Role));
        let agent = |id: u32| {
            let class = classes.draw(of_class.nth(id));
            Agent {
                class: Class(class as u8),
                role: Role::Other,
                protection: Protection::None,
                susceptible: true,
            }
        };
        let mut all: Vec<Agent> = (0..parameters.agents).map(agent).collect();
        let (mut residents, mut workers) = (Vec::new(), Vec::new());
        let mut surely_outside = [0; 1 << u8::BITS];
        for (rough, [_, in_home]) in surely_outside.iter_mut().zip(&limits) {
            *rough = in_home.rough();
        }
        for (id, agent) in (0..).zip(&mut all) {
            let (class, luck) = (usize::from(agent.class.0), of_role.nth(id));
            if luck.rough() > surely_outside[class] {
                continue;
            }
            let [resident, in_home] = limits[class];
            if !luck.reaches(resident) {
                agent.role = Role::Resident;
                residents.push(id);
            } else if !luck.reaches(in_home) {
                agent.role = Role::Worker;
                workers.push(id);
            }
        }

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
