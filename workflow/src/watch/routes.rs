//! The ways by which a program came to its files: symbolic links, and the search of `PATH`.
//!
//! If one of them leads elsewhere, the program would use other files though none has changed.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::access::joined;

/// Linux follows no more links than this in one path.
const MOST_LINKS: usize = 40;

/// The target of each link that an absolute path passes through, by the link's own real path.
pub(super) fn links_along(path: &Path) -> BTreeMap<PathBuf, PathBuf> {
    let parts_of = |path: &Path| Vec::from_iter(path.iter().rev().map(PathBuf::from));
    let (mut links, mut followed) = (BTreeMap::new(), 0);
    let (mut reached, mut ahead) = (PathBuf::new(), parts_of(path));
    while let Some(part) = ahead.pop() {
        reached = joined(reached, &part);
        if followed < MOST_LINKS
            && let Ok(target) = reached.read_link()
        {
            followed += 1;
            ahead.extend(parts_of(&target));
            links.insert(reached.clone(), target);
            reached.pop();
        }
    }
    links
}

/// The program that a shell would start for this name.
pub(super) fn on_path(name: &OsStr) -> Option<PathBuf> {
    let can_run = |path: &PathBuf| {
        (path.metadata()).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let folders = std::env::var_os("PATH")?;
    let folders = std::env::split_paths(&folders).filter(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(name)).find(can_run)
}
