//! `clean/COUNTRY/care-homes`: the share of deaths that were of care-home residents.

use flow_fetchers::manifest::DeathRules;
use flow_models::calendar::Timeline;
use flow_models::repair::Repair;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::clean::care_homes::{CareHomeSource, shares};

#[derive(Serialize)]
pub struct FindCareHomeShare {
    pub timeline: Port<Timeline>,
    pub source: Option<CareHomeSource>,
    pub rules: DeathRules,
}

outputs!(pub struct Found => CareHomePorts { share: f64, repairs: Vec<Repair> });

impl Step for FindCareHomeShare {
    type Output = Found;

    fn run(&self, context: &mut Context) -> Result<Found, Failure> {
        let timeline = context.get(&self.timeline)?;
        let (shares, repair) = shares(self.source.as_ref(), &self.rules, timeline, context)?;
        Ok(Found {
            share: shares.residents,
            repairs: vec![repair],
        })
    }
}
