//! The few numbers that a run ends with.

use flow_models::burden::{Burden, Measure};
use flow_models::interval::Interval;
use flow_workflow::{RunRecord, Status, Store};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// One country's result at all ages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headline {
    /// With `@SCENARIO` after it for a scenario's result.
    pub country: String,
    pub coverage: f64,
    pub hospitalisations_per_100k: Interval,
    pub deaths_per_100k: Interval,
}

/// The results of every `burden` node of the run that has one, by name.
pub fn of_run(run: &RunRecord, store: &Store) -> Result<Vec<Headline>> {
    let finished = run
        .nodes
        .iter()
        .filter(|node| matches!(node.status, Status::Ran | Status::Cached));
    let nodes = finished
        .filter_map(|node| Some((node.id.as_str(), node.id.as_str().strip_prefix("burden/")?)));
    let headline = |(id, country): (&str, &str)| {
        let all = run.read::<Burden>(store, id, "burden")?.all_ages;
        Ok(Headline {
            country: country.to_owned(),
            coverage: all[Measure::Coverage].median,
            hospitalisations_per_100k: all[Measure::HospitalisationsPer100k],
            deaths_per_100k: all[Measure::DeathsPer100k],
        })
    };
    let mut headlines = nodes.map(headline).collect::<Result<Vec<_>>>()?;
    headlines.sort_by(|a, b| a.country.cmp(&b.country));
    Ok(headlines)
}
