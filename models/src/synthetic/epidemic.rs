//! The forward model: from the force of infection and the doses to the true burden.

use super::risks::{Risks, by_year};
use super::rollout::{BandDoses, taking_effect};
use super::story::Story;
use crate::age::{AgeGroup, ByGroup};
use crate::delay::{Delay, Gamma};
use crate::vaccine::{ByDose, Dose, VaccineType};

/// How much higher a care-home resident's risks are (the paper's γ).
const FRAILTY: f64 = 3.8;

/// Overall effectiveness against infection, disease, hospitalisation and death.
const BEFORE_DELTA: ByDose<[f64; 4]> = ByDose {
    a1: [0.70, 0.70, 0.85, 0.85],
    a2: [0.75, 0.80, 0.90, 0.95],
    b1: [0.70, 0.70, 0.85, 0.85],
    b2: [0.85, 0.90, 0.95, 0.95],
};
const DELTA: ByDose<[f64; 4]> = ByDose {
    a1: [0.43, 0.48, 0.83, 0.83],
    a2: [0.63, 0.65, 0.95, 0.95],
    b1: [0.62, 0.62, 0.92, 0.92],
    b2: [0.80, 0.81, 0.97, 0.97],
};

/// What really happened in each age group.
pub type Truth = ByGroup<Outcome>;

/// One age group's true course. The single numbers hold at the end of the last day.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub daily_infections: Vec<f64>,
    /// Those neither infected nor vaccinated at the end of each day.
    pub daily_susceptible: Vec<f64>,
    /// The deaths to be expected from each day's infections, whenever they occur.
    pub daily_fatal_infections: Vec<f64>,
    pub population: f64,
    /// Everyone whose first dose has taken effect, infected or not.
    pub covered: f64,
    /// All infections so far, those not yet over included.
    pub infected: f64,
    pub susceptible: f64,
    /// These people are vaccinated and have never been infected.
    pub vaccinated: f64,
    pub recovered: f64,
    /// Those to come if everyone were exposed.
    pub remaining_hospitalisations: f64,
    pub remaining_deaths: f64,
}

impl Outcome {
    /// Infections up to the end of each day.
    pub fn cumulative_infections(&self) -> Vec<f64> {
        let running = self.daily_infections.iter().scan(0.0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        running.collect()
    }
}

/// The latent period, followed by a gamma-distributed time.
pub(crate) fn after_latency(shape: f64, scale: f64) -> Delay {
    const CUT: usize = 60;
    let time = |shape, scale| Delay::discretise("time", Gamma { shape, scale }, CUT);
    time(2.5, 1.0)
        .and_then(|latency| latency.then(&time(shape, scale)?, CUT))
        .expect("the world's own times are valid")
}

/// What exposure leads to in a protected person, beside an unprotected one.
struct RelativeRisk {
    infection: f64,
    hospitalisation: f64,
    death: f64,
}

impl RelativeRisk {
    /// As in the paper, each step from infection on is averaged apart from the others.
    fn of(people: ByDose<f64>, delta_share: f64) -> Self {
        let everyone: f64 = people.iter().map(|(_, count)| count).sum();
        let mut steps = [0.0; 4];
        for (kind, count) in people.iter().filter(|&(_, &count)| count > 0.0) {
            for (table, share) in [(BEFORE_DELTA, 1.0 - delta_share), (DELTA, delta_share)] {
                let [infection, disease, hospital, death] = table[kind].map(|e| 1.0 - e);
                let own = [
                    infection,
                    disease / infection,
                    hospital / disease,
                    death / disease,
                ];
                for (mean, step) in steps.iter_mut().zip(own) {
                    *mean += step * share * count / everyone;
                }
            }
        }
        let [infection, disease, hospital, death] = steps;
        Self {
            infection,
            hospitalisation: infection * disease * hospital,
            death: infection * disease * death,
        }
    }
}

/// Turns counts of doses into counts of people by their latest dose.
fn by_latest_dose(doses: ByDose<f64>) -> ByDose<f64> {
    ByDose::from_fn(|vaccine: VaccineType, dose| match dose {
        Dose::First => (doses[(vaccine, Dose::First)] - doses[(vaccine, Dose::Second)]).max(0.0),
        Dose::Second => doses[(vaccine, Dose::Second)],
    })
}

pub(super) fn simulate(story: &Story, risks: &Risks, doses: &[BandDoses]) -> Truth {
    let days = story.timeline.days();
    let force: Vec<f64> = (0..days).map(|day| story.force_of_infection(day)).collect();
    let delta: Vec<f64> = (0..days).map(|day| story.variant_shares(day)[2]).collect();
    // Clinical and subclinical courses both last five days on average, so one time serves both.
    let to_recovery = after_latency(4.0, 1.25);

    ByGroup::from_fn(|group| {
        let frailty = mean_frailty(group, story.resident_share);
        let fatality = frailty * by_year(&risks.fatality).mean(group.band());
        let hospitalisation = frailty * by_year(&risks.hospitalisation).mean(group.band());
        let population = story.population.sum(group.band());
        let mut now = Outcome {
            population,
            susceptible: population,
            ..Outcome::default()
        };
        let mut effective = ByDose::<f64>::default();
        for (day, new) in taking_effect(story, doses, group).iter().enumerate() {
            // First doses reach the susceptible and the once infected alike.
            let first_doses = new.a1 + new.b1;
            let protected = first_doses * now.susceptible / (population - now.covered);
            now.covered += first_doses;
            now.susceptible -= protected;
            now.vaccinated += protected;
            effective = ByDose::from_fn(|v, j| effective[(v, j)] + new[(v, j)]);

            let vaccine = RelativeRisk::of(by_latest_dose(effective), delta[day]);
            let exposed = -libm::expm1(-force[day] * story.exposure[group]);
            let unprotected = exposed * now.susceptible;
            let breakthrough = exposed * now.vaccinated * vaccine.infection;
            let fatal = fatality * (unprotected + exposed * now.vaccinated * vaccine.death);
            now.susceptible -= unprotected;
            now.vaccinated -= breakthrough;
            now.daily_infections.push(unprotected + breakthrough);
            now.daily_fatal_infections.push(fatal);
            now.daily_susceptible.push(now.susceptible);
        }
        now.infected = now.daily_infections.iter().sum();
        now.recovered = to_recovery.apply(&now.daily_infections).iter().sum();

        let vaccine = RelativeRisk::of(by_latest_dose(effective), delta[days - 1]);
        let two_doses_of_either = ByDose::from_fn(|_, dose| f64::from(dose == Dose::Second));
        let infection = RelativeRisk::of(two_doses_of_either, delta[days - 1]);
        let at_risk = |vaccinated: f64, recovered: f64| {
            now.susceptible + vaccinated * now.vaccinated + recovered * now.recovered
        };
        Outcome {
            remaining_hospitalisations: hospitalisation
                * at_risk(vaccine.hospitalisation, infection.hospitalisation),
            remaining_deaths: fatality * at_risk(vaccine.death, infection.death),
            ..now
        }
    })
}

/// The risk of a group's mean infection beside one outside care homes.
fn mean_frailty(group: AgeGroup, resident_share_of_deaths: f64) -> f64 {
    if !group.has_care_homes() {
        return 1.0;
    }
    1.0 / (1.0 - resident_share_of_deaths + resident_share_of_deaths / FRAILTY)
}
