//! `severity/correction`: the counts with those who died outside hospital or intensive care.

use flow_models::severity::{Corrections, correct};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::rows;
use crate::code::code;
use crate::stage::{Stage, refused};

#[derive(Serialize)]
pub struct Params {
    pub severity_data: Corrections,
    /// The serology table's file, for messages.
    pub file: String,
}

pub fn stage() -> Stage<Params> {
    Stage::new("severity", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let corrected = correct(
        &rows::serology(context)?,
        &params.severity_data,
        &context.read("hospital")?,
        &context.read("icu")?,
    );
    let hint = format!(
        "check the lists under `severity_data` against {}",
        params.file
    );
    context.write("corrected", &corrected.map_err(refused(&hint))?)
}
