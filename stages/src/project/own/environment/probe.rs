//! Asks an interpreter for its version and its libraries, and remembers the answer in the cache.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use flow_cache::{Bucket, Digest, Store};
use serde::{Deserialize, Serialize};

use super::interpreters::Interpreter;

const ANSWERS: Bucket = Bucket("interpreters-v1");

/// An interpreter as a stage would start it in the project's folder.
pub(super) struct Question<'a> {
    pub interpreter: &'a Interpreter,
    pub project: &'a Path,
    /// The variables that the stage sets.
    pub variables: &'a [(String, String)],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Answer {
    pub version: String,
    /// The folders of packages, in the order in which they are searched.
    pub libraries: Vec<PathBuf>,
    /// The answer holds while each of these paths has the same stamp.
    evidence: BTreeMap<PathBuf, String>,
}

impl Question<'_> {
    /// The name under which the answer is stored.
    pub fn name(&self) -> String {
        let Interpreter { language, path } = self.interpreter;
        let matters = |(name, _): &(OsString, OsString)| {
            let name = name.to_string_lossy();
            name == "HOME"
                || language
                    .variable_prefixes()
                    .iter()
                    .any(|start| name.starts_with(start))
        };
        let inherited = BTreeMap::from_iter(std::env::vars_os().filter(matters));
        let facts = format!(
            "{path:?} {:?} {:?} {inherited:?}",
            self.project, self.variables
        );
        Digest::of(facts.as_bytes()).to_string()
    }

    /// The stored answer, if nothing that it rests on has changed.
    pub fn recall(&self, cache: &Path) -> Option<Answer> {
        let answer: Answer = Store::open_read_only(cache)
            .ok()?
            .record(ANSWERS, &self.name())
            .ok()??;
        let holds = answer
            .evidence
            .iter()
            .all(|(path, then)| stamp(path) == *then);
        holds.then_some(answer)
    }

    /// Starts the interpreter. `setup` has the project's paths that its start-up files mention.
    pub fn ask(&self, setup: &[String]) -> Result<Answer, String> {
        let Interpreter { language, path } = self.interpreter;
        let home = std::env::home_dir().unwrap_or_default();
        let own = setup
            .iter()
            .map(String::as_str)
            .chain(language.project_files().iter().copied());
        let mut known = Vec::from_iter(own.map(|file| self.project.join(file)));
        known.extend(language.home_files().iter().map(|file| home.join(file)));
        known.extend(
            self.project
                .ancestors()
                .map(|folder| folder.join(".python-version")),
        );
        known.push(path.clone());
        // These are stamped first, so that an edit while the interpreter runs voids the answer.
        let mut evidence = BTreeMap::from_iter(known.into_iter().map(stamped));

        let mut command = Command::new(path);
        command
            .args(language.question())
            .current_dir(self.project)
            .stdin(Stdio::null());
        let output = command
            .envs(self.variables.iter().cloned())
            .output()
            .map_err(|error| error.to_string())?;
        let said = String::from_utf8_lossy(&output.stdout);
        let tagged =
            |tag: &'static str| said.lines().filter_map(move |line| line.strip_prefix(tag));
        let paths = |tag| {
            tagged(tag)
                .filter(|path| !path.is_empty())
                .map(|path| self.project.join(path))
        };
        let Some(version) = tagged("flow-version ").next() else {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(complaint
                .lines()
                .next()
                .unwrap_or("it gave no answer")
                .to_owned());
        };
        evidence.extend(
            paths("flow-library ")
                .chain(paths("flow-evidence "))
                .map(stamped),
        );
        Ok(Answer {
            version: version.to_owned(),
            libraries: paths("flow-library ").collect(),
            evidence,
        })
    }
}

impl Answer {
    pub fn save(&self, store: &Store, name: &str) {
        // Without it the next run only asks again.
        let _ = store.put_record(ANSWERS, name, self);
    }
}

fn stamped(path: PathBuf) -> (PathBuf, String) {
    let stamp = stamp(&path);
    (path, stamp)
}

/// Of a folder, only its existence counts, and the `.pth` files that add to Python's search.
fn stamp(path: &Path) -> String {
    match path.metadata() {
        Err(_) => "absent".to_owned(),
        Ok(folder) if folder.is_dir() => {
            let entries = path
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path());
            let additions = entries
                .filter(|path| path.extension().is_some_and(|end| end == "pth") && path.is_file());
            format!("{:?}", BTreeMap::from_iter(additions.map(stamped)))
        }
        Ok(file) => format!(
            "{} {} {}.{}",
            file.ino(),
            file.len(),
            file.ctime(),
            file.ctime_nsec()
        ),
    }
}
