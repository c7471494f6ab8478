//! The table of `icu`.

use flow_models::icu::{Estimate, MEASURES};
use flow_report::table::Cell::Text;
use flow_report::table::{Table, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::tables::{MEASURE, WholeTable, text};

#[derive(Clone, Serialize)]
pub struct Admissions {
    pub populations: Vec<Named>,
}

#[derive(Clone, Serialize)]
pub struct Named {
    pub name: String,
    /// Whether it is one of the paper's cases, and not a country.
    pub is_papers: bool,
    pub estimate: Port<Estimate>,
}

impl Admissions {
    /// Each population that did not fail, with its estimate.
    pub fn read(&self, context: &Context) -> Result<Vec<(&Named, Estimate)>, Failure> {
        let mut finished = Vec::new();
        for population in &self.populations {
            let estimate = context.get_if_ready(&population.estimate)?;
            finished.extend(estimate.map(|estimate| (population, estimate)));
        }
        Ok(finished)
    }
}

impl WholeTable for Admissions {
    const NAME: &str = "icu";
    const TOLERATES_FAILURES: bool = true;

    fn table(&self, context: &Context) -> Result<Table, Failure> {
        let mut table = Table::new(&with_intervals(&[text("population"), MEASURE]));
        for (population, estimate) in self.read(context)? {
            for (measure, value) in MEASURES.into_iter().zip(estimate.measures) {
                table.push_estimate(&[Text(&population.name), Text(measure)], value, None);
            }
        }
        Ok(table)
    }

    fn missing(&self, context: &Context) -> Vec<String> {
        let failed = self
            .populations
            .iter()
            .filter(|it| !context.has_all(&it.estimate));
        failed.map(|it| it.name.clone()).collect()
    }
}
