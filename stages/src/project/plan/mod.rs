//! Builds the graph of a configuration. Only this module sees all stages and all settings.

mod companions;
mod country;
mod launch;
mod own;
mod severity;
mod sources;
mod stand_in;
mod summary;
mod tables;
mod wiring;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_fetchers::records::Country;
use flow_models::calendar::Date;
use flow_workflow::{Graph, NodeId};

use crate::error::{Error, Result};
use crate::project::config::{Analysis, COMPANIONS, Config, NO_SEVERITY_DATA};
use crate::project::own::Findings;
use country::Case;
pub(crate) use launch::FILES;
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
    /// Likewise what [`history`] was given; empty for any other plan.
    pub dates: Vec<Date>,
}

/// The stage that writes the tables of whichever other stages run.
pub const TABLES: &str = "tables";

/// `until` is a stage; without one, everything that the configuration has switched on.
pub fn build(config: &Config, until: Option<&str>, fetcher: Arc<Fetcher>) -> Result<Plan> {
    let mut wiring = Wiring::new(config, fetcher);
    wiring.find_stand_ins(config)?;
    // Before any scenario, so that the main settings' fits have the plain names.
    let severity = wiring.severity(&config.analysis.parameters.severity);
    if until == Some("severity") && severity.is_empty() {
        return Err(Error::new(NO_SEVERITY_DATA.0).hint(NO_SEVERITY_DATA.1));
    }
    let main = Case {
        parameters: &config.analysis.parameters,
        timeline: config.timeline,
    };
    let mut parts = wiring.countries(config, main);
    let scenarios = config.scenarios.iter().map(|(name, parameters)| {
        wiring.case = Some(name.clone());
        (
            name.clone(),
            wiring.countries(config, Case { parameters, ..main }),
        )
    });
    let scenarios: BTreeMap<String, Parts> = scenarios.collect();
    wiring.case = None;
    let companions = wiring.companions(config, &mut parts, severity)?;
    if until == Some("strategies") && companions.scenarios.is_empty() {
        return Err(
            Error::usage("none of `strategies.populations` is in this run")
                .hint("add one of them with --country, or add Europe to that list"),
        );
    }
    wiring.checks(config, &mut parts);
    let with_scenarios = tables::with_scenarios(&parts, &scenarios);
    if !parts.is_empty() {
        wiring.summarise(config, &with_scenarios, &companions)?;
    }
    wiring.own_stages(config, &with_scenarios)?;

    let mut targets = match until.filter(|&stage| stage != TABLES) {
        Some(stage) => wiring
            .graph
            .nodes_of_stage(stage)
            .map_err(|failure| Error::from(failure).of_usage())?,
        None => {
            // A source is read only for a stage that needs it, and a table written for one that runs.
            let built_in =
                |stage| is_on(config, stage) && !["fetch", "read", TABLES].contains(&stage);
            let wanted = (wiring.graph.nodes()).filter(|node| {
                config.setup.stages.contains_key(node.stage()) || built_in(node.stage())
            });
            wanted.map(|node| node.id().clone()).collect()
        }
    };
    let running: BTreeSet<NodeId> = wiring.graph.ancestors(&targets)?;
    let runs = |stage: &str| {
        wiring
            .graph
            .nodes()
            .any(|node| node.stage() == stage && running.contains(node.id()))
    };
    let standing = companions
        .tables
        .into_iter()
        .filter(|(stage, _)| runs(stage));
    let standing = standing.map(|(_, table)| table).collect();
    targets.extend(wiring.tables(config, &parts, &scenarios, &running, standing));
    Ok(Plan {
        graph: wiring.graph,
        targets,
        until: until.map(str::to_owned),
        findings: wiring.files.into_findings(),
        dates: Vec::new(),
    })
}

/// The main analysis as of each of the rising `dates`, and their comparison.
pub fn history(config: &Config, dates: &[Date], fetcher: Arc<Fetcher>) -> Result<Plan> {
    let mut wiring = Wiring::new(config, fetcher);
    wiring.find_stand_ins(config)?;
    let history = wiring.history(config, dates)?;
    let targets = vec![wiring.marks(std::slice::from_ref(&history)), history];
    Ok(Plan {
        graph: wiring.graph,
        targets,
        until: None,
        findings: wiring.files.into_findings(),
        dates: dates.to_vec(),
    })
}

/// Whether a run without `--until` includes the stage.
fn is_on(config: &Config, stage: &str) -> bool {
    let Analysis {
        parameters,
        countries,
        ..
    } = &config.analysis;
    !COMPANIONS.contains(&stage)
        || (!countries.is_empty() && parameters.companions.iter().any(|name| name == stage))
}

impl Wiring<'_> {
    fn countries(&mut self, config: &Config, case: Case<'_>) -> Parts {
        let countries = config.analysis.countries.iter();
        countries
            .map(|country| (country.clone(), self.country(country, case)))
            .collect()
    }
}
