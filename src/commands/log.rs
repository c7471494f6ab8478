//! `flow log`

use std::path::Path;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::warnings;
use flow_workflow::{History, RunRecord, Severity, Status, Store};

use super::warnings::placed;
use crate::args::Global;
use crate::output;

/// List this folder's runs, newest first, or show one
#[derive(Args)]
#[command(after_help = "Examples:\n  flow log\n  flow log latest\n  flow log latest --warnings")]
pub struct Log {
    /// The start of a run's id, `latest` or `previous`
    run: Option<String>,
    /// How many runs to list
    #[arg(short = 'n', long, default_value_t = 20, value_name = "N")]
    limit: usize,
    /// List only the run's cautions and warnings, by country [default run: latest]
    #[arg(short, long)]
    warnings: bool,
}

impl Log {
    pub fn execute(self, global: &Global) -> Result<()> {
        let session = global.plain_session()?;
        let history = History::new(&Store::open_read_only(&session.cache)?, &session.project);
        let Some(name) = self.run.or(self.warnings.then(|| "latest".to_owned())) else {
            let runs: Vec<_> = history.runs()?.take(self.limit).collect();
            if runs.is_empty() {
                output::note("no runs are recorded for this folder; `flow run` makes one");
            }
            return if global.json {
                output::json(&runs)
            } else {
                runs.iter().try_for_each(output::line)
            };
        };
        let run = history.find(&name)?;
        if global.json {
            return output::json(&run);
        }
        if self.warnings {
            return print_warnings(&run, &session.cache);
        }
        output::line(&run)?;
        for node in run
            .nodes
            .iter()
            .filter(|node| node.status != Status::Cached)
        {
            output::line(format_args!(
                "  {:7} {:7.2} s  {}",
                node.status, node.seconds, node.id
            ))?;
        }
        run.warnings
            .iter()
            .try_for_each(|warning| output::line(format_args!("warning: {warning}")))?;
        run.failures
            .iter()
            .try_for_each(|failure| output::line(format_args!("error: {failure}")))
    }
}

fn print_warnings(run: &RunRecord, cache: &Path) -> Result<()> {
    if run.warnings.is_empty() {
        output::note(format_args!("run {} gave no warnings", run.id));
    }
    for severity in [Severity::Caution, Severity::Warning] {
        let mut warnings = warnings::of_run(run, cache, severity);
        warnings.sort_by(|a, b| a.subject.label().cmp(&b.subject.label()));
        for warning in warnings {
            output::paragraph(placed(
                warning.subject.label().unwrap_or_default(),
                &warning,
            ))?;
            if let Some(hint) = warning.hint {
                output::paragraph(format_args!("  hint: {hint}"))?;
            }
        }
    }
    Ok(())
}
