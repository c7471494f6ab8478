//! Who each agent is: a class of age and risk, and a role in the care homes.

use super::chance::{BATCH, Chance, Discrete, Limit, Purpose, STRETCHES, stretch_of};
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

/// The chances of each class and role, which are the same in every repetition.
pub(super) struct Census {
    classes: Discrete,
    /// Each class has its limits for living in a care home, and for living or working in one.
    limits: Vec<[Limit; 2]>,
    /// Each stretch of the chance that decides the class has what can be told from it alone.
    guesses: Box<[Guess; STRETCHES]>,
}

/// The agent that nearly every draw in one stretch gives.
#[derive(Clone, Copy)]
struct Guess {
    agent: Agent,
    /// The guess holds if the [rough](Chance::rough) chance of the agent's role is above this.
    sure_above: i32,
}

/// One repetition's agents, and the numbers of those in the care homes.
pub(super) struct People {
    pub all: Vec<Agent>,
    pub residents: Vec<u32>,
    pub workers: Vec<u32>,
}

impl Census {
    pub fn new(parameters: &Parameters, population: &Population) -> Self {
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
        let classes = Discrete::new(population.shares.iter().copied());
        let guess = |stretch| {
            let class = classes.only_value(stretch);
            Guess {
                agent: Agent {
                    class: Class(class.unwrap_or_default() as u8),
                    role: Role::Other,
                    protection: Protection::None,
                    susceptible: true,
                },
                sure_above: class.map_or(i32::MAX, |class| limits[class][1].rough()),
            }
        };
        Self {
            guesses: Box::new(std::array::from_fn(guess)),
            classes,
            limits,
        }
    }

    /// Guesses a batch of agents without a branch, and then draws the few doubtful ones in full.
    pub fn draw(&self, count: u32, chance: Chance) -> People {
        let (of_class, of_role) = (chance.of(Purpose::Class), chance.of(Purpose::Role));
        let mut people = People {
            all: vec![self.guesses[0].agent; count as usize],
            residents: Vec::new(),
            workers: Vec::new(),
        };
        let mut doubtful = [0; BATCH];
        for (first, batch) in (0..).step_by(BATCH).zip(people.all.chunks_mut(BATCH)) {
            let (classes, roles) = (of_class.roughs_from(first), of_role.roughs_from(first));
            let mut doubts = 0;
            for place in 0..batch.len().min(BATCH) {
                let guess = self.guesses[stretch_of(classes[place])];
                batch[place] = guess.agent;
                doubtful[doubts % BATCH] = place as u32;
                doubts += usize::from(roles[place] <= guess.sure_above);
            }
            for &place in &doubtful[..doubts] {
                let (id, agent) = (first + place, &mut batch[place as usize]);
                let class = self.classes.draw(of_class.nth(id));
                agent.class = Class(class as u8);
                let (luck, [resident, in_home]) = (of_role.nth(id), self.limits[class]);
                if !luck.reaches(resident) {
                    agent.role = Role::Resident;
                    people.residents.push(id);
                } else if !luck.reaches(in_home) {
                    agent.role = Role::Worker;
                    people.workers.push(id);
                }
            }
        }
        people
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guessing_gives_the_agents_that_drawing_each_in_full_does() {
        let mut census = Census::new(&Parameters::default(), &Population::europe());
        let draw = |census: &Census| {
            let people = census.draw(50_001, Chance::of_repetition([3; 32], 0));
            let agents = people.all.iter().map(|agent| (agent.class.0, agent.role));
            (Vec::from_iter(agents), people.residents, people.workers)
        };
        let guessed = draw(&census);
        assert!(!guessed.1.is_empty() && !guessed.2.is_empty());
        for guess in census.guesses.iter_mut() {
            guess.sure_above = i32::MAX;
        }
        assert!(draw(&census) == guessed);
    }
}
