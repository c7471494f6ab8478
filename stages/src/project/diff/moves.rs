//! How each country's results moved from one run to another.

use flow_models::interval::Interval;
use serde::Serialize;

use crate::project::headline::{Headline, Standing};

const HOSPITALISATIONS: &str = "hospitalisations_per_100k";
const DEATHS: &str = "deaths_per_100k";

/// How one result moved.
#[derive(Clone, Debug, Serialize)]
pub struct Move {
    pub country: String,
    pub measure: &'static str,
    pub old: Interval,
    pub new: Interval,
    /// The new median less the old one.
    pub change: f64,
    /// The change as a share of the distance from the old median to the end of the old interval on
    /// that side. Beyond ±1, the new median lies outside the old interval.
    pub against_interval: f64,
    /// Each cause with its part of `change`. They add up, as the last is the remainder.
    pub causes: Vec<(String, f64)>,
    /// The date and signal of each result, if it is of the method `waning`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_standing: Option<Standing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_standing: Option<Standing>,
}

impl Move {
    fn new(measure: &'static str, before: &Headline, after: &Headline) -> Self {
        let (old, new) = (value(before, measure), value(after, measure));
        let change = new.median - old.median;
        let reach = if change < 0.0 {
            old.median - old.lower
        } else {
            old.upper - old.median
        };
        let against_interval = if change == 0.0 { 0.0 } else { change / reach };
        Self {
            country: before.country.clone(),
            measure,
            old,
            new,
            change,
            against_interval,
            causes: Vec::new(),
            old_standing: before.standing.clone(),
            new_standing: after.standing.clone(),
        }
    }

    /// The median of the same country and measure among the results of another run.
    pub(super) fn median_in(&self, results: &[Headline]) -> Option<f64> {
        Some(value(find(results, &self.country)?, self.measure).median)
    }
}

/// Lists the moves of both measures for each country that has a result in both runs.
pub(super) fn between(before: &[Headline], after: &[Headline]) -> Vec<Move> {
    let mut moves = Vec::new();
    for old in before {
        if let Some(new) = find(after, &old.country) {
            for measure in [HOSPITALISATIONS, DEATHS] {
                moves.push(Move::new(measure, old, new));
            }
        }
    }
    moves
}

/// Names the countries that have a result among `these` but not among the `others`.
pub(super) fn only_in(these: &[Headline], others: &[Headline]) -> Vec<String> {
    let names = these.iter().map(|headline| headline.country.clone());
    names.filter(|name| find(others, name).is_none()).collect()
}

fn find<'a>(results: &'a [Headline], country: &str) -> Option<&'a Headline> {
    results.iter().find(|headline| headline.country == country)
}

fn value(headline: &Headline, measure: &str) -> Interval {
    match measure {
        HOSPITALISATIONS => headline.hospitalisations_per_100k,
        _ => headline.deaths_per_100k,
    }
}
