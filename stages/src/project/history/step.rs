//! The node that sets the dates' analyses side by side.

use flow_models::burden::Burden;
use flow_models::calendar::Date;
use flow_models::immunity::Daily;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::comparison::{Analysed, Compared, Comparison};
use crate::analysis::common::stage::Topics;
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct Compare {
    /// Each country's analyses, earliest first.
    pub countries: ByCountry<Vec<Dated>>,
    pub synthetic: bool,
}

/// One country's analysis as of one date.
#[derive(Serialize)]
pub struct Dated {
    pub date: Date,
    pub burden: Port<Burden>,
    pub states: Port<Daily>,
    pub remarks: Topics,
}

impl Step for Compare {
    type Output = Compared;

    fn run(&self, context: &mut Context) -> Result<Compared, Failure> {
        let missing = failed(&self.countries, context);
        let mut comparison = Comparison::default();
        for (country, dates) in self
            .countries
            .iter()
            .filter(|(country, _)| !missing.contains(&country.0))
        {
            let analyses = dates.iter().map(|dated| dated.read(context));
            comparison.add(&country.0, &analyses.collect::<Result<Vec<_>, _>>()?)?;
        }
        comparison.finish(missing, self.synthetic)
    }
}

impl Dated {
    fn read(&self, context: &Context) -> Result<Analysed, Failure> {
        let warnings = (self.remarks.iter())
            .map(|(topic, it)| Ok((topic.clone(), context.get(&it.warnings)?)));
        Ok(Analysed {
            date: self.date,
            burden: context.get(&self.burden)?,
            states: context.get(&self.states)?,
            warnings: warnings.collect::<Result<_, Failure>>()?,
        })
    }
}
