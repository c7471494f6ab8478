//! The `flow.toml` that a new project starts from, and the schema that editors check it by.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::request::FILE;
use crate::error::{Error, Result};

const TEMPLATE: &str = include_str!("init.toml");

/// The template's first line points editors to this file beside it.
pub const SCHEMA_FILE: &str = ".flow.schema.json";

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

/// Writes the `schema` into `folder`. Gives `false`, and changes nothing, if a file of the user's
/// own is in its place.
pub fn write_schema(folder: &Path, schema: &str) -> Result<bool> {
    let path = folder.join(SCHEMA_FILE);
    match File::create_new(&path).and_then(|mut file| file.write_all(schema.as_bytes())) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => update_schema(folder, schema),
        Err(error) => Err(Error::io(&path, error)),
    }
}

/// Replaces a schema that any release of flow wrote into `folder`, and says whether there was one.
/// Such a file is known by its `$id`, which a user who wants to keep changes removes.
pub fn update_schema(folder: &Path, schema: &str) -> Result<bool> {
    let path = folder.join(SCHEMA_FILE);
    let old = std::fs::read(&path).unwrap_or_default();
    if old == schema.as_bytes() {
        return Ok(true);
    }
    let id = |text: &[u8]| {
        Some(
            serde_json::from_slice::<Value>(text)
                .ok()?
                .get("$id")?
                .clone(),
        )
    };
    if path.is_symlink() || id(&old).is_none_or(|old| Some(old) != id(schema.as_bytes())) {
        return Ok(false);
    }
    let replace = || {
        let mut new = tempfile::NamedTempFile::new_in(Path::new(".").join(folder))?;
        new.write_all(schema.as_bytes())?;
        new.as_file()
            .set_permissions(path.metadata()?.permissions())?;
        new.persist(&path).map_err(std::io::Error::from)
    };
    replace().map_err(|error| Error::io(&path, error))?;
    Ok(true)
}
