//! Runs the graph of a configuration, using a cache and publishing to an output folder.

use std::path::PathBuf;
use std::sync::Arc;

use flow_fetchers::download::{Archive, Fetcher, Limits, Logins};
use flow_workflow::{Cancel, Event, Options, RunRecord, Store};

use super::cluster::{self, Executor};
use super::config::{Analysis, Config, Setup};
use super::plan::{self, Plan};
pub use super::record::{own_stages, stand_ins};
use super::{pins, record};
use crate::error::{Error, Result};

/// Where and how to run. None of it changes a result.
#[derive(Clone, Debug)]
pub struct Session {
    /// The working folder. The cache keeps a separate log of runs for each.
    pub project: PathBuf,
    pub cache: PathBuf,
    /// The output folder. With `None`, nothing is published.
    pub out: Option<PathBuf>,
    pub mirror: Option<PathBuf>,
    pub offline: bool,
    pub limits: Limits,
    pub archives: Vec<Archive>,
    pub logins: Logins,
    /// How many nodes run at once. With `None`, every core is used.
    pub jobs: Option<usize>,
    pub executor: Executor,
    pub keep_going: bool,
    /// Stages to run even if they are cached.
    pub forced: Vec<String>,
    pub cancel: Cancel,
}

impl Session {
    /// Makes a session that uses every core, and the cache and output folder that `setup` names.
    pub fn new(project: PathBuf, setup: &Setup) -> Self {
        Self {
            cache: project.join(&setup.cache),
            out: Some(project.join(&setup.out)),
            project,
            mirror: None,
            offline: false,
            limits: setup.download,
            archives: setup.archives.clone(),
            logins: setup.logins.clone(),
            jobs: None,
            executor: Executor::Local,
            keep_going: false,
            forced: Vec::new(),
            cancel: Cancel::default(),
        }
    }

    /// Makes a copy of the session whose runs publish nothing and stay out of the project's log.
    pub fn aside(&self, store: &Store) -> Self {
        Self {
            project: store.root().to_owned(),
            out: None,
            ..self.clone()
        }
    }

    pub fn fetcher(&self) -> Arc<Fetcher> {
        let fetcher = Fetcher::new(self.mirror.clone(), self.offline, self.limits)
            .with_archives(self.archives.clone())
            .with_logins(self.logins.clone());
        Arc::new(fetcher)
    }

    /// Builds the graph up to the stage `until`, or all of it.
    pub fn plan(&self, config: &Config, until: Option<&str>) -> Result<Plan> {
        let plan = plan::build(config, until, self.fetcher())?;
        for stage in &self.forced {
            plan.graph
                .nodes_of_stage(stage)
                .map_err(|failure| Error::from(failure).of_usage())?;
        }
        Ok(plan)
    }

    /// Builds the graph of the analysis as of each of the `dates`, which come earliest first.
    pub fn plan_history(&self, config: &Config, dates: &[jiff::civil::Date]) -> Result<Plan> {
        plan::history(config, dates, self.fetcher())
    }

    /// Says what [`Session::run`] would do, and changes nothing.
    pub fn forecast(&self, config: &Config, plan: &Plan) -> Result<flow_workflow::Plan> {
        let store = Store::open_read_only(&self.cache)?;
        Ok(flow_workflow::plan(
            &plan.graph,
            &store,
            &self.options(config, plan),
        )?)
    }

    /// Runs the plan. A failed node is no error here: the record tells of it.
    pub async fn run(
        &self,
        config: &Config,
        plan: &Plan,
        store: &Store,
        observer: impl FnMut(Event<'_>) + Send,
    ) -> Result<RunRecord> {
        let mut options = self.options(config, plan);
        if self.executor == Executor::Slurm {
            options.executor = Some(Arc::new(cluster::slurm(config, plan, self.keep_going)?));
        }
        let run = flow_workflow::run(&plan.graph, store, &options, observer).await?;
        // A run that publishes nothing is a trial, whose inputs need not be kept.
        if self.out.is_some() {
            let kept = pins::keep_data(&config.analysis, Some(&run), store);
            // After a failure the cache may be unwritable, and that error must not hide the first.
            if run.succeeded() {
                kept?;
            }
        }
        Ok(run)
    }

    fn options(&self, config: &Config, plan: &Plan) -> Options {
        let Analysis {
            manifest,
            parameters,
            ..
        } = &config.analysis;
        let defaults = Options::new(&self.project);
        Options {
            targets: Some(plan.targets.clone()),
            jobs: self.jobs.unwrap_or(defaults.jobs),
            keep_going: self.keep_going,
            forced: self.forced.clone(),
            seed: parameters.seed,
            out: self.out.clone(),
            cancel: self.cancel.clone(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            snapshot: Some(manifest.name.clone()),
            parameters: serde_json::json!(parameters),
            extra: record::extra_fields(config).collect(),
            ..defaults
        }
    }
}
