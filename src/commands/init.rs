//! `flow init`

use std::path::PathBuf;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::config::{SCHEMA_FILE, update_schema, write_schema, write_starting_file};

use crate::output;

/// The JSON Schema of `flow.toml`, which the tests in `reference/` generate.
pub const SCHEMA: &str = include_str!("../flow.schema.json");

/// Keeps the working folder's schema in step with this release, if flow wrote one there.
pub fn keep_schema_current() {
    // Only editors read the file, so a folder that cannot be written must not stop a run.
    let _ = update_schema(".".as_ref(), SCHEMA);
}

/// Write a short flow.toml to start from, and its schema for editors; overwrites nothing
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
        if !write_schema(&folder, SCHEMA)? {
            output::warning(format_args!(
                "{} is not flow's and is left as it is; `flow config --schema` prints flow's",
                folder.join(SCHEMA_FILE).display()
            ));
        }
        output::line(format_args!(
            "Wrote {}. In its folder, start with: flow run",
            path.display()
        ))
    }
}
