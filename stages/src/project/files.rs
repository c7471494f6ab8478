//! Reads and writes a project's manifests and the small JSON files that stand beside them.

use std::io::Write;
use std::path::Path;

use flow_report::chart::Figure;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// The version of the format of the JSON files.
pub(super) const FORMAT: u32 = 1;

/// Refuses a snapshot's name that would not be safe as part of a file's name.
pub(super) fn check_name(name: &str) -> Result<()> {
    let plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    if name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && name.chars().all(plain)
        && !name.ends_with(".toml")
    {
        return Ok(());
    }
    Err(
        Error::new(format!("`{name}` cannot name a snapshot's file")).hint(
            "use up to 100 letters, digits, `-`, `_` and `.`, starting with a letter or digit",
        ),
    )
}

/// Reads a JSON file, or gives `None` if there is no such file.
pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    match std::fs::read(path) {
        Ok(bytes) => parse_json(&bytes, &path.display().to_string()).map(Some),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::io(path, error)),
    }
}

pub(super) fn parse_json<T: DeserializeOwned>(bytes: &[u8], label: &str) -> Result<T> {
    let damaged = |error| {
        Error::new(format!("{label}: {error}"))
            .hint("restore the file from a backup, or move it away to start afresh")
    };
    let value: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
    match value["format"].as_u64() {
        Some(format) if format > FORMAT.into() => Err(Error::new(format!(
            "{label}: format {format} is newer than this release's {FORMAT}"
        ))
        .hint("install a newer flow")),
        _ => serde_json::from_value(value).map_err(damaged),
    }
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("these types have text keys") + "\n"
}

/// Writes a file that must not exist yet. It appears whole or not at all.
pub(super) fn create(path: &Path, content: &[u8]) -> Result<()> {
    write_beside(path, content)
        .and_then(|draft| Ok(draft.persist_noclobber(path).map(drop)?))
        .map(|()| sync_name(path))
        .map_err(|error| Error::io(path, error))
}

/// Writes a file in place of any older one. It appears whole or not at all.
pub(super) fn replace(path: &Path, content: &[u8]) -> Result<()> {
    write_beside(path, content)
        .and_then(|draft| Ok(draft.persist(path).map(drop)?))
        .map(|()| sync_name(path))
        .map_err(|error| Error::io(path, error))
}

/// Refuses a name for `--plot` that is not an SVG file's.
pub(super) fn check_plot(path: &Path) -> Result<()> {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(()),
        _ => Err(Error::usage(format!(
            "--plot {}: the plot is an SVG file",
            path.display()
        ))
        .hint("end its name with .svg")),
    }
}

pub(super) fn write_plot(path: &Path, figure: &Figure) -> Result<()> {
    let (_, svg) = (figure.render(false)).map_err(|error| Error::new(error.to_string()))?;
    let path = std::path::absolute(path).map_err(|error| Error::io(path, error))?;
    replace(&path, svg.as_bytes())
}

/// Makes the file's name outlast a power cut, where the file system can sync a folder.
fn sync_name(path: &Path) {
    let _ = std::fs::File::open(path.parent().unwrap_or(path)).and_then(|folder| folder.sync_all());
}

/// Writes a temporary file in the folder of `path`, from where a rename can put it in place.
fn write_beside(path: &Path, content: &[u8]) -> std::io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    // Unlike tempfile's default, this leaves the permissions to the umask.
    let mut file = tempfile::Builder::new()
        .prefix(".flow")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(content)?;
    file.as_file().sync_all()?;
    Ok(file)
}
