//! The queue for vaccination, and how far along it each dose has come by each day.

use super::agents::{Agents, Protection, Role};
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

/// The first `length` of the unvaccinated, in their order.
pub(super) fn queue(
    agents: &Agents,
    parameters: &Parameters,
    strategy: Strategy,
    length: usize,
) -> Vec<u32> {
    let Strategy::Queue {
        homes_first,
        priority,
    } = strategy
    else {
        return Vec::new();
    };
    let need =
        |class: Class| class.risks(parameters).hospital / (1.0 - class.resident_share(parameters));
    let rank = |class: Class| match priority {
        Priority::Age => 18 - class.band() as u64,
        Priority::Vulnerable => Class::all()
            .filter(|&other| need(other) > need(class))
            .count() as u64,
        Priority::Random | Priority::Contagious => 0,
    };
    let ranks: Vec<u64> = Class::all().map(rank).collect();
    // Agents are drawn independently, so their numbers are a random order that breaks ties.
    let unvaccinated = agents
        .all
        .iter()
        .zip(0u32..)
        .filter(|(agent, _)| agent.protection == Protection::None);
    let mut places: Vec<u64> = unvaccinated
        .map(|(agent, id)| {
            let rank = match priority {
                Priority::Contagious => {
                    ((1.0 - agents.chance(Purpose::Contagiousness, id).uniform())
                        * f64::from(1 << 30)) as u64
                }
                _ => ranks[usize::from(agent.class.0)],
            };
            u64::from(homes_first && agent.role == Role::Other) << 63 | rank << 32 | u64::from(id)
        })
        .collect();
    if length < places.len() {
        places.select_nth_unstable(length);
        places.truncate(length);
    }
    places.sort_unstable();
    places.into_iter().map(|place| place as u32).collect()
}
