//! `clean/COUNTRY/caveats`: the weaknesses of a country's data that belong beside its result.

use flow_fetchers::manifest::Doubt;
use flow_models::calendar::Timeline;
use flow_models::waning::inputs::{Caveat, CaveatKind, Findings};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, Notice, outputs};
use serde::Serialize;

#[derive(Serialize)]
pub struct GatherCaveats {
    pub timeline: Port<Timeline>,
    pub doubts: Vec<Doubt>,
    pub signals: Port<Vec<Caveat>>,
    pub doses: Port<Vec<Caveat>>,
    pub surveys: Port<Vec<Caveat>>,
}

outputs!(pub struct Gathered => CaveatPorts {
    /// The gravest come first. The node's warnings say the same.
    caveats: Vec<Caveat>,
});

impl Step for GatherCaveats {
    type Output = Gathered;

    fn run(&self, context: &mut Context) -> Result<Gathered, Failure> {
        let last = context.get(&self.timeline)?.last();
        let mut findings = Findings::default();
        for doubt in self.doubts.iter().filter(|doubt| doubt.from.0 <= last) {
            findings.caveat(CaveatKind::Doubt, &doubt.reason);
        }
        let mut caveats = findings.caveats;
        for port in [&self.signals, &self.doses, &self.surveys] {
            caveats.extend(context.get(port)?);
        }
        caveats.sort_by_key(|caveat| caveat.kind);
        context.notify(caveats.iter().map(|caveat| Notice::warning(&caveat.text)));
        Ok(Gathered { caveats })
    }
}
