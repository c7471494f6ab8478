//! A run from start to end: the graph of a configuration, on a cache, into an output folder.

use std::path::PathBuf;
use std::sync::Arc;

use flow_fetchers::download::{Fetcher, Limits};
use flow_workflow::{Cancel, Event, Options, RunRecord, Store};

use crate::error::{Error, Result};
use crate::project::cluster::{self, Executor};
use crate::project::config::{Analysis, Config};
use crate::project::plan::{self, Plan};
use crate::project::snapshots;

/// The field of a run's record that holds its [`Analysis`].
const ANALYSIS: &str = "analysis";

/// The field that names the own stages which stood in for built-in ones.
const STAND_INS: &str = "stand_ins";

/// The field that names all own stages.
const OWN_STAGES: &str = "own_stages";

/// Where and how to run. None of it changes a result.
#[derive(Clone, Debug)]
pub struct Session {
    /// The working folder, by which runs are kept.
    pub project: PathBuf,
    pub cache: PathBuf,
    /// `None` publishes nothing.
    pub out: Option<PathBuf>,
    pub mirror: Option<PathBuf>,
    pub offline: bool,
    pub limits: Limits,
    /// Every core if `None`.
    pub jobs: Option<usize>,
    pub executor: Executor,
    pub keep_going: bool,
    /// Stages to run even if they are cached.
    pub forced: Vec<String>,
    pub cancel: Cancel,
}

impl Session {
    /// With the cache and output folder of the project's setup, on every core.
    pub fn new(project: PathBuf, setup: &crate::project::config::Setup) -> Self {
        Self {
            cache: project.join(&setup.cache),
            out: Some(project.join(&setup.out)),
            project,
            mirror: None,
            offline: false,
            limits: setup.download,
            jobs: None,
            executor: Executor::Local,
            keep_going: false,
            forced: Vec::new(),
            cancel: Cancel::default(),
        }
    }

    /// For a run that publishes nothing and stays out of the project's log.
    pub fn aside(&self, store: &Store) -> Self {
        Self {
            project: store.root().to_owned(),
            out: None,
            ..self.clone()
        }
    }

    pub fn fetcher(&self) -> Arc<Fetcher> {
        Arc::new(Fetcher::new(self.mirror.clone(), self.offline, self.limits))
    }

    /// The graph up to the stage `until`, or all of it.
    pub fn plan(&self, config: &Config, until: Option<&str>) -> Result<Plan> {
        let plan = plan::build(config, until, self.fetcher())?;
        for stage in &self.forced {
            plan.graph
                .nodes_of_stage(stage)
                .map_err(|failure| Error::from(failure).of_usage())?;
        }
        Ok(plan)
    }

    /// The graph of the analysis as of each of the rising `dates`.
    pub fn plan_history(&self, config: &Config, dates: &[jiff::civil::Date]) -> Result<Plan> {
        plan::history(config, dates, self.fetcher())
    }

    /// What [`Session::run`] would do. Changes nothing.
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
            options.executor = Some(Arc::new(cluster::slurm(self, config, plan)?));
        }
        let run = flow_workflow::run(&plan.graph, store, &options, observer).await?;
        // A run that publishes nothing is a trial, whose inputs need not be kept. After a failure
        // the cache may be unwritable, and that error must not hide the first.
        if self.out.is_some() {
            let kept = snapshots::keep_data(&config.analysis, Some(&run), store);
            run.succeeded().then_some(kept).transpose()?;
        }
        Ok(run)
    }

    fn options(&self, config: &Config, plan: &Plan) -> Options {
        let Analysis {
            manifest,
            parameters,
            countries,
        } = &config.analysis;
        let defaults = Options::new(&self.project);
        let stages = config.setup.stages.iter();
        let stand_ins = stages.filter_map(|(name, stage)| stage.replaces.and(Some(name.as_str())));
        let extra = [
            (STAND_INS, stand_ins.collect()),
            (OWN_STAGES, config.setup.stages.keys().cloned().collect()),
            ("as_of", serde_json::json!(config.timeline.last())),
            ("synthetic", manifest.synthetic.into()),
            (
                ANALYSIS,
                serde_json::json!({ "manifest": manifest, "countries": countries }),
            ),
        ];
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
            extra: extra
                .into_iter()
                .map(|(key, value)| (key.to_owned(), value))
                .collect(),
            ..defaults
        }
    }
}

/// The own stages that stood in for built-in ones. With any, [`Analysis::of_run`] is not enough
/// to repeat the run.
pub fn stand_ins(run: &RunRecord) -> Vec<&str> {
    listed(run, STAND_INS)
}

/// The stages that the run's `flow.toml` declared.
pub fn own_stages(run: &RunRecord) -> Vec<&str> {
    listed(run, OWN_STAGES)
}

fn listed<'a>(run: &'a RunRecord, field: &str) -> Vec<&'a str> {
    let names = run.extra.get(field).and_then(|names| names.as_array());
    (names.into_iter().flatten().filter_map(|name| name.as_str())).collect()
}

impl Analysis {
    /// What a recorded run analysed, with each source pinned to the content it had then.
    pub fn of_run(run: &RunRecord) -> Result<Self> {
        let mut fields = run.extra.get(ANALYSIS).cloned().unwrap_or_default();
        if let Some(fields) = fields.as_object_mut() {
            fields.insert("parameters".into(), run.parameters.clone());
        }
        drop_nulls(&mut fields);
        let mut analysis: Self = serde_json::from_value(fields).map_err(|error| {
            Error::new(format!(
                "run {}: its record holds no analysis that this release can read: {error}",
                run.id
            ))
            .hint(format!("it was made by version {}", run.version))
        })?;
        for (name, source) in &mut analysis.manifest.sources {
            if let Some(&digest) = run.inputs.get(format!("fetch/{name}").as_str()) {
                snapshots::pin(&mut source.location, digest);
            }
        }
        Ok(analysis)
    }
}

/// A source is deserialised by way of TOML, which has no null.
fn drop_nulls(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::Object(fields) => {
            fields.retain(|_, value| !value.is_null());
            fields.values_mut().for_each(drop_nulls);
        }
        serde_json::Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
