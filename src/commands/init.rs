//! `flow init`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::Args;
use flow_stages::project::config::FILE;
use flow_stages::{Error, Result};

use crate::output;

const TEMPLATE: &str = include_str!("init.toml");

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
        std::fs::create_dir_all(&folder).map_err(|error| Error::io(&folder, error))?;
        let path = folder.join(FILE);
        let written =
            File::create_new(&path).and_then(|mut file| file.write_all(TEMPLATE.as_bytes()));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Error::new(format!("{}: exists already", path.display()))
                .hint("edit it, or name another folder"),
            _ => Error::io(&path, error),
        })?;
        output::line(format_args!(
            "Wrote {}. In its folder, start with: flow run",
            path.display()
        ))
    }
}
