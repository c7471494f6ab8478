//! `flow init`

use std::path::PathBuf;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::config::write_starting_file;

use crate::output;

/// Write a short flow.toml to start from; overwrites nothing
#[derive(Args)]
#[command(after_help = "Example:\n  flow init && flow run")]
pub struct Init {
    /// The project's folder [default: the working folder]
    folder: Option<PathBuf>,
}

impl Init {
    pub fn execute(self) -> Result<()> {
        let folder = self.folder.unwrap_or_default();
        let path = write_starting_file(&folder)?;
        output::line(format_args!(
            "Wrote {}. In its folder, start with: flow run",
            path.display()
        ))
    }
}
