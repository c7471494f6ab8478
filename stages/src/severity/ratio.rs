//! `severity/ratio/WARD`: published fatality risks ÷ the mortality of the ward's patients.

use flow_models::severity::{Settings, ratio_of_ratios};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::rows;
use crate::code::code;
use crate::stage::{Stage, refused};

#[derive(Serialize)]
pub struct Params {
    pub point_studies: Vec<String>,
    pub severity: Settings,
    /// The literature table's file, for messages.
    pub file: String,
}

pub fn stage() -> Stage<Params> {
    Stage::new("severity", code!(), run).seeded().taking(0.05)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let risks = ratio_of_ratios(
        &rows::literature(context)?,
        &params.point_studies,
        &context.read("mortality")?,
        &params.severity,
        context.seed(),
    );
    let hint = format!("check {} and `severity_data.point_studies`", params.file);
    context.write("risks", &risks.map_err(refused(&hint))?)
}
