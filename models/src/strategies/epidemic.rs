//! One repetition, day by day. A day's work is its events and its infectious, never everyone.

mod calendar;
mod contacts;
mod restriction;
mod start;

use super::agents::Agents;
use super::census::{Census, Protection, Role};
use super::chance::{Chance, Discrete, Purpose};
use super::parameters::Parameters;
use super::population::{Class, Population, Risks, Start};
use super::rollout::{self, Order};
use super::scenario::Scenario;
use crate::error::ModelError;
use crate::vaccine::Dose;
use calendar::Calendar;
use contacts::{Contacts, Spreader, sift};

/// What all repetitions of a scenario share.
pub(super) struct Setting<'a> {
    parameters: &'a Parameters,
    population: &'a Population,
    scenario: &'a Scenario,
    census: Census,
    order: Option<Order>,
    /// The risks are indexed by class, then by residence in a care home, then by [`Protection`].
    risks: Vec<[[Risks; 4]; 2]>,
    incubation: Discrete,
    infectious: Discrete,
    /// Nobody is infectious for more days than this.
    longest_infectious: usize,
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
    role: Role,
}

struct Epidemic<'a> {
    setting: &'a Setting<'a>,
    agents: Agents,
    day: usize,
    /// These list, for each day, those who become infectious, who fall severely ill and who leave
    /// hospital.
    onsets: Calendar<Case>,
    severe: Calendar<Case>,
    discharges: Calendar<Case>,
    /// Each spreader is listed under the last infectious day.
    spreaders: Calendar<Spreader>,
    susceptible: u32,
    exposed: u32,
    infectious: u32,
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
        let infectious_days = Discrete::positive_poisson(infectious);
        Ok(Self {
            parameters,
            population,
            scenario,
            census: Census::new(parameters, population),
            order: Order::new(parameters, scenario.strategy),
            risks: Class::all()
                .map(|class| {
                    [false, true].map(|resident| protected(class.risks_of(resident, parameters)))
                })
                .collect(),
            incubation: Discrete::positive_poisson(incubation),
            longest_infectious: infectious_days.largest(),
            infectious: infectious_days,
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
            agents: Agents::new(parameters, &self.census, chance),
            day: 0,
            onsets: Calendar::new(days),
            severe: Calendar::new(days),
            discharges: Calendar::new(days),
            spreaders: Calendar::new(days + self.longest_infectious),
            susceptible: parameters.agents,
            exposed: 0,
            infectious: 0,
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
        let queued = if self.order.is_none() {
            0
        } else {
            epidemic.protected[0] as usize
        };
        let given = rollout::schedule(parameters, self.scenario, queued);
        let queue = match &self.order {
            Some(order) => order.queue(&epidemic.agents, given[days - 1][0]),
            None => Vec::new(),
        };

        let per_100k = |people: u32| 1e5 * f64::from(people) / f64::from(parameters.agents);
        let mut daily = Vec::with_capacity(days);
        let mut contacts = Contacts::new();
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
            epidemic.transmit(restriction, &mut contacts);
            let counts = [
                epidemic.infections - before,
                epidemic.exposed + epidemic.infectious,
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
    #[inline]
    fn risks(&self, id: u32) -> Risks {
        let agent = self.agents.all[id as usize];
        self.setting.risks[usize::from(agent.class.0)][usize::from(agent.role == Role::Resident)]
            [agent.protection as usize]
    }

    /// Takes someone from the susceptible.
    #[inline]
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
            role: agent.role,
        }
    }

    /// A dose works only on someone still susceptible, and only then counts in the forecast.
    #[inline]
    fn protect(&mut self, id: u32, protection: Protection) {
        let agent = &mut self.agents.all[id as usize];
        if agent.susceptible && (agent.protection as usize) < protection as usize {
            self.protected[std::mem::replace(&mut agent.protection, protection) as usize] -= 1;
            self.protected[protection as usize] += 1;
        }
    }

    #[inline]
    fn infectious_days(&self, id: u32) -> usize {
        let chance = self.agents.chance(Purpose::Infectious, id);
        self.setting.infectious.draw(chance)
    }

    /// Makes someone infectious from today, for the last `left` of `days` days. A severe case needs
    /// care from the day after.
    #[inline(always)]
    fn make_infectious(&mut self, case: Case, days: usize, left: usize) {
        let chance = |purpose| self.agents.chance(purpose, case.id);
        let contagiousness = 2.0
            * self.setting.parameters.reproduction_number
            * chance(Purpose::Contagiousness).uniform();
        let spreader = Spreader {
            id: case.id,
            role: case.role,
            rate: contagiousness / f64::from(days as u32),
            contacts: chance(Purpose::Contacts),
        };
        self.spreaders.book(self.day + left - 1, spreader);
        self.infectious += 1;
        if case.fate >= Fate::Hospital {
            self.severe.book(self.day + left, case);
        }
    }

    fn admit(&mut self, case: Case, days: usize) {
        self.patients += u32::from(case.role != Role::Resident);
        self.discharges.book(self.day + days, case);
    }

    fn progress(&mut self) {
        if let Some(yesterday) = self.day.checked_sub(1) {
            let ended = self.spreaders.take(yesterday);
            self.infectious -= ended.len() as u32;
            self.spreaders.reuse(ended);
        }
        let onsets = self.onsets.take(self.day);
        for &case in &onsets {
            let days = self.infectious_days(case.id);
            self.make_infectious(case, days, days);
        }
        self.exposed -= onsets.len() as u32;
        self.onsets.reuse(onsets);
        for case in self.severe.take(self.day) {
            self.admissions += u32::from(case.role != Role::Resident);
            let chance = self.agents.chance(Purpose::Stay, case.id);
            self.admit(case, self.setting.stay.draw(chance));
        }
        for case in self.discharges.take(self.day) {
            self.patients -= u32::from(case.role != Role::Resident);
            self.deaths += u32::from(case.fate == Fate::Death);
        }
    }

    fn transmit(&mut self, restriction: f64, contacts: &mut Contacts) {
        let (agents, parameters) = (&self.agents, self.setting.parameters);
        let spreaders = &self.spreaders.from(self.day)[..self.setting.longest_infectious];
        contacts.make(spreaders, 1.0 - restriction, agents, parameters);
        let at_risk = sift(&mut contacts.met, |&id| agents.all[id as usize].susceptible);
        for &id in &contacts.met[..at_risk] {
            // One draw for life: a vaccine leaves some wholly immune, and they stay susceptible.
            let (risks, luck) = (
                self.risks(id),
                self.agents.chance(Purpose::Fate, id).uniform(),
            );
            // Someone who is met twice in a day may be infected already.
            if luck < risks.asymptomatic + risks.symptomatic
                && self.agents.all[id as usize].susceptible
            {
                let case = self.take(id, luck, risks);
                let chance = self.agents.chance(Purpose::Incubation, id);
                let onset = self.day + self.setting.incubation.draw(chance) + 1;
                self.onsets.book(onset, case);
                self.exposed += 1;
                self.infections += 1;
            }
        }
    }
}
