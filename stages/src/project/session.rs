//! Runs the graph of a configuration, using a cache and publishing to an output folder.

use std::path::PathBuf;
use std::sync::Arc;

use flow_fetchers::download::{Archive, Fetcher, Limits, Logins};
use flow_workflow::{
    Cancel, Event, Failure, Forecast, Found, Options, Port, Prelude, RunRecord, Store,
};

use super::cluster::{self, Executor};
use super::config::{Analysis, Config, Setup};
use super::own::Findings;
use super::plan::{self, Plan, naming};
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
    /// Stages or single nodes to run even if they are cached.
    pub forced: Vec<String>,
    /// Own stages or single nodes whose last results are to be kept, each as `NAME` or, after a
    /// stage was renamed, as `NAME=FORMER`.
    pub accepted: Vec<String>,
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
            accepted: Vec::new(),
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
        self.plan_with(config, until, config.findings.clone())
    }

    fn plan_with(&self, config: &Config, until: Option<&str>, findings: Findings) -> Result<Plan> {
        let mut plan = plan::build(&self.knowing(config, findings), until, self.fetcher())?;
        for name in &self.forced {
            naming::named(&plan.graph, name)?;
        }
        for request in &self.accepted {
            if self.forced.contains(request) {
                return Err(Error::new(format!(
                    "`{request}` cannot be both accepted and run again"
                ))
                .hint("leave out --accept or --forcerun"));
            }
            naming::accept(&mut plan.graph, request, &config.setup.stages)?;
        }
        Ok(plan)
    }

    /// The configuration, with what is known of its files and with this session's cache to consult.
    fn knowing(&self, config: &Config, mut findings: Findings) -> Config {
        findings.environments.recall_from(&self.cache);
        Config {
            findings,
            ..config.clone()
        }
    }

    /// The larger plan that follows once some `awaited` outputs are known. Gives `None` if none is.
    fn grow(
        &self,
        config: &Config,
        plan: &Plan,
        awaited: &[Port],
        look_up: impl Fn(&Port) -> Result<Option<Found>, Failure>,
    ) -> Result<Option<Plan>> {
        let mut findings = None;
        for port in awaited {
            if let Some(found) = look_up(port)? {
                findings
                    .get_or_insert_with(|| plan.findings.clone())
                    .discover(port, found);
            }
        }
        let Some(findings) = findings else {
            return Ok(None);
        };
        let mut larger = self.plan_with(config, plan.until.as_deref(), findings)?;
        // An item's node does not read its finder's output, yet the finder belongs to the run.
        let finders = awaited.iter().map(|port| &port.node);
        let earlier =
            (plan.targets.iter().chain(finders)).filter(|id| larger.graph.contains(id.as_str()));
        let earlier = Vec::from_iter(earlier.cloned());
        larger.targets.extend(earlier);
        Ok(Some(larger))
    }

    /// Builds the graph of the analysis as of each of the `dates`, which come earliest first.
    pub fn plan_history(&self, config: &Config, dates: &[jiff::civil::Date]) -> Result<Plan> {
        plan::history(
            &self.knowing(config, config.findings.clone()),
            dates,
            self.fetcher(),
        )
    }

    /// Says what [`Session::run`] would do, and changes nothing.
    pub fn forecast(&self, config: &Config, plan: &Plan) -> Result<flow_workflow::Plan> {
        let store = Store::open_read_only(&self.cache)?;
        let mut forecast = flow_workflow::plan(&plan.graph, &store, &self.options(config, plan))?;
        let awaited = naming::awaited(&plan.graph, &plan.targets, &plan.findings)?;
        if let Some(larger) =
            self.grow(config, plan, &awaited, |port| forecast.found(&store, port))?
        {
            return self.forecast(config, &larger);
        }
        for step in &mut forecast.steps {
            if step.id.as_str() == plan::placeholder(&step.stage) {
                let mut inputs = plan.graph.node(step.id.as_str())?.inputs();
                let after = inputs.next().map(|(_, port)| port.node.clone());
                step.forecast = Forecast::MightRun { after };
            }
        }
        Ok(forecast)
    }

    /// Runs the plan. A failed node is no error here: the record tells of it.
    pub async fn run(
        &self,
        config: &Config,
        plan: &Plan,
        store: &Store,
        mut observer: impl FnMut(Event<'_>) + Send,
    ) -> Result<RunRecord> {
        plan.findings.environments.save(store);
        let mut prelude = Prelude::default();
        let mut grown = None;
        while let Some(larger) = self
            .find_items(
                config,
                grown.as_ref().unwrap_or(plan),
                store,
                &mut prelude,
                &mut observer,
            )
            .await?
        {
            grown = Some(larger);
        }
        let plan = grown.as_ref().unwrap_or(plan);
        let options = self.options_to_run(config, plan)?;
        let run = prelude
            .finish(&plan.graph, store, &options, observer)
            .await?;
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

    /// Runs the stages that find other stages' items, and gives the plan that has those items.
    async fn find_items(
        &self,
        config: &Config,
        plan: &Plan,
        store: &Store,
        prelude: &mut Prelude,
        observer: impl FnMut(Event<'_>) + Send,
    ) -> Result<Option<Plan>> {
        let awaited = naming::awaited(&plan.graph, &plan.targets, &plan.findings)?;
        if awaited.is_empty() {
            return Ok(None);
        }
        let options = Options {
            targets: Some(awaited.iter().map(|port| port.node.clone()).collect()),
            ..self.options_to_run(config, plan)?
        };
        prelude.run(&plan.graph, store, &options, observer).await?;
        self.grow(config, plan, &awaited, |port| prelude.found(store, port))
    }

    fn options_to_run(&self, config: &Config, plan: &Plan) -> Result<Options> {
        let mut options = self.options(config, plan);
        if self.executor == Executor::Slurm {
            options.executor = Some(Arc::new(cluster::slurm(config, plan, options.keep_going)?));
        }
        Ok(options)
    }

    fn options(&self, config: &Config, plan: &Plan) -> Options {
        let Analysis {
            manifest,
            parameters,
            ..
        } = &config.analysis;
        let is_known = |name: &&String| naming::placeholder_for(&plan.graph, name).is_none();
        let defaults = Options::new(&self.project);
        Options {
            targets: Some(plan.targets.clone()),
            jobs: self.jobs.unwrap_or(defaults.jobs),
            keep_going: self.keep_going || allows_failures(config, plan),
            forced: self.forced.iter().filter(is_known).cloned().collect(),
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

/// Whether the run includes a stage that is to go on after items have failed.
fn allows_failures(config: &Config, plan: &Plan) -> bool {
    let mut tolerant = (config.setup.stages.iter()).filter(|(_, stage)| stage.allows_failed());
    tolerant.any(|(name, _)| {
        let nodes = plan.graph.nodes_of_stage(name).unwrap_or_default();
        let needed = plan.graph.ancestors(&plan.targets).unwrap_or_default();
        nodes.iter().any(|node| needed.contains(node))
    })
}
