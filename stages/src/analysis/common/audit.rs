//! Turns the findings of the checks into a node's warnings.

use flow_models::audit::Audit;
use flow_workflow::Notice;

/// Runs some `checks`, and returns what they find with the cautions first.
pub fn audited(checks: impl FnOnce(&mut Audit)) -> Vec<Notice> {
    let mut audit = Audit::default();
    checks(&mut audit);
    let cautions = audit.cautions.iter().map(Notice::caution);
    cautions
        .chain(audit.warnings.iter().map(Notice::warning))
        .collect()
}
