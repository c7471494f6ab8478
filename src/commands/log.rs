//! `flow log`

use clap::Args;
use flow_stages::Result;
use flow_workflow::{History, Status, Store};

use crate::args::Global;
use crate::output;

/// List this folder's runs, newest first, or show one
#[derive(Args)]
#[command(after_help = "Examples:\n  flow log\n  flow log latest")]
pub struct Log {
    /// The start of a run's id, `latest` or `previous`
    run: Option<String>,
    /// How many runs to list
    #[arg(short = 'n', long, default_value_t = 20, value_name = "N")]
    limit: usize,
}

impl Log {
    pub fn execute(self, global: &Global) -> Result<()> {
        let session = global.plain_session()?;
        let history = History::new(&Store::open_read_only(&session.cache)?, &session.project);
        let Some(name) = self.run else {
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
