//! What the demos of both methods share: their names, and how their files reach a folder.

use std::path::Path;

use flow_workflow::Failure;

/// Starts every invented country's name, so that each row of each table says what it is.
pub const PREFIX: &str = "Synthetic-";

/// Where a manifest finds the files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Files {
    /// The node `fetch/demo` makes them.
    Generated,
    /// The files are in the manifest's folder.
    Beside,
}

/// Writes the files and the manifest, as `snapshot.toml`, into `folder`. Overwrites nothing.
pub fn write_new(
    folder: &Path,
    mut files: Vec<(&str, Vec<u8>)>,
    manifest: String,
) -> Result<(), Failure> {
    files.push(("snapshot.toml", manifest.into_bytes()));
    if let Some(path) = files
        .iter()
        .map(|(name, _)| folder.join(name))
        .find(|path| path.exists())
    {
        return Err(Failure::new(format!("{}: already exists", path.display()))
            .with_hint("choose an empty folder"));
    }
    let write = |(name, bytes): &(&str, Vec<u8>)| std::fs::write(folder.join(name), bytes);
    let written = std::fs::create_dir_all(folder).and_then(|()| files.iter().try_for_each(write));
    written.map_err(|error| {
        Failure::new(format!("{}: {error}", folder.display()))
            .with_hint("check the path and its permissions")
    })
}
