//! `clean/COUNTRY/caveats`: the weaknesses of a country's data that belong beside its result.

use flow_fetchers::manifest::Doubt;
use flow_models::calendar::Timeline;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::waning::inputs::{Caveat, CaveatKind};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::diagnostics::{Diagnose, DiagnosticPorts, Diagnostics};

#[derive(Serialize)]
pub struct GatherCaveats {
    pub timeline: Port<Timeline>,
    pub doubts: Vec<Doubt>,
    pub signals: DiagnosticPorts,
    pub doses: DiagnosticPorts,
    pub surveys: DiagnosticPorts,
}

outputs!(pub struct Gathered => CaveatPorts {
    /// The gravest come first. The node's warnings say the same.
    caveats: Vec<Caveat>,
});

impl Diagnose for GatherCaveats {
    type Output = Gathered;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Gathered, Failure> {
        let last = context.get(&self.timeline)?.last();
        let stated = self.doubts.iter().filter(|doubt| doubt.from.0 <= last);
        let mut all = Vec::from_iter(
            stated.map(|it| Diagnostic::info(Kind::Caveat(CaveatKind::Doubt), &it.reason)),
        );
        for ports in [&self.signals, &self.doses, &self.surveys] {
            all.extend(ports.read(context)?);
        }
        let mut caveats = Vec::from_iter(all.iter().filter_map(Diagnostic::as_caveat));
        caveats.sort_by_key(|caveat| caveat.kind);
        found.extend(
            caveats
                .iter()
                .map(|it| Diagnostic::warning(Kind::Caveat(it.kind), &it.text)),
        );
        Ok(Gathered { caveats })
    }
}
