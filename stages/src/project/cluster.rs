//! Running on Slurm: the configuration that a job is given, and the graph that it makes of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_workflow::slurm::{Launch, Slurm, Worker};
use flow_workflow::{Cancel, Failure, Graph};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::project::config::{Analysis, Config, Setup, from_table};
use crate::project::own::Findings;
use crate::project::plan::{self, Plan};

/// The subcommand of this program that calls [`work`].
pub const WORKER: &str = "worker";

/// Where the heavy nodes run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Executor {
    #[default]
    Local,
    Slurm,
}

/// A run's configuration as it stood at the start, since its files may be edited while jobs wait.
#[derive(Serialize, Deserialize)]
struct Frozen {
    version: String,
    project: PathBuf,
    until: Option<String>,
    dates: Vec<jiff::civil::Date>,
    flags: Vec<String>,
    has_file: bool,
    analysis: Analysis,
    setup: Setup,
    findings: Findings,
}

/// Makes the Slurm executor, whose jobs start the same `flow` program that is running now.
pub(crate) fn slurm(config: &Config, plan: &Plan, keep_going: bool) -> Result<Slurm> {
    let settings = &config.setup.slurm;
    settings.check().map_err(|(key, requirement)| {
        (config.setup_layers).blame(&["slurm".into(), key.into()], &requirement)
    })?;
    for stage in settings.seconds.keys() {
        // This is only a warning, because the graph of one run need not have every stage.
        if let Err(Failure { message, hint }) = plan.graph.nodes_of_stage(stage) {
            tracing::warn!(
                "`slurm.seconds`: {message} in this run; {}",
                hint.unwrap_or_default()
            );
        }
    }
    let frozen = Frozen {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        project: config.project.clone(),
        until: plan.until.clone(),
        dates: plan.dates.clone(),
        flags: config.flags.clone(),
        has_file: config.has_file,
        analysis: config.analysis.clone(),
        setup: config.setup.clone(),
        findings: plan.findings.clone(),
    };
    let recipe = toml::Table::try_from(&frozen).map_err(|error| {
        Error::new(format!(
            "the configuration cannot be written for Slurm: {error}"
        ))
        .hint("work in a folder whose path is UTF-8")
    })?;
    let launch = Launch {
        program: std::env::current_exe().map_err(|error| Error::io("flow".as_ref(), error))?,
        arguments: vec![WORKER.into()],
        recipe: recipe.to_string(),
        keep_going,
    };
    Ok(Slurm::new(settings.clone(), launch)?)
}

/// Does the work of the job whose folder is `job`.
pub async fn work(job: &Path, cancel: &Cancel) -> Result<()> {
    let build = |recipe: &str| rebuild_graph(recipe).map_err(Failure::from);
    Ok(Worker::open(job).await?.run(build, cancel).await?)
}

/// Builds, inside a job, the same graph as the run that submitted it.
fn rebuild_graph(recipe: &str) -> Result<Graph> {
    let another = |detail: &str| {
        Error::new(format!(
            "the job runs another flow than the one that submitted it: {detail}"
        ))
        .hint("run again, and do not replace flow while its jobs wait")
    };
    let table = toml::from_str(recipe).map_err(|error| another(error.message()))?;
    let frozen: Frozen = from_table(table).map_err(|error| another(error.inner().message()))?;
    if frozen.version != env!("CARGO_PKG_VERSION") {
        return Err(another(&format!("that was version {}", frozen.version)));
    }
    // The submitting run fetches every file into the cache, so a job makes no request.
    let offline = true;
    let fetcher = Arc::new(Fetcher::new(None, offline, frozen.setup.download));
    let config = Config {
        setup: frozen.setup,
        project: frozen.project,
        findings: frozen.findings,
        flags: frozen.flags,
        has_file: frozen.has_file,
        ..Config::of(&frozen.analysis, "the run's configuration")?
    };
    let plan = match frozen.dates.is_empty() {
        true => plan::build(&config, frozen.until.as_deref(), fetcher),
        false => plan::history(&config, &frozen.dates, fetcher),
    };
    Ok(plan?.graph)
}
