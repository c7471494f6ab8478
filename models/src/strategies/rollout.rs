//! The queue for vaccination, and how far along it each dose has come by each day.

use super::agents::Agents;
use super::census::{Agent, Protection, Role};
use super::chance::Purpose;
use super::parameters::Parameters;
use super::population::Class;
use super::scenario::{Priority, Scenario, Strategy};

/// Returns, for each day, the first and the second doses given by its end.
pub(super) fn schedule(
    parameters: &Parameters,
    scenario: &Scenario,
    queued: usize,
) -> Vec<[usize; 2]> {
    let (supply, interval) = (
        parameters.dose_rate * f64::from(parameters.agents),
        usize::from(scenario.vaccine.interval),
    );
    let mut given: Vec<[f64; 2]> = Vec::new();
    for day in 0..usize::from(parameters.days) {
        let [first, second] = given.last().copied().unwrap_or_default();
        let due = day
            .checked_sub(interval)
            .map_or(0.0, |then| given[then][0] - second);
        let waiting = queued as f64 - first;
        // Half the supply, or more once the queue for first doses runs out.
        let seconds = if parameters.exact_interval {
            due
        } else {
            due.min((supply / 2.0).max(supply - waiting))
        };
        given.push([
            first + (supply - seconds).clamp(0.0, waiting),
            second + seconds,
        ]);
    }
    given
        .into_iter()
        .map(|doses| doses.map(|doses| (doses.round() as usize).min(queued)))
        .collect()
}

/// The order in which a strategy vaccinates. Agents are drawn independently, so their numbers are
/// a random order that breaks ties.
pub(super) struct Order {
    homes_first: bool,
    /// Each class has its rank here, unless the most contagious go first.
    ranks: Option<Vec<u32>>,
}

/// A rank by contagiousness is at most 2 to this power.
const CONTAGIOUS_BITS: u32 = 30;

/// Ranks by contagiousness that differ only in this many last bits share a tier.
const FINE_BITS: u32 = 18;

impl Order {
    /// Returns `None` if nobody is vaccinated.
    pub fn new(parameters: &Parameters, strategy: Strategy) -> Option<Self> {
        let Strategy::Queue {
            homes_first,
            priority,
        } = strategy
        else {
            return None;
        };
        let need = |class: Class| {
            class.risks(parameters).hospital / (1.0 - class.resident_share(parameters))
        };
        let rank = |class: Class| match priority {
            Priority::Age => Some(18 - class.band() as u32),
            Priority::Vulnerable => {
                let needier = Class::all().filter(|&other| need(other) > need(class));
                Some(needier.count() as u32)
            }
            Priority::Random => Some(0),
            Priority::Contagious => None,
        };
        let ranks = Class::all().map(rank).collect();
        Some(Self { homes_first, ranks })
    }

    /// Returns the first `length` of the unvaccinated, in their order.
    pub fn queue(&self, agents: &Agents, length: usize) -> Vec<u32> {
        let mut queue = match &self.ranks {
            Some(ranks) => self.by_tier(agents, ranks.len(), length, |agent, _| {
                ranks[usize::from(agent.class.0)]
            }),
            None => self.by_contagiousness(agents, length),
        };
        queue.truncate(length);
        queue
    }

    /// Tiers bring the agents nearly into order, which leaves only a few to sort at a time.
    fn by_contagiousness(&self, agents: &Agents, length: usize) -> Vec<u32> {
        let tiers = (1 << (CONTAGIOUS_BITS - FINE_BITS)) + 1;
        let rough = self.by_tier(agents, tiers, length, |_, id| {
            contagious_rank(agents, id) >> FINE_BITS
        });
        let place = |id: u32| {
            let waits = self.waits(agents.all[id as usize]);
            u64::from(waits) << 63 | u64::from(contagious_rank(agents, id)) << 32 | u64::from(id)
        };
        let mut places: Vec<u64> = rough.into_iter().map(place).collect();
        for tier in places.chunk_by_mut(|a, b| (a ^ b) >> (32 + FINE_BITS) == 0) {
            tier.sort_unstable();
        }
        places.into_iter().map(|place| place as u32).collect()
    }

    /// Says whether the agent comes after everyone in the care homes.
    #[inline]
    fn waits(&self, agent: Agent) -> bool {
        self.homes_first & (agent.role == Role::Other)
    }

    /// Sorts the unvaccinated by counting, and returns whole tiers up to at least `length` agents.
    fn by_tier(
        &self,
        agents: &Agents,
        tiers: usize,
        length: usize,
        tier: impl Fn(Agent, u32) -> u32,
    ) -> Vec<u32> {
        let vaccinated = 2 * tiers;
        let mut next = vec![0u32; vaccinated + 1];
        let key = |(&agent, id): (&Agent, u32)| {
            let key = tier(agent, id) as usize + tiers * usize::from(self.waits(agent));
            let queued = agent.protection == Protection::None;
            let key = if queued { key } else { vaccinated };
            next[key] += 1;
            key as u16
        };
        let ids = 0..agents.all.len() as u32;
        let keys: Vec<u16> = agents.all.iter().zip(ids.clone()).map(key).collect();
        let mut end = 0;
        for place in &mut next {
            let count = std::mem::replace(place, end);
            if (end as usize) < length {
                end += count;
            }
        }
        // Everyone whose tier is not reached lands on one spare place at the end.
        let mut queue = vec![0; end as usize + 1];
        for (key, id) in keys.into_iter().zip(ids) {
            let place = &mut next[usize::from(key)];
            queue[(*place).min(end) as usize] = id;
            *place += 1;
        }
        queue.pop();
        queue
    }
}

#[inline]
fn contagious_rank(agents: &Agents, id: u32) -> u32 {
    let contagiousness = agents.chance(Purpose::Contagiousness, id).uniform();
    ((1.0 - contagiousness) * f64::from(1 << CONTAGIOUS_BITS)) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strategies::census::Census;
    use crate::strategies::chance::Chance;
    use crate::strategies::population::Population;

    #[test]
    fn counting_gives_the_queue_that_sorting_gives() {
        let (parameters, population) = (Parameters::default(), Population::europe());
        let census = Census::new(&parameters, &population);
        let chance = Chance::of_repetition([4; 32], 0);
        let mut agents = Agents::new(&parameters, &census, chance);
        for agent in agents.all.iter_mut().step_by(3) {
            agent.protection = Protection::Earlier;
        }
        for order in Strategy::all().filter_map(|strategy| Order::new(&parameters, strategy)) {
            let mut plain: Vec<u32> = (0..parameters.agents).filter(|id| id % 3 > 0).collect();
            plain.sort_by_key(|&id| {
                let agent = agents.all[id as usize];
                let rank = match &order.ranks {
                    Some(ranks) => ranks[usize::from(agent.class.0)],
                    None => contagious_rank(&agents, id),
                };
                (order.waits(agent), rank)
            });
            for length in [0, 1, 500, 20_000, plain.len()] {
                assert_eq!(order.queue(&agents, length), plain[..length]);
            }
        }
    }
}
