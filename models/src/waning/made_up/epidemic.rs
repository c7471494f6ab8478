//! The equations of the method run forwards, from a force of infection, in plain arithmetic.
//!
//! They share no code with the simulation, which runs them backwards from the counts.

use crate::age::{AgeGroup, ByGroup};
use crate::waning::vaccines::Vaccination;

/// The true values of what the analysis has to assume.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nature {
    pub ihr: ByGroup<f64>,
    /// This already allows for care homes.
    pub ifr: ByGroup<f64>,
    pub omicron_admission: f64,
    pub omicron_death: f64,
    pub reinfection_severity: f64,
    pub earlier_cross_protection: f64,
    pub omicron_cross_protection: f64,
    pub earlier_half_life: f64,
    pub omicron_half_life: f64,
}

/// What truly held for one age group on one day. The states are those of the day's end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrueDay {
    pub infections: f64,
    /// This many of the day's infections end in admission.
    pub admissions: f64,
    pub deaths: f64,
    pub ever_infected: f64,
    pub against_infection: f64,
    pub against_hospitalisation: f64,
    pub against_death: f64,
    /// This many would be admitted if everyone were exposed.
    pub admissions_if_exposed: f64,
    pub deaths_if_exposed: f64,
    /// This share of the unprotected was infected.
    pub hazard: f64,
}

impl Nature {
    pub fn run(
        &self,
        population: &ByGroup<f64>,
        vaccination: &Vaccination,
        force: &[f64],
    ) -> ByGroup<Vec<TrueDay>> {
        ByGroup::from_fn(|group| self.run_group(group, population[group], vaccination, force))
    }

    fn run_group(
        &self,
        group: AgeGroup,
        people: f64,
        vaccination: &Vaccination,
        force: &[f64],
    ) -> Vec<TrueDay> {
        let (mut never, mut earlier, mut later) = (1.0, 0.0, 0.0);
        let mut days = Vec::new();
        for (day, force) in force.iter().enumerate() {
            let omicron = vaccination.omicron[day];
            let mix = |before: f64, after: f64| before * (1.0 - omicron) + after * omicron;
            let cross = mix(self.earlier_cross_protection, self.omicron_cross_protection);
            let vaccines = vaccination.remaining[group][day];
            let left = |outcome: f64, never: f64, protected: f64| {
                let given_infection = outcome / vaccines.infection;
                let again = given_infection.min(self.reinfection_severity);
                vaccines.infection * (never * given_infection + (1.0 - never - protected) * again)
            };
            let admitted = people * self.ihr[group] * mix(1.0, self.omicron_admission);
            let dying = people * self.ifr[group] * mix(1.0, self.omicron_death);

            let protected = cross * earlier + later;
            let hazard = force * vaccines.infection;
            let infected = hazard * (1.0 - protected);
            let admissions = force * admitted * left(vaccines.admission, never, protected);
            let deaths = force * dying * left(vaccines.death, never, protected);
            never -= hazard * never;
            earlier += infected * (1.0 - omicron) - hazard * (1.0 - cross) * earlier;
            later += infected * omicron;
            earlier *= libm::pow(0.5, 1.0 / self.earlier_half_life);
            later *= libm::pow(0.5, 1.0 / self.omicron_half_life);

            let protected = cross * earlier + later;
            days.push(TrueDay {
                infections: people * infected,
                admissions,
                deaths,
                ever_infected: 1.0 - never,
                against_infection: 1.0 - vaccines.infection * (1.0 - protected),
                against_hospitalisation: 1.0 - left(vaccines.admission, never, protected),
                against_death: 1.0 - left(vaccines.death, never, protected),
                admissions_if_exposed: admitted * left(vaccines.admission, never, protected),
                deaths_if_exposed: dying * left(vaccines.death, never, protected),
                hazard,
            });
        }
        days
    }
}
