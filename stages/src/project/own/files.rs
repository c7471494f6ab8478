//! Finds the files that a stage lists or that its command names, so that all are in its key.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{File, Metadata};
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use flow_fetchers::manifest::Fault;
use flow_workflow::{Found, Port};
use serde::{Deserialize, Serialize};

use super::declaration::OwnStage;
use super::environment::{Environment, Environments};
use super::imports;
use super::items::Discovered;
use super::words::candidates;

/// The folder, within a stage's scratch folder, that takes files from outside the project.
pub const OUTSIDE: &str = "outside";

/// A folder with a file of this name is an output folder of flow.
const LEDGER: &str = ".flow-published";
/// A folder with a file of this name is a cache.
const CACHE_TAG: &str = "CACHEDIR.TAG";
const DEEPEST: usize = 32;

/// A folder or pattern with more files than this has one node, and not one for each file.
const MOST_SINGLE_FILES: usize = 100;

/// Maps each path in the scratch folder to the file that is copied there.
pub type Copies = BTreeMap<String, Copied>;

#[derive(Clone)]
pub struct Copied {
    pub path: PathBuf,
    /// The place of the large folder or pattern that it is one of, if it is.
    pub set: Option<Rc<str>>,
}

/// What a path leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Executable,
    Folder,
    Other,
}

impl Kind {
    fn of(found: &Metadata) -> Self {
        match (found.is_file(), found.permissions().mode() & 0o100 != 0) {
            (true, true) => Self::Executable,
            (true, false) => Self::File,
            _ if found.is_dir() => Self::Folder,
            _ => Self::Other,
        }
    }

    fn is_file(self) -> bool {
        matches!(self, Self::File | Self::Executable)
    }
}

/// The answer that is `known` for a path, or else the one that `look` gives.
fn remembered(known: &mut BTreeMap<String, bool>, path: &str, look: impl FnOnce() -> bool) -> bool {
    match known.get(path) {
        Some(&answer) => answer,
        None => *known.entry(path.to_owned()).or_insert_with(look),
    }
}

/// How the first word of a command is started.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Program {
    /// A binary on `PATH`.
    Installed,
    /// A script of the project, which runs as a copy.
    Script,
    /// Any other program, which runs where it is because it may look for its libraries there.
    InPlace { path: String, hash: String },
}

/// What the file system answered, so that a Slurm job builds the same nodes whatever has changed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    is_file: BTreeMap<String, bool>,
    files_under: BTreeMap<String, Vec<String>>,
    programs: BTreeMap<String, Program>,
    #[serde(default)]
    is_folder: BTreeMap<String, bool>,
    #[serde(default)]
    matches: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    executables: BTreeSet<PathBuf>,
    /// The modules that each Python file imports from the folders around it.
    #[serde(default)]
    modules: BTreeMap<PathBuf, Vec<String>>,
    #[serde(default)]
    pub(crate) environments: Environments,
    /// The items that stages have found, by the name of the output that holds them.
    #[serde(default)]
    discovered: BTreeMap<String, Discovered>,
    /// For each stage that waits for its items, the output that will hold them.
    #[serde(skip)]
    pub(crate) awaited: BTreeMap<String, Port>,
}

impl Findings {
    /// Takes note of an output that was awaited.
    pub(crate) fn discover(&mut self, port: &Port, found: Found) {
        self.awaited.retain(|_, awaited| awaited != port);
        self.discovered.insert(port.output.clone(), found.into());
    }
}

pub struct Finder {
    project: PathBuf,
    found: RefCell<Findings>,
    /// Several questions are asked of most paths, and one look answers them all.
    kinds: RefCell<HashMap<String, Kind>>,
    /// Whether each folder is an output folder or lies in one.
    published: RefCell<BTreeMap<String, bool>>,
}

impl Finder {
    /// Makes a finder that asks the file system only what `found` does not already say.
    pub fn new(project: &Path, found: Findings) -> Self {
        Self {
            project: project.to_owned(),
            found: RefCell::new(found),
            kinds: RefCell::default(),
            published: RefCell::default(),
        }
    }

    fn kind(&self, path: &str) -> Kind {
        let known = &mut *self.kinds.borrow_mut();
        known.get(path).copied().unwrap_or_else(|| {
            let found = self.project.join(path).metadata();
            let kind = found.map_or(Kind::Other, |found| Kind::of(&found));
            known.insert(path.to_owned(), kind);
            kind
        })
    }

    pub fn into_findings(self) -> Findings {
        let mut found = self.found.into_inner();
        // A program that runs in place may have changed when a job starts, so the job hashes it
        // again.
        (found.programs).retain(|_, program| !matches!(program, Program::InPlace { .. }));
        found
    }

    /// The path of a file's copy in the scratch folder. A file of the project keeps its relative
    /// path, and any other goes under [`OUTSIDE`].
    pub fn place(&self, path: &str) -> String {
        if path.split('/').all(|part| !matches!(part, "" | "." | "..")) {
            return path.to_owned();
        }
        let path = Path::new(path);
        let path = path.strip_prefix(&self.project).unwrap_or(path);
        let mut parts = Vec::new();
        let mut outside = false;
        for component in path.components() {
            match component {
                Component::Normal(part) => parts.push(part.to_string_lossy()),
                Component::CurDir => {}
                Component::ParentDir if parts.pop().is_some() => {}
                _ => outside = true,
            }
        }
        let start = outside.then_some(OUTSIDE.into());
        start.into_iter().chain(parts).collect::<Vec<_>>().join("/")
    }

    /// Whether `path` is that of an ordinary file.
    pub fn is_file(&self, path: &str) -> bool {
        let look = || {
            let is_device = |root: &&str| self.project.join(path).starts_with(root);
            self.kind(path).is_file() && !["/dev", "/proc", "/sys"].iter().any(is_device)
        };
        remembered(&mut self.found.borrow_mut().is_file, path, look)
    }

    /// Whether `path` is that of a folder which can be copied, and which is not the whole project.
    /// An absolute path leads to the folder itself, so it needs no copy.
    pub fn is_folder(&self, path: &str) -> bool {
        let look = || {
            let full = || self.project.join(path);
            let is_around = |real: PathBuf| self.project.starts_with(real);
            !path.starts_with('/')
                && self.kind(path) == Kind::Folder
                && !full().canonicalize().is_ok_and(is_around)
                && !full().join(CACHE_TAG).exists()
                && !self.is_published(path)
        };
        remembered(&mut self.found.borrow_mut().is_folder, path, look)
    }

    /// Whether a file that was added to some copies is executable.
    pub fn is_executable(&self, full: &Path) -> bool {
        self.found.borrow().executables.contains(full)
    }

    /// The files and folders that match a pattern, apart from hidden ones and earlier results.
    pub fn matches(&self, pattern: &str) -> Result<Vec<String>, Fault> {
        let known = &mut self.found.borrow_mut().matches;
        if !known.contains_key(pattern) {
            known.insert(pattern.to_owned(), self.search(pattern)?);
        }
        Ok(known[pattern].clone())
    }

    fn search(&self, pattern: &str) -> Result<Vec<String>, Fault> {
        let faulty = |error: &dyn std::fmt::Display| {
            let hint =
                "use a pattern such as `data/*.csv`, which starts from the folder of flow.toml";
            Fault::new(format!("`{pattern}`: {error}"), hint)
        };
        let start = glob::Pattern::escape(&self.project.to_string_lossy());
        let whole = Path::new(&start).join(pattern);
        let mut paths = Vec::new();
        for found in glob::glob(&whole.to_string_lossy()).map_err(|error| faulty(&error.msg))? {
            let found = found.map_err(|error| faulty(&error))?;
            let path = found.strip_prefix(&self.project).unwrap_or(&found);
            let path = path
                .to_str()
                .ok_or_else(|| faulty(&format_args!("{path:?} is not UTF-8")))?;
            let is_spelt = |name: &str| pattern.split('/').any(|part| part == name);
            if !path
                .split('/')
                .any(|name| is_left_out(name) && !is_spelt(name))
                && !self.is_published(path)
            {
                paths.push(path.to_owned());
            }
        }
        match paths.is_empty() {
            true => Err(faulty(&"nothing matches")),
            false => Ok(paths),
        }
    }

    /// Like [`Finder::add`], for an entry of `inputs`, which may also be a pattern.
    pub fn add_listed(&self, entry: &str, copies: &mut Copies) -> Result<(), Fault> {
        if !entry.contains('*') || self.is_file(entry) {
            return self.add(entry, copies);
        }
        let paths = self.matches(entry)?;
        let count: Result<usize, Fault> = paths.iter().map(|path| self.count(path)).sum();
        let set = self.set_of(entry, count?);
        (paths.iter()).try_for_each(|path| self.add_as(path, set.as_ref(), copies))
    }

    fn set_of(&self, entry: &str, files: usize) -> Option<Rc<str>> {
        (files > MOST_SINGLE_FILES).then(|| self.place(entry).into())
    }

    /// The environment of a stage whose `inputs` are the `listed` files.
    pub fn environment(&self, name: &str, stage: &OwnStage, listed: &Copies) -> Environment {
        let named = stage
            .command
            .iter()
            .flat_map(|argument| candidates(argument));
        let mut scripts = Vec::from_iter(
            named
                .filter(|path| self.is_file(path))
                .map(|path| self.project.join(path)),
        );
        let may_be_script = |path: &&PathBuf| {
            path.extension().is_some_and(|end| end == "sh") || self.is_executable(path)
        };
        scripts.extend(
            listed
                .values()
                .map(|it| &it.path)
                .filter(may_be_script)
                .cloned(),
        );
        (self.found.borrow_mut().environments).of(name, stage, &scripts, &self.project)
    }

    /// The modules that a Python file imports from its own folder or from one around it.
    pub fn imported_by(&self, file: &Path) -> Vec<String> {
        if file.extension().is_none_or(|end| end != "py") {
            return Vec::new();
        }
        let look = || {
            let code = std::fs::read(file).unwrap_or_default();
            let path = file.strip_prefix(&self.project).unwrap_or(file);
            let folder = path.parent().unwrap_or(path);
            let sought = imports::sought_by(&String::from_utf8_lossy(&code), folder);
            let exists = |path: &String| self.project.join(path).is_file();
            Vec::from_iter(
                (sought.into_iter()).filter(|path| exists(path) && !self.is_published(path)),
            )
        };
        let known = &mut self.found.borrow_mut().modules;
        known.entry(file.to_owned()).or_insert_with(look).clone()
    }

    /// The project's modules that a command imports itself, after `-c` or `-m`.
    pub fn imported_in(&self, argv: &[String]) -> Vec<String> {
        let sought = imports::sought_by(&imports::code_in(argv), Path::new(""));
        Vec::from_iter(
            (sought.into_iter()).filter(|path| self.is_file(path) && !self.is_published(path)),
        )
    }

    /// The items in an output, if its stage has run.
    pub fn discovered(&self, port: &Port) -> Option<Discovered> {
        self.found.borrow().discovered.get(&port.output).cloned()
    }

    /// Takes note that the items of `stage` will be in the output `port`.
    pub fn wait_for(&self, stage: &str, port: Port) {
        self.found
            .borrow_mut()
            .awaited
            .insert(stage.to_owned(), port);
    }

    /// Adds a file to `copies`, or every file in a folder except hidden ones and Python's byte
    /// code.
    pub fn add(&self, path: &str, copies: &mut Copies) -> Result<(), Fault> {
        let set = self.set_of(path, self.count(path)?);
        self.add_as(path, set.as_ref(), copies)
    }

    /// Lists the files under `path` unless they are known, and says how many there are.
    fn count(&self, path: &str) -> Result<usize, Fault> {
        let found = &mut *self.found.borrow_mut();
        if let Some(files) = found.files_under.get(path) {
            return Ok(files.len());
        }
        if self.is_published(path) {
            return Err(Fault::new(
                format!("`{path}` is in an output folder, so it is an earlier run's"),
                "name it under `tables` or `needs`, or copy it elsewhere",
            ));
        }
        let mut files = Vec::new();
        self.walk(path, &mut files, 0)?;
        let executables = (files.iter()).filter(|file| self.kind(file) == Kind::Executable);
        (found.executables).extend(executables.map(|file| self.project.join(file)));
        let count = files.len();
        found.files_under.insert(path.to_owned(), files);
        Ok(count)
    }

    /// Adds the files under a `path` that has been counted. Each stays in the first set it is in.
    fn add_as(&self, path: &str, set: Option<&Rc<str>>, copies: &mut Copies) -> Result<(), Fault> {
        for path in &self.found.borrow().files_under[path] {
            let full = self.project.join(path);
            let copied = copies.entry(self.place(path)).or_insert_with(|| Copied {
                path: full.clone(),
                set: None,
            });
            if copied.path != full && copied.path.canonicalize().ok() != full.canonicalize().ok() {
                let (other, place) = (copied.path.display(), self.place(path));
                return Err(Fault::new(
                    format!("`{path}` and `{other}` would both be `{place}`"),
                    "move or rename one of them",
                ));
            }
            copied.path = full;
            copied.set = copied.set.take().or_else(|| set.cloned());
        }
        Ok(())
    }

    /// Whether the path lies in an output folder.
    fn is_published(&self, path: &str) -> bool {
        let folder = match path.rsplit_once('/') {
            _ if !self.kind(path).is_file() => path,
            Some((folder, _)) => folder,
            None => "",
        };
        let look = || {
            let full = self.project.join(folder);
            let folders = full.ancestors();
            let mut folders = folders.take_while(|folder| !self.project.starts_with(folder));
            folders.any(|folder| folder.join(LEDGER).exists())
        };
        !path.contains("..") && remembered(&mut self.published.borrow_mut(), folder, look)
    }

    fn walk(&self, path: &str, files: &mut Vec<String>, depth: usize) -> Result<(), Fault> {
        if self.kind(path).is_file() {
            files.push(path.to_owned());
            return Ok(());
        }
        let unreadable = |error: &dyn std::fmt::Display| {
            let hint = "check the path, which starts from the folder of flow.toml";
            Fault::new(format!("`{path}`: {error}"), hint)
        };
        if depth > DEEPEST {
            return Err(unreadable(&"the folders are linked in a circle"));
        }
        let entries = self.project.join(path).read_dir();
        for entry in entries.map_err(|error| unreadable(&error))? {
            let entry = entry.map_err(|error| unreadable(&error))?;
            let name = (entry.file_name().into_string())
                .map_err(|name| unreadable(&format_args!("the name {name:?} is not UTF-8")))?;
            let inner = format!("{path}/{name}");
            let is_output = || !self.kind(&inner).is_file() && entry.path().join(LEDGER).exists();
            if !is_left_out(&name) && !is_output() {
                self.walk(&inner, files, depth + 1)?;
            }
        }
        Ok(())
    }

    pub fn program(&mut self, name: &str) -> Result<Program, Fault> {
        let known = &mut self.found.borrow_mut().programs;
        if !known.contains_key(name) {
            known.insert(name.to_owned(), self.look_up(name)?);
        }
        Ok(known[name].clone())
    }

    fn look_up(&self, name: &str) -> Result<Program, Fault> {
        let own = self.project.join(name);
        if is_script(&own) && !Path::new(&self.place(name)).starts_with(OUTSIDE) {
            return Ok(Program::Script);
        }
        let path = if name.contains('/') {
            Some(own)
        } else {
            let folders = std::env::var_os("PATH").unwrap_or_default();
            let mut paths = std::env::split_paths(&folders).map(|folder| folder.join(name));
            let found = paths.find(|path| path.is_file());
            found.filter(|path| path.is_absolute() && is_script(path))
        };
        let Some(path) = path else {
            return Ok(Program::Installed);
        };
        let mut hasher = blake3::Hasher::new();
        (File::open(&path).and_then(|file| hasher.update_reader(file).map(drop))).map_err(
            |error| {
                let hint = "check the path; the program and each argument are texts of their own";
                Fault::new(format!("`{name}`: {error}"), hint)
            },
        )?;
        Ok(Program::InPlace {
            path: path.display().to_string(),
            hash: hasher.finalize().to_string(),
        })
    }
}

fn is_left_out(name: &str) -> bool {
    name.starts_with('.') || name == "__pycache__"
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    let mut read = || File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && &start == b"#!"
}
