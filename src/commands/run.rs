//! `flow run`

use std::process::ExitCode;

use clap::Args;
use flow_report::chart::interval;
use flow_stages::Result;
use flow_stages::project::config::Config;
use flow_stages::project::headline;
use flow_stages::project::session::Session;
use flow_stages::project::snapshots::Verdict;
use flow_workflow::{Outcome, RunRecord, Store};

use super::execute;
use crate::args::{Global, Manner, Subject};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  flow run
  flow run --snapshot 2021-11-21 --until burden
  flow run --snapshot 2021-11-21 --country Belgium --set burden.immune_escape=0.3";

/// Run the analysis, reusing every result whose inputs have not changed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Stop after this stage, such as clean, deconvolve or burden
    #[arg(short = 'U', long, value_name = "STAGE")]
    until: Option<String>,
    /// Say what would run and why, and change nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Run this stage even if it is cached; may be repeated
    #[arg(short = 'R', long = "forcerun", value_name = "STAGE")]
    forced: Vec<String>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    manner: Manner,
}

impl Run {
    pub fn execute(self, global: &Global) -> Result<ExitCode> {
        let config = self.subject.request(global)?.load()?;
        let session = Session {
            forced: self.forced,
            ..self.manner.apply(global.session(&config.setup)?)
        };
        let plan = session.plan(&config, self.until.as_deref())?;
        if self.dry_run {
            let forecast = session.forecast(&config, &plan)?;
            if global.json {
                output::json(&forecast)
            } else {
                output::line(forecast)
            }?;
            return Ok(ExitCode::SUCCESS);
        }
        let store = Store::open(&session.cache)?;
        let run = execute::block_on(
            &session.cancel,
            execute::run(&session, &config, &plan, &store),
        )?;
        conclude(&run, &config, &session, &store, global.json)
    }
}

/// Prints a finished run's warnings, results and failures.
pub fn conclude(
    run: &RunRecord,
    config: &Config,
    session: &Session,
    store: &Store,
    json: bool,
) -> Result<ExitCode> {
    if run.outcome == Outcome::Cancelled {
        return Ok(execute::tell_outcome(run));
    }
    execute::tell_warnings(run);
    let verdict = Verdict::of(config, run, store)?;
    tell_snapshot(config, verdict.as_ref());
    let has_table = run.published.contains_key("burden.csv");
    let results = if has_table {
        headline::of_run(run, store)?
    } else {
        Vec::new()
    };
    if json {
        output::json(
            &serde_json::json!({ "results": results, "against_recorded_run": verdict, "run": run }),
        )?;
        return Ok(execute::tell_outcome(run));
    }
    let synthetic = config.analysis.manifest.synthetic;
    if !results.is_empty() {
        let kind = if synthetic { "SYNTHETIC data. " } else { "" };
        output::line(format_args!(
            "\n{kind}Still to come per 100,000 as of {}, with 95% intervals:\n",
            config.timeline.last()
        ))?;
        let rows = results.into_iter().map(|result| {
            let coverage = format!("{:.0}%", 100.0 * result.coverage);
            vec![
                result.country,
                coverage,
                interval(result.hospitalisations_per_100k),
                interval(result.deaths_per_100k),
            ]
        });
        output::table(
            &["country", "coverage", "hospitalisations", "deaths"],
            1,
            rows,
        )?;
        output::line("")?;
    }
    output::line(format_args!(
        "Run {}: {} in {:.2} s.",
        run.id,
        run.tally(),
        run.seconds
    ))?;
    if let Some(out) = session.out.as_deref().filter(|_| !run.published.is_empty()) {
        let out = out.strip_prefix(&session.project).unwrap_or(out);
        let main = ["report.html", "burden.csv"]
            .into_iter()
            .find(|&file| run.published.contains_key(file));
        let start = main.map(|file| format!("; start with {}", out.join(file).display()));
        output::line(format_args!(
            "The files are in {}{}",
            out.display(),
            start.unwrap_or_default()
        ))?;
    }
    if synthetic {
        output::line(
            "These countries are invented. For real data: flow run --snapshot 2021-11-21",
        )?;
    }
    Ok(execute::tell_outcome(run))
}

/// What is stale in the snapshot, what it overruled, and whether it gave what it gave before.
pub fn tell_snapshot(config: &Config, verdict: Option<&Verdict>) {
    for (name, source) in &config.analysis.manifest.sources {
        if let Some(date) = source.location.stale_since {
            output::warning(format_args!(
                "the source `{name}` could not be refreshed; its copy is that of {date}"
            ));
        }
    }
    if let Some(list) = &config.list {
        let name = &config.setup.snapshot;
        output::warning(format_args!(
            "{list} stands for its newest snapshot, {name}; later changes to it or to its local files count only after `flow refresh`"
        ));
    }
    if !config.departures.is_empty() {
        let values = config.departures.join(", ");
        output::warning(format_args!(
            "unlike its list now, the snapshot has {values}"
        ));
    }
    if !config.ignored.is_empty() {
        let keys = config.ignored.join(", ");
        output::warning(format_args!(
            "the snapshot is frozen, so flow.toml's other values are not used for {keys}; --set still applies"
        ));
    }
    let Some(Verdict {
        recorded_version,
        version,
        same,
        different,
    }) = verdict
    else {
        return;
    };
    if recorded_version != version {
        output::warning(format_args!(
            "the recorded run was made by flow {recorded_version}, and this is {version}"
        ));
    }
    if !different.is_empty() {
        output::warning(format_args!(
            "the results DIFFER from the recorded run's in {}",
            different.join(", ")
        ));
    } else if !same.is_empty() {
        output::note(format_args!(
            "all {} tables are the same as in the recorded run",
            same.len()
        ));
    }
}
