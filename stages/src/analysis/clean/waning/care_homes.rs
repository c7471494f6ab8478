//! `clean/COUNTRY/care-homes`: the share of deaths that were of care-home residents.

use flow_fetchers::manifest::DeathRules;
use flow_models::calendar::Timeline;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::clean::care_homes::{CareHomeSource, shares};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};

#[derive(Serialize)]
pub struct FindCareHomeShare {
    pub timeline: Port<Timeline>,
    pub source: Option<CareHomeSource>,
    pub rules: DeathRules,
}

outputs!(pub struct Found => CareHomePorts { share: f64 });

impl Diagnose for FindCareHomeShare {
    type Output = Found;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Found, Failure> {
        let timeline = context.get(&self.timeline)?;
        let shares = shares(self.source.as_ref(), &self.rules, timeline, context, found)?;
        Ok(Found {
            share: shares.residents,
        })
    }
}
