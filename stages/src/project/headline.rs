//! The few numbers that a run ends with.

use flow_models::burden::{Burden, Measure};
use flow_models::interval::Interval;
use flow_workflow::{Digest, Failure, NodeResult, RunRecord, Status, Store};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::analysis::burden;
pub use crate::analysis::common::grade::{Finding, Grade, Letter};
use crate::analysis::common::standing::in_brief;
pub use crate::analysis::common::standing::{Direction, LatestTrend, Standing};
use crate::error::{Error, Result};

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
    /// With the method `waning`, the result is that of the country's own last date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standing: Option<Standing>,
}

impl Headline {
    /// The grade, with the caveats of the country's standing if there are any.
    pub fn trust(&self) -> String {
        match (&self.grade, &self.standing) {
            (Some(grade), Some(standing)) => standing.trust(grade),
            (Some(grade), None) => grade.to_string(),
            (None, _) => String::new(),
        }
    }

    /// The grade with only its gravest reason, where [`Headline::trust`] would name many.
    pub fn trust_in_brief(&self) -> String {
        let (Some(grade), Some(standing)) = (&self.grade, &self.standing) else {
            return self.trust();
        };
        let gravest = match grade.letter {
            Letter::C => (grade.subjects().first()).map(|subject| format!("{subject} in doubt")),
            _ => standing.caveats.first().map(|it| in_brief(it.kind)),
        };
        gravest.map_or_else(|| grade.to_string(), |it| format!("{}: {it}", grade.letter))
    }

    fn of(
        country: &str,
        burden: &Burden,
        grade: Option<Grade>,
        standing: Option<Standing>,
    ) -> Self {
        let all = &burden.all_ages;
        Self {
            country: country.to_owned(),
            coverage: all[Measure::Coverage].median,
            hospitalisations_per_100k: all[Measure::HospitalisationsPer100k],
            deaths_per_100k: all[Measure::DeathsPer100k],
            grade,
            standing,
        }
    }
}

/// Reads the result of each country whose `burden` node finished, sorted by the country's name.
pub fn of_run(run: &RunRecord, store: &Store) -> Result<Vec<Headline>> {
    let mut headlines = Vec::new();
    for node in &run.nodes {
        if let Some(country) = burden::subject_of(node)
            && matches!(node.status, Status::Ran | Status::Cached)
        {
            let result = run.result(store, node.id.as_str())?;
            let headline = read(country, &result, store).map_err(Error::from);
            headlines.push(headline.map_err(|error| error.context(&node.id))?);
        }
    }
    headlines.sort_by(|a, b| a.country.cmp(&b.country));
    Ok(headlines)
}

fn read(country: &str, result: &NodeResult, store: &Store) -> Result<Headline, Failure> {
    let burden: Burden = decode(store, result.output("burden")?)?;
    let optional = |output: &str| result.outputs.get(output).copied();
    let grade = optional("grade").map(|digest| decode(store, digest));
    let standing = optional("standing").map(|digest| decode(store, digest));
    Ok(Headline::of(
        country,
        &burden,
        grade.transpose()?,
        standing.transpose()?,
    ))
}

fn decode<T: DeserializeOwned>(store: &Store, digest: Digest) -> Result<T, Failure> {
    Ok(flow_cache::codec::decode(&store.read(digest)?)?)
}
