//! `flow run`

use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::conclusion::Conclusion;
use flow_stages::project::config::Config;
use flow_stages::project::session::Session;
use flow_stages::project::snapshots::Verdict;
use flow_workflow::{Outcome, RunRecord, Store};

use super::{dry_run, execute, results, warnings};
use crate::args::{Global, Manner, Subject};
use crate::output;
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  flow run
  flow run --snapshot 2026-08-21-r2 --until burden
  flow run --snapshot 2021-11-21 --country Belgium --set burden.immune_escape=0.3";

/// Run the analysis, reusing every result whose inputs have not changed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Stop after this stage, such as clean, deconvolve or burden, or after one node
    #[arg(short = 'U', long, value_name = "STAGE|NODE")]
    until: Option<String>,
    /// Say what would run and why, and change nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Run this stage or node even if it is cached; may be repeated
    #[arg(short = 'R', long = "forcerun", value_name = "STAGE|NODE")]
    forced: Vec<String>,
    /// Keep an own stage's last results despite what has changed; NEW=OLD after renaming it; may be
    /// repeated
    #[arg(long = "accept", value_name = "STAGE|NODE")]
    accepted: Vec<String>,
    /// Show what your own stages print, as they print it
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    manner: Manner,
}

impl Run {
    pub fn execute(self, global: &Global) -> Result<ExitCode> {
        if !self.dry_run {
            super::init::keep_schema_current();
        }
        let config = self.subject.request(global)?.load()?;
        let session = Session {
            forced: self.forced,
            accepted: self.accepted,
            ..self.manner.apply(global.session(&config.setup)?)
        };
        let plan = session.plan(&config, self.until.as_deref())?;
        if self.dry_run {
            let forecast = session.forecast(&config, &plan)?;
            if global.json {
                output::json(&forecast)
            } else {
                dry_run::print(&forecast)
            }?;
            return Ok(ExitCode::SUCCESS);
        }
        let store = Store::open(&session.cache)?;
        let mut progress = Progress::new().following(self.follow);
        let running = session.run(&config, &plan, &store, move |event| progress.observe(event));
        let run = execute::block_on(&session.cancel, running)?;
        // The program is about to end, and freeing the graph piece by piece would only delay that.
        std::mem::forget(plan.graph);
        let conclusion = Conclusion::of(&config, &run, &store)?;
        conclude(&run, &conclusion, &config, &session, global.json)
    }
}

/// Prints a finished run's warnings, results and failures.
pub fn conclude(
    run: &RunRecord,
    conclusion: &Conclusion,
    config: &Config,
    session: &Session,
    json: bool,
) -> Result<ExitCode> {
    if run.outcome == Outcome::Cancelled {
        return Ok(execute::tell_outcome(run, session));
    }
    let Conclusion {
        results, verdict, ..
    } = conclusion;
    warnings::tell_warnings(run, &session.cache);
    tell_snapshot(config);
    if let Some(verdict) = verdict {
        tell_verdict(verdict);
    }
    if json {
        let out = session.out.as_deref().map(Path::to_string_lossy);
        output::json(
            &serde_json::json!({ "results": results, "against_recorded_run": verdict, "run": run, "out": out }),
        )?;
        return Ok(execute::tell_outcome(run, session));
    }
    if !results.is_empty() {
        results::print(results, config)?;
    }
    output::line(format_args!(
        "Run {}: {} in {:.2} s.",
        run.id,
        run.tally(),
        run.seconds
    ))?;
    print_where_files_are(run, session)?;
    if config.analysis.manifest.synthetic {
        output::line(
            "These countries are invented. For real data: flow run --snapshot 2026-08-21-r2\nFor the paper's own analysis: flow run --snapshot 2021-11-21",
        )?;
    }
    Ok(execute::tell_outcome(run, session))
}

fn print_where_files_are(run: &RunRecord, session: &Session) -> Result<()> {
    if let Some(out) = session.out.as_deref().filter(|_| !run.published.is_empty()) {
        let out = out.strip_prefix(&session.project).unwrap_or(out);
        let main = ["report.html", "burden.csv"]
            .into_iter()
            .find(|&file| run.published.contains_key(file));
        let start = main.map(|file| format!("; start with {}", out.join(file).display()));
        output::paragraph(format_args!(
            "The files are in {}{}",
            out.display(),
            start.unwrap_or_default()
        ))?;
    }
    Ok(())
}

/// Warns of stale sources in the snapshot, and of the user's settings that it overrules.
pub fn tell_snapshot(config: &Config) {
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
            "this run uses {name}, the newest snapshot of the source list {list}; changes to the list or its local files take effect after `flow refresh`"
        ));
    }
    if !config.departures.is_empty() {
        let values = config.departures.join(", ");
        output::warning(format_args!(
            "the snapshot has {values}, but its source list and flow.toml now say otherwise; this run uses the snapshot's values, and `flow refresh` pins the present ones"
        ));
    }
    if config.ends_with_the_paper() {
        output::warning(format_args!(
            "the analysis ends on {}, as the paper's does, and any later data are not used",
            config.timeline.last()
        ));
        output::hint("to go further, give `--as-of DATE`, or `as_of` in the snapshot");
    }
    let unused = Vec::from_iter(config.unused_settings());
    if !unused.is_empty() {
        output::warning(format_args!(
            "the method `{}` does not use {}, so the change has no effect; `flow config` lists every setting, and docs/reference/settings.md says which method reads which",
            config.analysis.parameters.method,
            unused.join(", ")
        ));
    }
    if !config.ignored.is_empty() {
        let keys = config.ignored.join(", ");
        output::warning(format_args!(
            "the snapshot is frozen, so it keeps its own values and ignores flow.toml for {keys}; use --set to change them"
        ));
    }
}

/// Says whether the run gave the same tables as the first run of its frozen snapshot.
fn tell_verdict(verdict: &Verdict) {
    let Verdict {
        recorded_version,
        version,
        same,
        different,
    } = verdict;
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
