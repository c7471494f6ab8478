//! Turns what a model found in the data into a node's warnings and outputs.

use flow_models::repair::Repair;
use flow_models::waning::inputs::{Caveat, Findings};
use flow_workflow::{Context, Notice};

/// The findings that a node gives as outputs.
pub struct Reported {
    pub repairs: Vec<Repair>,
    pub caveats: Vec<Caveat>,
}

/// Issues the warnings and cautions, and returns the rest.
pub fn report(findings: Findings, context: &mut Context) -> Reported {
    context.notify(findings.cautions.iter().map(Notice::caution));
    context.notify(findings.warnings.iter().map(Notice::warning));
    Reported {
        repairs: findings.repairs,
        caveats: findings.caveats,
    }
}
