//! One country's burden as the section reads it.

use flow_fetchers::records::Country;
use flow_models::burden::{Burden, Measure};
use flow_models::waning::{AvertedByAge, Daily, Quantity};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::tables::Campaigns;
use crate::analysis::burden::tables::Scenarios;
use crate::analysis::common::card::Summary;
use crate::analysis::common::grade::Grade;
use crate::analysis::common::standing::Standing;

#[derive(Clone, Serialize)]
pub struct Shown {
    pub standing: Port<Standing>,
    pub grade: Port<Grade>,
    pub daily: Port<Daily>,
    pub burdens: Scenarios,
    pub campaigns: Campaigns,
}

pub struct Results<'a> {
    pub country: &'a Country,
    pub summary: Summary,
    pub burden: Burden,
    /// The baseline and then each scenario, by name.
    pub cases: Vec<(&'a str, Burden)>,
    pub campaigns: Vec<(&'a str, AvertedByAge)>,
}

impl Shown {
    pub fn read<'a>(
        &'a self,
        country: &'a Country,
        context: &Context,
    ) -> Result<Results<'a>, Failure> {
        let (daily, burden) = (
            context.get(&self.daily)?,
            context.get(&self.burdens.baseline)?,
        );
        let on_last_date = |quantity| daily.all_ages.on(quantity, daily.timeline.days() - 1);
        Ok(Results {
            country,
            summary: Summary {
                standing: context.get(&self.standing)?,
                grade: context.get(&self.grade)?,
                against_infection: on_last_date(Quantity::AgainstInfection),
                against_hospitalisation: on_last_date(Quantity::AgainstHospitalisation),
                hospitalisations_per_100k: burden.all_ages[Measure::HospitalisationsPer100k],
                deaths_per_100k: burden.all_ages[Measure::DeathsPer100k],
            },
            burden,
            cases: self.burdens.read(context)?,
            campaigns: self.campaigns.read(context)?,
        })
    }
}
