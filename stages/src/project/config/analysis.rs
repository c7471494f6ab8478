//! What is analysed: the data, the parameters, the countries and the days.

use flow_fetchers::manifest::Manifest;
use flow_fetchers::records::Country;
use flow_models::calendar::{Date, Timeline};
use serde::{Deserialize, Serialize};

use crate::Parameters;

/// An analysis spans at most 25 years. Memory and time grow with the days, and a longer span can
/// only come from a mistyped date.
const MOST_DAYS: usize = 9132;

/// Everything that the built-in results depend on, apart from the code and the files' content.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    /// The snapshot's manifest, with the changes from `flow.toml` and the flags applied.
    pub manifest: Manifest,
    pub parameters: Parameters,
    pub countries: Vec<Country>,
}

impl Analysis {
    pub(crate) fn country_names(&self) -> Vec<String> {
        self.countries
            .iter()
            .map(|country| country.0.clone())
            .collect()
    }
}

/// The days of an analysis, or why there can be none.
pub fn timeline(start: Date, last: Date) -> Result<Timeline, String> {
    match Timeline::new(start, last) {
        Some(timeline) if timeline.days() <= MOST_DAYS => Ok(timeline),
        Some(_) => Err(format!(
            "from {start} to {last} is more than {MOST_DAYS} days"
        )),
        None => Err(format!(
            "the analysis would end on {last}, before it starts on {start}"
        )),
    }
}
