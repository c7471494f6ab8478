//! `flow why`

use clap::Args;
use flow_stages::{Error, Result};
use flow_workflow::{History, Store};

use crate::args::Global;
use crate::output;

/// Say why a node, or each node of a stage, last ran
#[derive(Args)]
#[command(after_help = "Examples:\n  flow why burden/Belgium\n  flow why deconvolve")]
pub struct Why {
    /// A node, such as burden/Belgium, or a stage
    #[arg(value_name = "NODE|STAGE")]
    name: String,
}

impl Why {
    pub fn execute(self, global: &Global) -> Result<()> {
        let session = global.plain_session()?;
        let history = History::new(&Store::open_read_only(&session.cache)?, &session.project);
        let has_runs = history.runs()?.next().is_some();
        let answers = history.why(&self.name).map_err(|failure| Error {
            usage: has_runs,
            ..failure.into()
        })?;
        if global.json {
            return output::json(&answers);
        }
        answers.iter().try_for_each(output::line)
    }
}
