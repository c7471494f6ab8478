//! Checks that every file that a snapshot reads can be had with the right hash.

use flow_workflow::{NodeId, RunRecord, Store};

use super::recorded::Recorded;
use crate::error::Result;
use crate::project::config::Config;
use crate::project::plan::Plan;
use crate::project::session::Session;

/// What came of checking a snapshot's files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The run that fetched the files. Its inputs are the files that are in order.
    pub run: RunRecord,
    /// The nodes whose copy in the cache was damaged, and which were therefore fetched again.
    pub damaged: Vec<NodeId>,
}

/// Fetches and hashes each file of the snapshot, without analysing or publishing anything.
pub async fn verify_sources(config: &Config, session: &Session) -> Result<Verification> {
    let store = Store::open(&session.cache)?;
    let session = Session {
        keep_going: true,
        ..session.aside(&store)
    };
    let plan = plan_fetches(config, &session)?;
    let mut run = session.run(config, &plan, &store, |_| {}).await?;
    // Hashing sets a damaged copy aside, so a second pass fetches it again or fails.
    let damaged: Vec<_> = (run.inputs.iter())
        .filter(|&(_, &digest)| store.verified_path(digest).is_err())
        .map(|(node, _)| node.clone())
        .collect();
    if !damaged.is_empty() {
        run = session.run(config, &plan, &store, |_| {}).await?;
    }
    Ok(Verification { run, damaged })
}

/// Plans only the `fetch` nodes that a run of the snapshot would need.
fn plan_fetches(config: &Config, session: &Session) -> Result<Plan> {
    // A snapshot that was exported with `--until` lacks the data of later stages.
    let until = Recorded::of_config(config)?.and_then(|recorded| recorded.until);
    let mut plan = session.plan(config, until.as_deref())?;
    let needed = plan.graph.ancestors(&plan.targets)?;
    plan.targets = (needed.into_iter())
        .filter(|id| {
            plan.graph
                .node(id.as_str())
                .is_ok_and(|node| node.stage() == "fetch")
        })
        .collect();
    Ok(plan)
}
