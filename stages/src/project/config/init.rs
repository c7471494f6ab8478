//! The `flow.toml` that a new project starts from.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::request::FILE;
use crate::error::{Error, Result};

const TEMPLATE: &str = include_str!("init.toml");

/// Writes a short `flow.toml` into `folder` and returns its path. It overwrites nothing.
pub fn write_starting_file(folder: &Path) -> Result<PathBuf> {
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
    let path = folder.join(FILE);
    let written = File::create_new(&path).and_then(|mut file| file.write_all(TEMPLATE.as_bytes()));
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Error::new(format!("{}: exists already", path.display()))
            .hint("edit it, or name another folder"),
        _ => Error::io(&path, error),
    })?;
    Ok(path)
}
