//! Builds the graph of a configuration. Only this module sees all stages and all settings.

mod country;
mod launch;
mod own;
mod sources;
mod stand_in;
mod tables;
mod wiring;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_fetchers::records::Country;
use flow_workflow::{Graph, NodeId};

use crate::config::Config;
use crate::error::{Error, Result};
use crate::own::Findings;
use country::Case;
use wiring::{Ports, Wiring};

/// What each country's nodes give, by the name of the part.
type Parts = BTreeMap<Country, Ports>;

/// A graph, and the nodes that are wanted of it.
#[derive(Debug)]
pub struct Plan {
    pub graph: Graph,
    pub targets: Vec<NodeId>,
    /// What [`build`] was given, with which a job builds the same graph.
    pub until: Option<String>,
    /// What it found of the own stages' files, for the same purpose.
    pub findings: Findings,
}

/// The stage that writes the tables of whichever other stages run.
pub const TABLES: &str = "tables";

/// `until` is a stage; without one, everything that the configuration has switched on.
pub fn build(config: &Config, until: Option<&str>, fetcher: Arc<Fetcher>) -> Result<Plan> {
    own::check(config)?;
    let mut wiring = Wiring::new(config, fetcher);
    wiring.find_stand_ins(config)?;
    let main = Case {
        parameters: &config.analysis.parameters,
        timeline: config.timeline,
    };
    let parts = wiring.countries(config, main);
    let scenarios = config.scenarios.iter().map(|(name, parameters)| {
        wiring.case = Some(name.clone());
        (
            name.clone(),
            wiring.countries(config, Case { parameters, ..main }),
        )
    });
    let scenarios: BTreeMap<String, Parts> = scenarios.collect();
    wiring.case = None;
    wiring.own_stages(config, &tables::with_scenarios(&parts, &scenarios))?;

    let mut targets = match until.filter(|&stage| stage != TABLES) {
        Some(stage) => wiring
            .graph
            .nodes_of_stage(stage)
            .map_err(|failure| Error::from(failure).of_usage())?,
        None => wiring.graph.nodes().map(|node| node.id().clone()).collect(),
    };
    let running: BTreeSet<NodeId> = wiring.graph.ancestors(&targets)?;
    targets.extend(wiring.tables(config, &parts, &scenarios, &running));
    Ok(Plan {
        graph: wiring.graph,
        targets,
        until: until.map(str::to_owned),
        findings: wiring.files.into_findings(),
    })
}

impl Wiring<'_> {
    fn countries(&mut self, config: &Config, case: Case<'_>) -> Parts {
        let countries = config.analysis.countries.iter();
        countries
            .map(|country| (country.clone(), self.country(country, case)))
            .collect()
    }
}
