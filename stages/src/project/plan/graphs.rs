//! The graph of a run, and that of a history.

use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_models::calendar::Date;
use flow_workflow::{Graph, NodeId};

use super::launch::Files;
use super::methods::Planned;
use super::{own, stand_in};
use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::method::Method;
use crate::analysis::common::stage::{Named, all_diagnostics};
use crate::analysis::common::tables::TABLES;
use crate::analysis::common::wiring::{ByCountry, Draft, Origins, Wiring};
use crate::analysis::rates::RatesFrom;
use crate::analysis::summarise::{self, Provenance};
use crate::analysis::tables::{Tables, mark_folder};
use crate::error::{Error, Result};
use crate::project::config::{Config, flatten, table_of, timeline};
use crate::project::demo;
use crate::project::history::Compare;
use crate::project::own::Findings;
use crate::{Paper, Parameters, Waning};

/// A source is read only for a stage that needs it, and a table is written only for one that runs.
const ON_DEMAND: [&str; 3] = ["fetch", "read", TABLES];

/// A graph, and the nodes that are wanted of it.
#[derive(Debug)]
pub struct Plan {
    pub graph: Graph,
    pub targets: Vec<NodeId>,
    /// The stage that [`build`] was given, with which a Slurm job builds the same graph.
    pub until: Option<String>,
    /// What was found of the own stages' files, which a Slurm job needs for the same purpose.
    pub findings: Findings,
    /// The dates that [`history`] was given. Any other plan has none.
    pub dates: Vec<Date>,
}

/// The graph up to the stage `until`, or of everything that the configuration has switched on.
pub fn build(config: &Config, until: Option<&str>, fetcher: Arc<Fetcher>) -> Result<Plan> {
    match config.analysis.parameters.method {
        Method::Paper => build_with::<Paper>(config, until, fetcher),
        Method::Waning => build_with::<Waning>(config, until, fetcher),
    }
}

fn build_with<M: Planned>(
    config: &Config,
    until: Option<&str>,
    fetcher: Arc<Fetcher>,
) -> Result<Plan> {
    let (mut wiring, mut files) = begin(config, fetcher)?;
    let parameters = &config.analysis.parameters;
    // The main case comes before any scenario, so that its nodes have the plain names.
    let mut main = M::wire(&mut wiring, parameters)?;
    let diagnostics = wire_scenarios(&mut wiring, config, &mut main)?;
    let sequel = main.wire_sequel(&mut wiring, parameters)?;
    let stages = [main.stages(), sequel.stages()].concat();
    let last = stages.iter().find(|named| until == Some(named.name));
    if let Some(error) = last.and_then(|named| named.stage.why_idle()) {
        return Err(error);
    }

    let tables = Tables::of(&mut wiring, &stages);
    if !wiring.countries.is_empty() {
        let shown = Vec::from_iter(
            stages
                .iter()
                .copied()
                .filter(|named| is_reported(config, named)),
        );
        let mut all = all_diagnostics(&shown, wiring.countries);
        for (country, topics) in diagnostics {
            all.entry(country).or_default().extend(topics);
        }
        summarise::wire(&mut wiring, main.read(), &shown, all, provenance(config))?;
    }
    own::wire(&mut wiring, &mut files, config, &tables)?;

    let mut targets = targets(&wiring.graph, config, until)?;
    let running = wiring.graph.ancestors(&targets)?;
    targets.extend(tables.publish(&mut wiring, &running));
    Ok(Plan {
        graph: wiring.graph,
        targets,
        until: until.map(str::to_owned),
        findings: files.into_findings(),
        dates: Vec::new(),
    })
}

/// The main analysis as of each of the `dates`, which come earliest first, and their comparison.
pub fn history(config: &Config, dates: &[Date], fetcher: Arc<Fetcher>) -> Result<Plan> {
    match config.analysis.parameters.method {
        Method::Paper => history_with::<Paper>(config, dates, fetcher),
        Method::Waning => history_with::<Waning>(config, dates, fetcher),
    }
}

fn history_with<M: Planned>(
    config: &Config,
    dates: &[Date],
    fetcher: Arc<Fetcher>,
) -> Result<Plan> {
    let (mut wiring, files) = begin(config, fetcher)?;
    let parameters = &config.analysis.parameters;
    let mut countries = wiring.each_country(|_, _| Vec::new());
    // The last date comes first, so that its nodes have the plain names.
    for &date in dates.iter().rev() {
        wiring.timeline = timeline(parameters.start, date)
            .map_err(|message| Error::usage(message).hint("choose a later --from"))?;
        wiring.case = Some(date.to_string());
        let case = M::wire(&mut wiring, parameters)?;
        for (country, diagnostics) in all_diagnostics(&case.stages(), wiring.countries) {
            let dated = case.dated(&country, date, diagnostics);
            countries.entry(country).or_default().insert(0, dated);
        }
    }
    let synthetic = wiring.manifest.synthetic;
    let history = wiring.add(
        Draft::new(
            "history",
            Compare {
                countries,
                synthetic,
            },
        )
        .tolerating_failures(),
    );
    let marks = mark_folder(&mut wiring, std::slice::from_ref(&history));
    Ok(Plan {
        graph: wiring.graph,
        targets: vec![marks, history.node],
        until: None,
        findings: files.into_findings(),
        dates: dates.to_vec(),
    })
}

/// A wiring that knows the user's stand-ins, and the user's files that have been found for them.
fn begin(config: &Config, fetcher: Arc<Fetcher>) -> Result<(Wiring<'_>, Files)> {
    let analysis = &config.analysis;
    let origins = Origins {
        fetcher,
        generate: demo::generate,
    };
    let mut wiring = Wiring::new(
        &analysis.manifest,
        &analysis.countries,
        config.timeline,
        origins,
    );
    let mut files = Files::new(config);
    own::check(config)?;
    check_stand_ins(config)?;
    stand_in::find(&mut wiring, &mut files, config)?;
    Ok((wiring, files))
}

/// Only the paper's stages can call a program in their place, and no other may pass one over.
fn check_stand_ins(config: &Config) -> Result<()> {
    let mut stages = config.setup.stages.iter();
    match stages.find(|(_, stage)| stage.replaces.is_some()) {
        Some((name, _)) if config.analysis.parameters.method != Method::Paper => {
            let path = ["stages", name, "replaces"].map(str::to_owned);
            let error = config
                .setup_layers
                .blame(&path, "works only with the paper's method");
            Err(error
                .hint("remove the stage, or run a snapshot with that method, such as 2021-11-21"))
        }
        _ => Ok(()),
    }
}

/// Sets each scenario beside the `main` case, and returns the diagnostics that are the scenarios' own.
fn wire_scenarios<M: Planned>(
    wiring: &mut Wiring<'_>,
    config: &Config,
    main: &mut M,
) -> Result<ByCountry<Topics>> {
    let of_main = all_diagnostics(&main.stages(), wiring.countries);
    let mut diagnostics = ByCountry::<Topics>::new();
    for (name, parameters) in &config.scenarios {
        wiring.case = Some(name.clone());
        let scenario = M::wire(wiring, parameters)?;
        let changes = flatten(&config.analysis.parameters.scenarios[name]).into_iter();
        let changes = Vec::from_iter(changes.map(|(key, value)| format!("{key} = {value}")));
        main.compare_with(name, changes.join(", "), &scenario);
        for (country, topics) in all_diagnostics(&scenario.stages(), wiring.countries) {
            let own =
                (topics.into_iter()).filter(|(topic, it)| of_main[&country].get(topic) != Some(it));
            // The report lists the main case's repairs alone, as repairs.csv does.
            let own = own.map(|(topic, it)| {
                (
                    format!("{topic} in the scenario {name}"),
                    it.only_warnings(),
                )
            });
            diagnostics.entry(country.clone()).or_default().extend(own);
        }
    }
    wiring.case = None;
    Ok(diagnostics)
}

fn targets(graph: &Graph, config: &Config, until: Option<&str>) -> Result<Vec<NodeId>> {
    if let Some(stage) = until.filter(|&stage| stage != TABLES) {
        return super::naming::named(graph, stage);
    }
    let is_wanted = |stage: &str| {
        config.setup.stages.contains_key(stage)
            || (is_on(config, stage) && !ON_DEMAND.contains(&stage))
    };
    let wanted = graph.nodes().filter(|node| is_wanted(node.stage()));
    Ok(wanted.map(|node| node.id().clone()).collect())
}

/// Whether a run without `--until` includes the stage for its own sake.
fn is_on(config: &Config, stage: &str) -> bool {
    let analysis = &config.analysis;
    let is_chosen = analysis
        .parameters
        .companions
        .iter()
        .any(|name| name == stage);
    !Parameters::COMPANIONS.contains(&stage) || (is_chosen && !analysis.countries.is_empty())
}

/// The severity model is shown also when it is switched off, if the results rest on it.
fn is_reported(config: &Config, named: &Named<'_>) -> bool {
    is_on(config, named.name)
        || (named.name == "severity"
            && config.analysis.parameters.rates.from == RatesFrom::Severity)
}

fn provenance(config: &Config) -> Provenance {
    Provenance {
        version: env!("CARGO_PKG_VERSION"),
        method: config.analysis.parameters.method,
        snapshot: config.analysis.manifest.name.clone(),
        command: [&["flow".to_owned(), "run".to_owned()], &config.flags[..]].concat(),
        has_project_file: config.has_file,
        parameters: table_of(&config.analysis.parameters).to_string(),
    }
}
