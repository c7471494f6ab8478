//! `icu/POPULATION`: weekly admissions to intensive care.

use flow_models::icu::{Estimate, Parameters, Population};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::Stage;

/// The paper's two cases.
pub const PAPER: [(&str, Population); 2] = [
    ("paper-immunised", Population::PAPER_IMMUNISED),
    ("paper-naive", Population::PAPER_NAIVE),
];

#[derive(Serialize)]
pub struct Params {
    pub icu: Parameters,
    /// `None` for a country, which comes as inputs.
    pub population: Option<Population>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("icu", code!(), run)
}

fn run(Params { icu, population }: &Params, context: &mut Context) -> Result<(), Failure> {
    let estimate: Estimate = match population {
        Some(population) => icu.exact(*population),
        None => icu.estimate(&context.read("population")?, &context.read("last states")?),
    };
    context.write("icu", &estimate)
}
