//! `clean/COUNTRY/cases`: confirmed cases by day, which are a floor under the infections.

use flow_fetchers::typed::AnyCounts;
use flow_models::age::ByYear;
use flow_models::calendar::Timeline;
use flow_models::waning::ReportedCases;
use flow_models::waning::inputs::daily_cases;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::sources::CountrySource;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};

#[derive(Serialize)]
pub struct CleanCases {
    pub timeline: Port<Timeline>,
    pub sources: Vec<CountrySource<AnyCounts>>,
    pub population: Port<ByYear>,
}

outputs!(pub struct Cleaned => CasePorts {
    /// Every day holds 0 for a country without a source of cases.
    cases: ReportedCases,
});

impl Diagnose for CleanCases {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        let (timeline, population) = (context.get(&self.timeline)?, context.get(&self.population)?);
        let mut sources = Vec::new();
        for own in &self.sources {
            let mut totals = own.credible_totals(&population, context, found)?;
            totals.retain(|total| total.period.first() <= timeline.last());
            let counts = Vec::from_iter(totals.iter().map(|total| total.value));
            found.audit(|audit| audit.audit_order(own.name(), "cases", &counts));
            found.extend(own.read.repairs(timeline, context)?);
            sources.push(totals);
        }
        Ok(Cleaned {
            cases: daily_cases(&sources, timeline),
        })
    }
}
