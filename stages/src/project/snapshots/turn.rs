//! Makes the refreshes of one list take turns.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Waits until no other refresh of the list is running. The lock lasts while the file is open.
pub(super) async fn lock(path: PathBuf) -> Result<File> {
    let wait = move || open_locked(&path).map_err(|error| Error::io(&path, error));
    tokio::task::spawn_blocking(wait)
        .await
        .map_err(|error| Error::new(error.to_string()))?
}

fn open_locked(path: &Path) -> std::io::Result<File> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    let file = File::create(path)?;
    match file.lock() {
        Err(cause) if flow_cache::lacks_locks(&cause) => tracing::warn!(
            "{}: this file system has no locks, so take care not to start two refreshes at once",
            folder.display()
        ),
        result => result?,
    }
    Ok(file)
}
