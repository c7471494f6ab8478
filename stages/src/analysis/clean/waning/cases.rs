//! `clean/COUNTRY/cases`: confirmed cases by day, which are a floor under the infections.

use flow_models::age::ByYear;
use flow_models::calendar::Timeline;
use flow_models::repair::Repair;
use flow_models::waning::ReportedCases;
use flow_models::waning::inputs::{Findings, daily_cases};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::findings::report;
use super::sources::Ruled;
use crate::analysis::read::AnyCounts;

#[derive(Serialize)]
pub struct CleanCases {
    pub timeline: Port<Timeline>,
    pub sources: Vec<Ruled<AnyCounts>>,
    pub population: Port<ByYear>,
}

outputs!(pub struct Cleaned => CasePorts {
    /// Every day holds 0 for a country without a source of cases.
    cases: ReportedCases,
    repairs: Vec<Repair>,
});

impl Step for CleanCases {
    type Output = Cleaned;

    fn run(&self, context: &mut Context) -> Result<Cleaned, Failure> {
        let (timeline, population) = (context.get(&self.timeline)?, context.get(&self.population)?);
        let (mut sources, mut findings) = (Vec::new(), Findings::default());
        for ruled in &self.sources {
            let mut totals = ruled.totals(&population, context, &mut findings)?;
            ruled.keep_credible(&mut totals, |total| total.period, &mut findings);
            totals.retain(|total| total.period.first() <= timeline.last());
            let counts = Vec::from_iter(totals.iter().map(|total| total.value));
            findings.audit_order(&ruled.rows.source, "cases", &counts);
            ruled.note_reading(timeline, context, &mut findings)?;
            sources.push(totals);
        }
        Ok(Cleaned {
            cases: daily_cases(&sources, timeline),
            repairs: report(findings, context).repairs,
        })
    }
}
