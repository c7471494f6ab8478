//! Two runs side by side: what differs, how the results moved, and how much of that is due to what.

mod attribute;
mod changes;

use std::collections::BTreeSet;
use std::path::Path;

use flow_models::interval::Interval;
use flow_workflow::{Comparison, Reason, RunRecord, Store};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::project::config::Analysis;
use crate::project::headline::{self, Headline};
use crate::project::{plan, session};
pub use changes::Change;

#[derive(Clone, Debug, Serialize)]
pub struct Diff {
    pub old: String,
    pub new: String,
    /// Sources, parameters and lines of the manifest.
    pub changes: Vec<Change>,
    /// The stages whose code differs.
    pub code: BTreeSet<String>,
    /// What differs in the users' own stages and their files.
    pub own: BTreeSet<String>,
    /// For the countries that have a result in both runs.
    pub moves: Vec<Move>,
    pub only_in_old: Vec<String>,
    pub only_in_new: Vec<String>,
    /// Node by node, users' own stages included.
    pub nodes: Comparison,
    /// What could not be attributed, and why.
    pub notes: Vec<String>,
}

/// How one result moved.
#[derive(Clone, Debug, Serialize)]
pub struct Move {
    pub country: String,
    pub measure: &'static str,
    pub old: Interval,
    pub new: Interval,
    /// Of the median.
    pub change: f64,
    /// The change over the old interval's reach on that side; beyond ±1 the new median is outside.
    pub against_interval: f64,
    /// Each cause with its part of `change`. They add up, as the last is the remainder.
    pub causes: Vec<(String, f64)>,
}

const MEASURES: [&str; 2] = ["hospitalisations_per_100k", "deaths_per_100k"];

fn result(headlines: &[Headline], country: &str, measure: &str) -> Option<Interval> {
    let headline = headlines
        .iter()
        .find(|headline| headline.country == country)?;
    Some(if measure == MEASURES[0] {
        headline.hospitalisations_per_100k
    } else {
        headline.deaths_per_100k
    })
}

impl Diff {
    /// From the records alone; nothing is run.
    pub fn between(store: &Store, old: &RunRecord, new: &RunRecord) -> Result<Self> {
        let (before, after) = (headline::of_run(old, store)?, headline::of_run(new, store)?);
        let moved = |country: &str, measure| {
            let (old, new) =
                result(&before, country, measure).zip(result(&after, country, measure))?;
            let change = new.median - old.median;
            let reach = if change < 0.0 {
                old.median - old.lower
            } else {
                old.upper - old.median
            };
            let against_interval = if change == 0.0 { 0.0 } else { change / reach };
            Some(Move {
                country: country.to_owned(),
                measure,
                old,
                new,
                change,
                against_interval,
                causes: Vec::new(),
            })
        };
        let only = |these: &[Headline], others: &[Headline]| {
            let names = these.iter().map(|headline| headline.country.clone());
            names
                .filter(|name| others.iter().all(|other| other.country != *name))
                .collect()
        };
        let nodes = Comparison::between(store, old, new);
        let recoded = nodes.changed.iter().filter(|change| {
            change
                .reasons
                .iter()
                .any(|reason| matches!(reason, Reason::Code { .. }))
        });
        Ok(Self {
            old: old.id.clone(),
            new: new.id.clone(),
            changes: changes::between(
                (old, &Analysis::of_run(old)?),
                (new, &Analysis::of_run(new)?),
            ),
            code: recoded
                .filter_map(|change| Some(new.node(change.node.as_str())?.stage.clone()))
                .collect(),
            own: own_changes(&nodes, old, new),
            moves: before
                .iter()
                .flat_map(|headline| MEASURES.map(|measure| moved(&headline.country, measure)))
                .flatten()
                .collect(),
            only_in_old: only(&before, &after),
            only_in_new: only(&after, &before),
            nodes,
            notes: Vec::new(),
        })
    }
}

fn own_changes(nodes: &Comparison, old: &RunRecord, new: &RunRecord) -> BTreeSet<String> {
    let own = session::own_stages(new);
    let mut lines = BTreeSet::new();
    for (reason, ids) in nodes.root_causes() {
        for node in ids.into_iter().filter_map(|id| new.node(id.as_str())) {
            if node.stage == plan::FILES {
                lines.insert(format!("{}: {reason}", node.id));
            } else if own.contains(&node.stage.as_str()) {
                lines.insert(format!("stage {}: {reason}", node.stage));
            }
        }
    }
    let [before, after] = [old, new].map(session::stand_ins);
    if before != after {
        lines.insert(format!("stand-ins: {before:?} -> {after:?}"));
    }
    lines
}

/// A `run.json`.
pub fn read_record(path: &Path) -> Result<RunRecord> {
    let bytes = std::fs::read(path).map_err(|error| Error::io(path, error))?;
    serde_json::from_slice(&bytes).map_err(|error| {
        Error::new(format!(
            "{}: not the record of a run: {error}",
            path.display()
        ))
        .hint("`flow log` lists the runs")
    })
}
