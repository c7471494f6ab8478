//! Sorts paths by whose they are: the system's, the cache's, a tool's or the user's.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::paths::LEDGER;

/// These folders belong to the operating system, and differ between the machines of one cluster.
const SYSTEM: [&str; 20] = [
    "/bin",
    "/dev",
    "/etc",
    "/lib",
    "/lib32",
    "/lib64",
    "/proc",
    "/run",
    "/sbin",
    "/sys",
    "/usr/bin",
    "/usr/include",
    "/usr/lib",
    "/usr/lib64",
    "/usr/libexec",
    "/usr/sbin",
    "/usr/share",
    "/var/cache",
    "/var/lib",
    "/var/run",
];

/// A path through one of these may lead to users' data or packages, even in a system's folder.
const NOT_SYSTEM: [&str; 8] = [
    "..",
    "cwd",
    "root",
    "shm",
    "media",
    "dist-packages",
    "site-library",
    "site-packages",
];

/// Python keeps in this folder only what it can make again.
pub(super) const BYTE_CODE: &str = "__pycache__";
/// Other programs do the same in this one, but a project's own may hold its downloads.
const TOOLS_CACHE: &str = ".cache";

/// The folders of one attempt, as paths without links.
#[derive(Clone)]
pub(crate) struct Places {
    /// The temporary folder that stands for `/`.
    pub root: PathBuf,
    /// The working folder, which has the project's path under `root`.
    pub scratch: PathBuf,
    pub project: PathBuf,
    pub cache: PathBuf,
}

impl Places {
    pub(super) fn is_system(&self, path: &Path) -> bool {
        // Comparing bytes is much quicker than comparing components, and most calls end here.
        let text = path.as_os_str().as_encoded_bytes();
        let is_under = |folder: &[u8]| matches!(text.strip_prefix(folder), Some([] | [b'/', ..]));
        let is_exception = |part: &[u8]| NOT_SYSTEM.iter().any(|name| name.as_bytes() == part);
        SYSTEM.iter().any(|folder| is_under(folder.as_bytes()))
            && !text.split(|&byte| byte == b'/').any(is_exception)
            && !is_under(self.project.as_os_str().as_encoded_bytes())
            && !is_under(self.cache.as_os_str().as_encoded_bytes())
    }

    /// The cache may share its folder with the user's files, so only its versioned folders count.
    pub(super) fn is_in_cache(&self, path: &Path) -> bool {
        let top = (path.strip_prefix(&self.cache).ok()).and_then(|rest| rest.iter().next());
        let version = top.and_then(|top| top.to_str()?.rsplit_once("-v"));
        version.is_some_and(|(_, number)| number.parse::<u8>().is_ok())
    }

    /// Whether a path lies in one of the project's output folders.
    pub(super) fn is_published(&self, path: &Path) -> bool {
        let mut folders = path.ancestors().take_while(|it| *it != self.project);
        path.starts_with(&self.project) && folders.any(|folder| folder.join(LEDGER).exists())
    }

    /// Whether a path lies in a folder of things that can be made again.
    pub(super) fn is_disposable(&self, path: &Path) -> bool {
        // A project may itself be kept in such a folder.
        let inside = path.strip_prefix(&self.project);
        let is_the_project_s =
            || inside.is_ok() && std::env::home_dir().as_ref() != Some(&self.project);
        (inside.clone().unwrap_or(path).iter())
            .any(|part| part == BYTE_CODE || (part == TOOLS_CACHE && !is_the_project_s()))
    }

    /// Whether a file lies where tools keep their settings and histories: in a hidden folder of
    /// the user's home.
    pub(super) fn is_a_tool_s_state(&self, path: &Path) -> bool {
        let home = std::env::home_dir().unwrap_or_default();
        let top = (path.strip_prefix(home).ok()).and_then(|rest| rest.iter().next());
        !path.starts_with(&self.project)
            && top.is_some_and(|top| top.as_encoded_bytes().starts_with(b"."))
    }

    /// The entry of the system's temporary folder that holds a path, if it is closed to other
    /// users, as all are that `mktemp` and its like make.
    pub(super) fn temporary_entry<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let temporary = std::env::temp_dir().canonicalize().ok()?;
        let entry = path
            .ancestors()
            .find(|it| it.parent() == Some(&temporary))?;
        (entry.metadata().ok()?.mode() & 0o077 == 0).then_some(entry)
    }
}
