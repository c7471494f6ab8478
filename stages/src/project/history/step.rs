//! The node that sets the dates' analyses side by side.

use flow_models::burden::Burden;
use flow_models::calendar::Date;
use flow_models::{immunity, waning};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::comparison::{Analysed, Compared, Comparison};
use crate::analysis::common::diagnostics::{Topics, shown};
use crate::analysis::common::standing::Standing;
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
    pub states: States,
    pub diagnostics: Topics,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum States {
    Paper(Port<immunity::Daily>),
    Waning {
        daily: Port<waning::Daily>,
        standing: Port<Standing>,
    },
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
        let warnings = (self.diagnostics.iter()).map(|(topic, it)| {
            Ok((
                topic.clone(),
                context.get(&it.warnings)?.iter().map(shown).collect(),
            ))
        });
        let (infections, standing) = match &self.states {
            States::Paper(daily) => (context.get(daily)?.into(), None),
            States::Waning { daily, standing } => {
                (context.get(daily)?.into(), Some(context.get(standing)?))
            }
        };
        Ok(Analysed {
            date: self.date,
            burden: context.get(&self.burden)?,
            infections,
            standing,
            warnings: warnings.collect::<Result<_, Failure>>()?,
        })
    }
}
