//! The table of `wave`.

use flow_models::age::AgeGroup;
use flow_models::wave::Estimate;
use flow_report::table::Cell::Text;
use flow_report::table::{ALL_AGES, Table, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{AGE_GROUP, COUNTRY, Column, CountryTable, MEASURE};

#[derive(Clone, Serialize)]
pub struct Potential(pub Port<Estimate>);

impl CountryTable for Potential {
    const NAME: &str = "wave";

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, AGE_GROUP, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let ages = AgeGroup::ALL
            .iter()
            .map(ToString::to_string)
            .chain([ALL_AGES.to_owned()]);
        for (ages, measures) in ages.zip(context.get(&self.0)?.measures) {
            for (measure, value) in measures {
                table.push_estimate(&[Text(country), Text(&ages), Text(&measure)], value, None);
            }
        }
        Ok(())
    }
}
