//! The few numbers that a run ends with.

use flow_models::burden::{Burden, Measure};
use flow_models::interval::Interval;
use flow_workflow::{RunRecord, Status, Store};
use serde::{Deserialize, Serialize};

pub use crate::analysis::common::grade::{Finding, Grade, Letter};
use crate::error::Result;

/// One country's result at all ages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headline {
    /// The country's name, followed by `@SCENARIO` if this is a scenario's result.
    pub country: String,
    pub coverage: f64,
    pub hospitalisations_per_100k: Interval,
    pub deaths_per_100k: Interval,
    /// A run of the first release has no grades.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grade: Option<Grade>,
}

impl Headline {
    fn of(country: &str, burden: &Burden, grade: Option<Grade>) -> Self {
        let all = &burden.all_ages;
        Self {
            country: country.to_owned(),
            coverage: all[Measure::Coverage].median,
            hospitalisations_per_100k: all[Measure::HospitalisationsPer100k],
            deaths_per_100k: all[Measure::DeathsPer100k],
            grade,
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
            let grade = grade_of(run, store, node.id.as_str())?;
            headlines.push(Headline::of(country, &burden, grade));
        }
    }
    headlines.sort_by(|a, b| a.country.cmp(&b.country));
    Ok(headlines)
}

fn grade_of(run: &RunRecord, store: &Store, node: &str) -> Result<Option<Grade>> {
    let is_graded = run.result(store, node)?.outputs.contains_key("grade");
    Ok(is_graded
        .then(|| run.read(store, node, "grade"))
        .transpose()?)
}
