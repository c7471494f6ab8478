//! The few numbers that a run ends with.

use flow_models::burden::{Burden, Measure};
use flow_models::interval::Interval;
use flow_workflow::{RunRecord, Status, Store};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// One country's result at all ages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headline {
    /// The country's name, followed by `@SCENARIO` if this is a scenario's result.
    pub country: String,
    pub coverage: f64,
    pub hospitalisations_per_100k: Interval,
    pub deaths_per_100k: Interval,
}

impl Headline {
    fn of(country: &str, burden: &Burden) -> Self {
        let all = &burden.all_ages;
        Self {
            country: country.to_owned(),
            coverage: all[Measure::Coverage].median,
            hospitalisations_per_100k: all[Measure::HospitalisationsPer100k],
            deaths_per_100k: all[Measure::DeathsPer100k],
        }
    }
}

/// Reads the result of each country whose `burden` node finished, sorted by the country's name.
pub fn of_run(run: &RunRecord, store: &Store) -> Result<Vec<Headline>> {
    let mut headlines = Vec::new();
    for node in &run.nodes {
        if let Some(country) = node.id.as_str().strip_prefix("burden/")
            && matches!(node.status, Status::Ran | Status::Cached)
        {
            let burden: Burden = run.read(store, node.id.as_str(), "burden")?;
            headlines.push(Headline::of(country, &burden));
        }
    }
    headlines.sort_by(|a, b| a.country.cmp(&b.country));
    Ok(headlines)
}
