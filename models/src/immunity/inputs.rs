//! What the simulation of immunity is given, and the checks on it.

use super::parameters::Parameters;
use crate::age::{AgeGroup, ByGroup};
use crate::calendar::Timeline;
use crate::deaths::Setting;
use crate::error::ModelError;
use crate::protection;
use crate::rates::FatalityDraws;

/// Overwrites the slice with every draw of one series on one day: the infections of that day
/// that end in death. Called once for each of [`Setting::series`] and each day, in rising order.
pub type Incidence<'a> = dyn FnMut(AgeGroup, Setting, usize, &mut [f64]) + 'a;

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub timeline: Timeline,
    pub population: ByGroup<f64>,
    pub protection: &'a ByGroup<Vec<protection::Day>>,
    /// These set the number of draws.
    pub fatality: &'a FatalityDraws,
    pub parameters: &'a Parameters,
}

impl Inputs<'_> {
    pub(super) fn draws(&self) -> usize {
        self.fatality.community[AgeGroup::Under40].len()
    }

    pub(super) fn check(&self) -> Result<(), ModelError> {
        self.parameters.validate()?;
        let (days, draws) = (self.timeline.days(), self.draws());
        for group in AgeGroup::ALL {
            let refuse = |what: &str| Err(ModelError::Data(format!("ages {group} need {what}")));
            if !(self.population[group] > 0.0 && self.population[group] < 1e15) {
                return refuse(&format!(
                    "a population above 0, not {}",
                    self.population[group]
                ));
            }
            let sound = |day: &protection::Day| {
                let e = day.effectiveness;
                (0.0..=1.0).contains(&day.coverage)
                    && [e.infection, e.disease, e.death]
                        .iter()
                        .all(|e| (0.0..1.0).contains(e))
            };
            if self.protection[group].len() != days || !self.protection[group].iter().all(sound) {
                return refuse(&format!(
                    "a coverage from 0 to 1, and effectiveness from 0 to below 1, for each of {days} days"
                ));
            }
            for risks in [
                &self.fatality.community[group],
                &self.fatality.care_home[group],
            ] {
                if draws == 0 || risks.len() != draws {
                    return refuse("as many draws of the IFR as the other ages, and at least one");
                }
                if let Some(risk) = risks.iter().find(|&&risk| !(risk > 0.0 && risk <= 1.0)) {
                    return refuse(&format!(
                        "an IFR above 0 and at most 1 to infer infections from deaths, not {risk}"
                    ));
                }
            }
        }
        Ok(())
    }
}
