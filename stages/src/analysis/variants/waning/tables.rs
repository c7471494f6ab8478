//! The table of `variants` for the method `waning`.

use flow_models::calendar::Timeline;
use flow_models::waning::inputs::omicron::Sequenced;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, DATE, number};

/// The days from the last on which the share is 0 to the first on which it is 1.
#[derive(Clone, Serialize)]
pub struct OmicronShare {
    pub timeline: Port<Timeline>,
    pub share: Port<Vec<f64>>,
    pub sequenced: Port<Vec<Sequenced>>,
}

impl CountryTable for OmicronShare {
    const NAME: &str = "omicron_share";

    fn columns() -> Vec<Column> {
        let numbers = ["share", "omicron_sequences", "earlier_sequences"].map(number);
        [COUNTRY, DATE].into_iter().chain(numbers).collect()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let (shares, sequenced) = (context.get(&self.share)?, context.get(&self.sequenced)?);
        let first = shares.iter().rposition(|&share| share == 0.0).unwrap_or(0);
        for (date, share) in context.get(&self.timeline)?.dates().zip(shares).skip(first) {
            // Sequences are counted by week, so most days have none.
            let week = sequenced.iter().find(|week| week.date == date);
            let [omicron, earlier] = week.map_or([f64::NAN; 2], |it| [it.omicron, it.earlier]);
            let rounded = Number(significant(share, 6));
            table.push(&[
                Text(country),
                Date(date),
                rounded,
                Number(omicron),
                Number(earlier),
            ]);
            if share == 1.0 {
                break;
            }
        }
        Ok(())
    }
}
