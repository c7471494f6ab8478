//! Finds the files that a stage lists or that its command names, so that all are in its key.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use flow_fetchers::manifest::Fault;
use serde::{Deserialize, Serialize};

/// The folder, within a stage's scratch folder, that takes files from outside the project.
pub const OUTSIDE: &str = "outside";

/// A folder with a file of this name is an output folder of flow.
const LEDGER: &str = ".flow-published";
const DEEPEST: usize = 32;

/// Maps each path in the scratch folder to the file that is copied there.
pub type Copies = BTreeMap<String, PathBuf>;

/// How the first word of a command is started.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Program {
    /// A binary on `PATH`, which is not in the key.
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
}

pub struct Finder {
    project: PathBuf,
    found: RefCell<Findings>,
}

impl Finder {
    /// Makes a finder that asks the file system only what `found` does not already say.
    pub fn new(project: &Path, found: Findings) -> Self {
        Self {
            project: project.to_owned(),
            found: RefCell::new(found),
        }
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
            let path = self.project.join(path);
            let is_device = ["/dev", "/proc", "/sys"].map(|root| path.starts_with(root));
            is_device == [false; 3] && path.is_file()
        };
        let known = &mut self.found.borrow_mut().is_file;
        *known.entry(path.to_owned()).or_insert_with(look)
    }

    /// Adds a file to `copies`, or every file in a folder except hidden ones and Python's byte
    /// code.
    pub fn add(&self, path: &str, copies: &mut Copies) -> Result<(), Fault> {
        let known = &mut self.found.borrow_mut().files_under;
        if !known.contains_key(path) {
            known.insert(path.to_owned(), self.list(path)?);
        }
        for path in &known[path] {
            let (place, full) = (self.place(path), self.project.join(path));
            let differs = |other: &PathBuf| other.canonicalize().ok() != full.canonicalize().ok();
            if let Some(other) = copies.insert(place.clone(), full.clone()).filter(differs) {
                return Err(Fault::new(
                    format!("`{path}` and `{}` would both be `{place}`", other.display()),
                    "move or rename one of them",
                ));
            }
        }
        Ok(())
    }

    fn list(&self, path: &str) -> Result<Vec<String>, Fault> {
        let full = self.project.join(path);
        let folders = full.ancestors();
        let mut folders = folders.take_while(|folder| !self.project.starts_with(folder));
        if !path.contains("..") && folders.any(|folder| folder.join(LEDGER).exists()) {
            return Err(Fault::new(
                format!("`{path}` is in an output folder, so it is an earlier run's"),
                "name it under `tables` or `needs`, or copy it elsewhere",
            ));
        }
        let mut files = Vec::new();
        self.walk(path, &mut files, 0)?;
        Ok(files)
    }

    fn walk(&self, path: &str, files: &mut Vec<String>, depth: usize) -> Result<(), Fault> {
        let full = self.project.join(path);
        let unreadable = |error: &dyn std::fmt::Display| {
            let hint = "check the path, which starts from the folder of flow.toml";
            Fault::new(format!("`{path}`: {error}"), hint)
        };
        let kind = full.metadata().map_err(|error| unreadable(&error))?;
        if kind.is_file() {
            files.push(path.to_owned());
            return Ok(());
        }
        if depth > DEEPEST {
            return Err(unreadable(&"the folders are linked in a circle"));
        }
        for entry in full.read_dir().map_err(|error| unreadable(&error))? {
            let entry = entry.map_err(|error| unreadable(&error))?;
            let name = (entry.file_name().into_string())
                .map_err(|name| unreadable(&format_args!("the name {name:?} is not UTF-8")))?;
            let is_output = entry.path().join(LEDGER).exists();
            if !name.starts_with('.') && name != "__pycache__" && !is_output {
                self.walk(&format!("{path}/{name}"), files, depth + 1)?;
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

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    let mut read = || File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && &start == b"#!"
}

/// The parts of an argument that may be paths: itself, a flag's value, and the words of code.
pub fn candidates(argument: &str) -> impl Iterator<Item = &str> {
    let value = argument.split_once('=').map(|(_, value)| value);
    let quoted = argument.split(['"', '\'']);
    let words = argument.split(|c: char| c.is_whitespace() || "\"'=,;()<>|&`".contains(c));
    let mut parts: Vec<_> = [argument].into_iter().chain(value).collect();
    parts.extend(quoted.chain(words));
    parts.sort_unstable();
    parts.dedup();
    (parts.into_iter()).filter(|part| !part.is_empty() && !part.contains(char::is_control))
}
