//! One repetition, day by day. A day's work is its events and its infectious, never everyone.

mod restriction;
mod start;

use super::agents::{Agents, Protection, Role};
use super::chance::{Chance, Discrete, Purpose};
use super::parameters::Parameters;
use super::population::{Class, Population, Risks, Start};
use super::rollout;
use super::scenario::{Scenario, Strategy};
use crate::error::ModelError;
use crate::vaccine::Dose;

/// What all repetitions of a scenario share.
pub(super) struct Setting<'a> {
    parameters: &'a Parameters,
    population: &'a Population,
    scenario: &'a Scenario,
    classes: Discrete,
    /// The risks are indexed by class, then by residence in a care home, then by [`Protection`].
    risks: Vec<[[Risks; 4]; 2]>,
    incubation: Discrete,
    infectious: Discrete,
    stay: Discrete,
    /// The chance that the exposed, infectious and patients of today are patients at the horizon.
    still_in_hospital: [f64; 3],
    /// This is the mean risk of hospitalisation (*P_H*).
    hospital_risk: f64,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fate {
    Mild,
    Hospital,
    Death,
}

#[derive(Clone, Copy)]
struct Case {
    id: u32,
    fate: Fate,
    resident: bool,
}

struct Spreader {
    case: Case,
    days_left: u32,
    /// Contacts a day without restrictions.
    rate: f64,
    inside: f64,
    contacts: Chance,
}

struct Epidemic<'a> {
    setting: &'a Setting<'a>,
    agents: Agents,
    day: usize,
    /// These list, for each day, those who become infectious and those who leave hospital.
    onsets: Vec<Vec<Case>>,
    discharges: Vec<Vec<Case>>,
    spreaders: Vec<Spreader>,
    susceptible: u32,
    exposed: u32,
    /// This counts the patients in hospital. Care-home residents are treated in their homes.
    patients: u32,
    /// How many have each [`Protection`].
    protected: [u32; 4],
    infections: u32,
    admissions: u32,
    deaths: u32,
}

impl<'a> Setting<'a> {
    pub fn new(
        parameters: &'a Parameters,
        population: &'a Population,
        scenario: &'a Scenario,
    ) -> Result<Self, ModelError> {
        let sound = |start: &Start| {
            [
                start.infected,
                start.recovered,
                start.vaccinated,
                start.coverage,
            ]
            .iter()
            .all(|share| (0.0..=1.0).contains(share))
        };
        if !population.shares.iter().all(|share| *share >= 0.0)
            || !population
                .start
                .iter()
                .flat_map(|start| &start.0)
                .all(sound)
        {
            return Err(ModelError::Data(
                "the population needs people, and shares from 0 to 1 at the start".into(),
            ));
        }
        let vaccine = &scenario.vaccine;
        let protected = |risks: Risks| {
            [
                risks,
                risks.after(vaccine, vaccine.first_dose),
                risks.after(vaccine, 1.0),
                risks.after(&parameters.earlier_vaccine, 1.0),
            ]
        };
        let (any_stay, stay) = Discrete::negative_binomial(parameters.stay);
        let Parameters {
            incubation,
            infectious,
            ..
        } = *parameters;
        Ok(Self {
            parameters,
            population,
            scenario,
            classes: Discrete::new(population.shares.iter().copied()),
            risks: Class::all()
                .map(|class| {
                    [false, true].map(|resident| protected(class.risks_of(resident, parameters)))
                })
                .collect(),
            incubation: Discrete::positive_poisson(incubation),
            infectious: Discrete::positive_poisson(infectious),
            stay,
            still_in_hospital: [
                incubation / 2.0,
                infectious / 2.0 + incubation,
                incubation + infectious,
            ]
            .map(|days| any_stay.exceeds(days + 2.0)),
            hospital_risk: population.mean(|class| class.risks(parameters).hospital),
        })
    }

    /// The repetition's totals and days, as [`super::TOTALS`] and [`super::DAILY`] name them.
    pub fn run(&self, chance: Chance) -> ([f64; 4], Vec<[f64; 5]>) {
        let (parameters, days) = (self.parameters, usize::from(self.parameters.days));
        let mut epidemic = Epidemic {
            setting: self,
            agents: Agents::new(parameters, self.population, &self.classes, chance),
            day: 0,
            onsets: vec![Vec::new(); days],
            discharges: vec![Vec::new(); days],
            spreaders: Vec::new(),
            susceptible: parameters.agents,
            exposed: 0,
            patients: 0,
            protected: [parameters.agents, 0, 0, 0],
            infections: 0,
            admissions: 0,
            deaths: 0,
        };
        match &self.population.start {
            None => epidemic.start_as_set(chance.of(Purpose::Start)),
            Some(start) => epidemic.start_as_estimated(start),
        }
        let queued = if self.scenario.strategy == Strategy::None {
            0
        } else {
            epidemic.protected[0] as usize
        };
        let given = rollout::schedule(parameters, self.scenario, queued);
        let queue = rollout::queue(
            &epidemic.agents,
            parameters,
            self.scenario.strategy,
            given[days - 1][0],
        );

        let per_100k = |people: u32| 1e5 * f64::from(people) / f64::from(parameters.agents);
        let mut daily = Vec::with_capacity(days);
        for day in 0..days {
            let (restriction, before) = (epidemic.restriction(), epidemic.infections);
            epidemic.day = day;
            for dose in Dose::ALL {
                let (lag, protection) = match dose {
                    Dose::First => (parameters.first_dose_lag, Protection::OneDose),
                    Dose::Second => (parameters.second_dose_lag, Protection::TwoDoses),
                };
                // Those who got this dose exactly `lag` days ago are protected from today.
                let by = |days_ago: usize| {
                    day.checked_sub(days_ago)
                        .map_or(0, |then| given[then][dose as usize])
                };
                queue[by(usize::from(lag) + 1)..by(lag.into())]
                    .iter()
                    .for_each(|&id| epidemic.protect(id, protection));
            }
            epidemic.progress();
            epidemic.transmit(restriction);
            let counts = [
                epidemic.infections - before,
                epidemic.exposed + epidemic.spreaders.len() as u32,
                epidemic.patients,
                epidemic.deaths,
            ];
            let [new, infected, patients, deaths] = counts.map(per_100k);
            daily.push([new, infected, patients, deaths, restriction]);
        }
        let [infections, admissions, deaths] =
            [epidemic.infections, epidemic.admissions, epidemic.deaths].map(per_100k);
        (
            [
                infections,
                admissions,
                deaths,
                daily.iter().map(|day| day[4]).sum(),
            ],
            daily,
        )
    }
}

impl Epidemic<'_> {
    fn risks(&self, id: u32) -> Risks {
        let agent = self.agents.all[id as usize];
        self.setting.risks[usize::from(agent.class.0)][usize::from(agent.role == Role::Resident)]
            [agent.protection as usize]
    }

    /// Takes someone from the susceptible.
    fn take(&mut self, id: u32, luck: f64, risks: Risks) -> Case {
        let agent = &mut self.agents.all[id as usize];
        agent.susceptible = false;
        self.susceptible -= 1;
        let fate = if luck < risks.death {
            Fate::Death
        } else if luck < risks.hospital {
            Fate::Hospital
        } else {
            Fate::Mild
        };
        Case {
            id,
            fate,
            resident: agent.role == Role::Resident,
        }
    }

    /// A dose works only on someone still susceptible, and only then counts in the forecast.
    fn protect(&mut self, id: u32, protection: Protection) {
        let agent = &mut self.agents.all[id as usize];
        if agent.susceptible && (agent.protection as usize) < protection as usize {
            self.protected[std::mem::replace(&mut agent.protection, protection) as usize] -= 1;
            self.protected[protection as usize] += 1;
        }
    }

    fn spreader(&self, case: Case) -> Spreader {
        let parameters = self.setting.parameters;
        let days = self
            .setting
            .infectious
            .draw(self.agents.chance(Purpose::Infectious, case.id));
        let contagiousness = 2.0
            * parameters.reproduction_number
            * self
                .agents
                .chance(Purpose::Contagiousness, case.id)
                .uniform();
        let inside = match self.agents.all[case.id as usize].role {
            Role::Other => 0.0,
            Role::Resident => parameters.resident_inside,
            Role::Worker => parameters.worker_inside,
        };
        Spreader {
            case,
            days_left: days as u32,
            rate: contagiousness / days as f64,
            inside,
            contacts: self.agents.chance(Purpose::Contacts, case.id),
        }
    }

    fn admit(&mut self, case: Case, days: usize) {
        self.patients += u32::from(!case.resident);
        self.discharges
            .get_mut(self.day + days)
            .into_iter()
            .for_each(|cases| cases.push(case));
    }

    fn progress(&mut self) {
        for case in std::mem::take(&mut self.onsets[self.day]) {
            self.exposed -= 1;
            self.spreaders.push(self.spreader(case));
        }
        let ended: Vec<_> = self
            .spreaders
            .extract_if(.., |spreader| spreader.days_left == 0)
            .map(|spreader| spreader.case)
            .collect();
        for case in ended.into_iter().filter(|case| case.fate >= Fate::Hospital) {
            self.admissions += u32::from(!case.resident);
            self.admit(
                case,
                self.setting
                    .stay
                    .draw(self.agents.chance(Purpose::Stay, case.id)),
            );
        }
        for case in std::mem::take(&mut self.discharges[self.day]) {
            self.patients -= u32::from(!case.resident);
            self.deaths += u32::from(case.fate == Fate::Death);
        }
    }

    fn transmit(&mut self, restriction: f64) {
        let mut contacts = Vec::new();
        for spreader in &mut self.spreaders {
            spreader.days_left -= 1;
            let today = spreader.contacts.nth(spreader.days_left);
            let count = today.poisson(spreader.rate * (1.0 - restriction));
            if count > 0 {
                let home = (today.nth(0).uniform() < spreader.inside)
                    .then(|| self.agents.housemates(spreader.case.id));
                let target = |chance: Chance| {
                    home.map_or_else(
                        || chance.below(self.agents.all.len()) as u32,
                        |home| home[chance.below(home.len())],
                    )
                };
                contacts.extend((1..=count).map(|contact| target(today.nth(contact))));
            }
        }
        for id in contacts {
            if !self.agents.all[id as usize].susceptible {
                continue;
            }
            // One draw for life: a vaccine leaves some wholly immune, and they stay susceptible.
            let (risks, luck) = (
                self.risks(id),
                self.agents.chance(Purpose::Fate, id).uniform(),
            );
            if luck < risks.asymptomatic + risks.symptomatic {
                let case = self.take(id, luck, risks);
                let onset = self.day
                    + self
                        .setting
                        .incubation
                        .draw(self.agents.chance(Purpose::Incubation, id))
                    + 1;
                self.onsets
                    .get_mut(onset)
                    .into_iter()
                    .for_each(|cases| cases.push(case));
                self.exposed += 1;
                self.infections += 1;
            }
        }
    }
}
