//! Gives published files the executable bit that their commands gave them.

use std::fs::{self, Metadata, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use flow_cache::Error;

/// Sets or clears the bit of a file that was just `found`. The bit can change while the content
/// stays the same.
pub(crate) fn set(path: &Path, found: &Metadata, wanted: bool) -> Result<(), Error> {
    let mode = found.permissions().mode();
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
