//! What a reader set aside or assumed, as rows of `repairs.csv`.

use flow_models::calendar::Timeline;
use flow_models::diagnostic::{Diagnostic, Severity};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::diagnostics::DiagnosticPorts;

/// One source's diagnostics on one country.
#[derive(Clone, Serialize)]
pub struct ReaderDiagnostics {
    pub(super) source: String,
    pub(super) ports: DiagnosticPorts,
}

impl ReaderDiagnostics {
    /// A reader counts over the whole file, so each repair spans the `timeline`. None is a warning,
    /// since the reader has given those itself.
    pub fn repairs(
        &self,
        timeline: Timeline,
        context: &Context,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let mut repairs = self.ports.read(context)?;
        repairs.retain(|it| it.kind.is_repair());
        for repair in &mut repairs {
            repair.detail = format!("in all of the source `{}`, {}", self.source, repair.detail);
            (repair.severity, repair.period) = (Severity::Info, Some(timeline));
        }
        Ok(repairs)
    }
}
