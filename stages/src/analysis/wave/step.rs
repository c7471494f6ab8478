//! Gives the wave model what the main analysis knows of a country on its last day.

use flow_models::age::{ByGroup, ByYear};
use flow_models::doses::{Doses, Lags};
use flow_models::immunity::{Daily, LastDay};
use flow_models::protection::Effectiveness;
use flow_models::vaccine::ByDose;
use flow_models::wave::{self, Country, Estimate, Parameters, PastInfections};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::settings::refused;

#[derive(Serialize)]
pub struct Weigh {
    /// The tables of past infections are taken out, so that editing one reruns one country.
    pub wave: Parameters,
    pub past_infections: Option<PastInfections>,
    pub lags: Lags,
    /// What the vaccines do against each variant group, in the order of the shares.
    pub effectiveness: Vec<Effectiveness>,
    pub population: Port<ByYear>,
    pub doses: Port<Doses>,
    pub shares: Port<Vec<Vec<f64>>>,
    pub daily: Port<Daily>,
    pub last_day: Port<LastDay>,
}

outputs!(pub struct Weighed => WeighedPorts { wave: Estimate });

impl Step for Weigh {
    type Output = Weighed;

    fn run(&self, context: &mut Context) -> Result<Weighed, Failure> {
        let country = Country {
            people: &context.get(&self.population)?,
            states: &context.get(&self.last_day)?,
            daily: &context.get(&self.daily)?,
            doses: self.last_doses(&context.get(&self.doses)?),
            efficacy: self.efficacy(&context.get(&self.shares)?.pop().unwrap_or_default()),
            past_infections: self.past_infections,
        };
        let wave =
            wave::estimate(&self.wave, &country).map_err(refused("check the `wave` settings"))?;
        Ok(Weighed { wave })
    }
}

impl Weigh {
    /// The doses per person that have taken effect by the last day.
    fn last_doses(&self, doses: &Doses) -> ByGroup<ByDose<f64>> {
        let effective = doses.effective(self.lags);
        ByGroup::from_fn(|group| {
            ByDose::from_fn(|vaccine, dose| {
                effective[group][(vaccine, dose)]
                    .last()
                    .copied()
                    .unwrap_or(0.0)
            })
        })
    }

    /// Each dose's effectiveness against hospitalisation, averaged over the variants' `shares`.
    fn efficacy(&self, shares: &[f64]) -> ByDose<f64> {
        ByDose::from_fn(|vaccine, dose| {
            let groups = shares.iter().zip(&self.effectiveness);
            groups
                .map(|(share, table)| share * table[(vaccine, dose)].hospitalisation)
                .sum()
        })
    }
}
