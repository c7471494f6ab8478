//! The table of what each booster campaign averts.

use std::collections::BTreeMap;

use flow_models::waning::AvertedByAge;
use flow_report::table::Cell::Text;
use flow_report::table::{Table, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, MEASURE, groups_then_all, text,
};

/// One country's results in the cases that have a campaign, by the cases' names.
#[derive(Clone, Default, Serialize)]
pub struct Campaigns(pub BTreeMap<String, Port<Option<AvertedByAge>>>);

impl Campaigns {
    pub fn read(&self, context: &Context) -> Result<Vec<(&str, AvertedByAge)>, Failure> {
        let mut campaigns = Vec::new();
        for (name, port) in &self.0 {
            campaigns.extend(context.get(port)?.map(|averted| (name.as_str(), averted)));
        }
        Ok(campaigns)
    }
}

impl CountryTable for Campaigns {
    const NAME: &str = "campaigns";

    fn columns() -> Vec<Column> {
        with_intervals(&[text("scenario"), COUNTRY, AGE_GROUP, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for (scenario, by_age) in self.read(context)? {
            for (ages, averted) in groups_then_all(&by_age.groups, &by_age.all_ages) {
                for (measure, value) in averted.measures() {
                    table.push_estimate(
                        &[scenario, country, &ages, measure].map(Text),
                        value,
                        None,
                    );
                }
            }
        }
        Ok(())
    }
}
