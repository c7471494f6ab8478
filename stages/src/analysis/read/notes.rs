//! What a reader set aside or assumed, as rows of `repairs.csv`.

use flow_models::calendar::Timeline;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::repair::Repair;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

/// One source's diagnostics on one country.
#[derive(Clone, Serialize)]
pub struct Notes {
    pub(super) source: String,
    pub(super) diagnostics: Port<Vec<Diagnostic>>,
}

impl Notes {
    /// A reader counts over the whole file, so each repair spans the `timeline`.
    pub fn repairs(&self, timeline: Timeline, context: &Context) -> Result<Vec<Repair>, Failure> {
        let repair = |diagnostic: Diagnostic| {
            let Kind::Repair(kind) = diagnostic.kind else {
                return None;
            };
            let detail = format!("in all of the source `{}`, {diagnostic}", self.source);
            Some(Repair {
                amount: diagnostic.amount,
                ..Repair::new(kind, timeline.first(), timeline.last(), detail)
            })
        };
        let diagnostics = context.get(&self.diagnostics)?.into_iter();
        Ok(diagnostics.filter_map(repair).collect())
    }
}
