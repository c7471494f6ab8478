//! `protection/COUNTRY`: daily coverage and effectiveness by age group.

use std::collections::BTreeMap;

use flow_models::doses::{Doses, Lags};
use flow_models::protection::{Effectiveness, over_time};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::{Stage, refused, warn_all};

#[derive(Serialize)]
pub struct Params {
    pub lags: Lags,
    /// In the order of the shares.
    pub groups: Vec<String>,
    pub effectiveness: BTreeMap<String, Effectiveness>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("protection", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let doses = context.read::<Doses>("doses")?.effective(params.lags);
    let shares: Vec<Vec<f64>> = context.read("shares")?;
    let tables: Vec<_> = params
        .groups
        .iter()
        .map(|group| params.effectiveness[group])
        .collect();
    let protection = over_time(&doses, &shares, &tables)
        .map_err(refused("check `variants.groups` and the doses"))?;
    let over = doses.iter().filter_map(|(group, doses)| {
        let first_doses = doses.a1.last()? + doses.b1.last()?;
        (first_doses > 1.0).then(|| format!("{group} ({:.1}%)", 100.0 * first_doses))
    });
    let over = Some(over.collect::<Vec<_>>()).filter(|over| !over.is_empty());
    let warning = over.map(|over| {
        format!(
            "more first doses than people, so coverage is capped at ages {}",
            over.join(", ")
        )
    });
    context.write("daily", &protection.daily)?;
    context.write("last day", &protection.last_day)?;
    warn_all(context, warning.as_slice())
}
