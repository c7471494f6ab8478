//! `severity/WARD` and `severity/OUTCOME`: one regression on age.

use flow_models::severity::{Outcome, SerologyRow, Settings, Ward, fit_mortality, fit_outcome};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::rows;
use crate::code::code;
use crate::stage::{Stage, refused, warn_all};

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Mortality(Ward),
    Outcome(Outcome),
}

#[derive(Serialize)]
pub struct Params {
    pub subject: Subject,
    pub severity: Settings,
    /// The table's file, for messages.
    pub file: String,
}

pub fn stage() -> Stage<Params> {
    Stage::new("severity", code!(), run).seeded().taking(1.5)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (settings, seed) = (&params.severity, context.seed());
    let posterior = match params.subject {
        Subject::Mortality(ward) => fit_mortality(&rows::mortality(context)?, ward, settings, seed),
        Subject::Outcome(outcome) => {
            let rows: Vec<SerologyRow> = context.read("corrected")?;
            fit_outcome(&rows, outcome, settings, seed)
        }
    };
    let hint = format!("check {} and the `severity` settings", params.file);
    let posterior = posterior.map_err(refused(&hint))?;
    context.write("posterior", &posterior)?;
    warn_all(context, &posterior.warnings)
}
