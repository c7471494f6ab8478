//! Gives published files the executable bit that their commands gave them.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use flow_cache::Error;

use crate::aspect::Aspect;
use crate::paths::published_path;
use crate::progress::Progress;

/// The bit can change while the content stays the same, so every file in `folder` is looked at.
pub(crate) fn mark(folder: &Path, progress: &Progress<'_>) -> Result<(), Error> {
    for ended in progress.ended.iter().flatten() {
        for output in ended.outputs.keys() {
            if let Ok(Some(path)) = published_path(output) {
                let wanted = ended.outputs.contains_key(&Aspect::Executable.of(output));
                set(&folder.join(path), wanted)?;
            }
        }
    }
    Ok(())
}

fn set(path: &Path, wanted: bool) -> Result<(), Error> {
    let mode = path
        .metadata()
        .map_err(Error::io("read", path))?
        .permissions()
        .mode();
    let change = |mode| fs::set_permissions(path, Permissions::from_mode(mode));
    match (mode & 0o100 != 0, wanted) {
        // Whoever may read the file may run it.
        (false, true) => {
            change(mode | (mode & 0o444) >> 2).map_err(Error::io("make executable", path))?
        }
        // Some file systems show every file as executable, and refuse to change that.
        (true, false) => drop(change(mode & !0o111)),
        _ => {}
    }
    Ok(())
}
