//! Tells Python's search for modules from a program's own listing of a folder.
//!
//! Python lists a script's folder at its first import. If that counted as a listing, every new file
//! beside a script would rerun it. The modules that it goes on to open are tracked like any file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::access::{Access, Intent};

/// Python measures a folder this often in a row before it first searches it.
const MEASURES_BEFORE_A_SEARCH: usize = 3;

const MODULE_ENDINGS: [&str; 4] = ["py", "pyc", "so", "pth"];

/// In these documents flow does not look for `import` statements before the run.
const NOTEBOOK_ENDINGS: [&str; 3] = ["ipynb", "qmd", "Rmd"];

/// With these, Python imports a module whose name the program works out.
const DYNAMIC_IMPORTS: [&str; 4] = ["import_module", "__import__", "find_spec", "iter_modules"];

/// What it means if a call opens a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    /// The result may rest on any name in it.
    Plain,
    /// Only modules are sought.
    Search,
    /// Python may be searching again. It was not, if the program then opens another kind of file.
    Unclear,
}

#[derive(Default)]
pub(super) struct Searches {
    /// What each process measured last, and how often in a row.
    measuring: HashMap<u32, (PathBuf, usize)>,
    searched: HashSet<(u32, PathBuf)>,
}

impl Searches {
    /// Must hear of every access, in order.
    pub fn judge(&mut self, process: u32, access: &Access) -> Listing {
        let before = (self.measuring.remove(&process)).filter(|(path, _)| *path == access.path);
        let measures = before.map_or(0, |(_, count)| count);
        let folder = || (process, access.path.clone());
        match access.intent {
            Intent::Measure if access.path.is_absolute() => {
                (self.measuring).insert(process, (access.path.clone(), measures + 1));
                Listing::Plain
            }
            Intent::Read if measures > 0 && self.searched.contains(&folder()) => Listing::Unclear,
            Intent::Read if measures >= MEASURES_BEFORE_A_SEARCH && is_python(process) => {
                self.searched.insert(folder());
                Listing::Search
            }
            _ => Listing::Plain,
        }
    }
}

fn is_python(process: u32) -> bool {
    let program = std::fs::read_link(format!("/proc/{process}/exe")).unwrap_or_default();
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("python") || name.starts_with("pypy")
}

/// Whether this code may look for a module that the key knows nothing of. The search reads only
/// the folder, so the watcher never hears the name of one that is missing.
pub(super) fn imports_unseen(code: &Path) -> bool {
    let ending = code.extension().unwrap_or_default();
    let is_dynamic = |text: Vec<u8>| {
        (DYNAMIC_IMPORTS.iter()).any(|call| memchr::memmem::find(&text, call.as_bytes()).is_some())
    };
    NOTEBOOK_ENDINGS.iter().any(|known| ending == *known)
        || (ending == "py" && std::fs::read(code).is_ok_and(is_dynamic))
}

/// Whether a search for modules could choose this file.
pub(super) fn is_module(file: &Path) -> bool {
    (file.extension()).is_some_and(|end| MODULE_ENDINGS.iter().any(|known| end == *known))
}
