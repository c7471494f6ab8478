//! A node that runs another program in a scratch folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use crate::failure::Failure;
use crate::log::STREAMS;
use crate::original::{Keyed, Original};
use crate::paths::{check_relative, covers, published_path};

/// Stands for the code in a command's key, so that an upgrade of flow does not rerun commands.
/// Raise its number if a command with the same key would be given other arguments, variables or
/// inputs.
pub(crate) const PROTOCOL: &str = "command-2";

/// Results of this protocol may rest on packages and files that their keys do not hold.
pub(crate) const FIRST_PROTOCOL: &str = "command-1";

/// The parameters that tell of installed software have names that start with this.
pub(crate) const ENVIRONMENT: &str = "environment: ";

/// A program, its arguments and the files that it must write. No shell is involved.
///
/// The key holds the arguments, the variables set here and the outputs' names. It holds the
/// installed software only as far as [`Command::environment`] describes it, so declare a script as
/// an input.
///
/// A seeded node gets `FLOW_SEED`, below 2³¹ so that R takes it, and all 256 bits in
/// `FLOW_SEED_HEX`. What it prints, if anything, is kept as the outputs `stdout` and `stderr`.
#[derive(Clone, Debug, Serialize)]
pub struct Command {
    #[serde(rename = "command")]
    pub(crate) argv: Vec<String>,
    pub(crate) env: BTreeMap<String, String>,
    pub(crate) outputs: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) logs: Option<String>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) executables: BTreeSet<String>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) links: BTreeSet<String>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) markers: BTreeSet<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) untracked: bool,
    /// These are in the key, each under a name of its own.
    #[serde(skip)]
    pub(crate) facts: Vec<Arc<BTreeMap<String, String>>>,
    #[serde(skip)]
    pub(crate) project: Option<PathBuf>,
    #[serde(skip)]
    pub(crate) timeout: Option<Duration>,
    #[serde(skip)]
    pub(crate) retries: u32,
    #[serde(skip)]
    pub(crate) originals: Vec<Original>,
    /// The user's file of which each of these inputs is a copy.
    #[serde(skip)]
    pub(crate) origins: BTreeMap<String, PathBuf>,
    #[serde(skip)]
    pub(crate) whole_folders: Vec<String>,
    #[serde(skip)]
    pub(crate) foreign_outputs: ForeignOutputs,
    #[serde(skip)]
    pub(crate) project_variables: Vec<String>,
    #[serde(skip)]
    pub(crate) max_age: Option<Duration>,
}

/// The outputs of the project's other stages. All commands share one list of every stage's.
#[derive(Clone, Debug, Default)]
pub(crate) struct ForeignOutputs {
    by_stage: Arc<BTreeMap<String, Vec<String>>>,
    own_stage: String,
}

impl ForeignOutputs {
    /// The other stage that declares an output at this path.
    pub fn maker_of(&self, path: &str) -> Option<&String> {
        let declares = |outputs: &[String]| outputs.iter().any(|it| covers(it, path));
        let mut others = (self.by_stage.iter()).filter(|(stage, _)| **stage != self.own_stage);
        others.find_map(|(stage, outputs)| declares(outputs).then_some(stage))
    }
}

impl Command {
    /// The program and its arguments. The program is an input's name, or is looked up in `PATH`.
    pub fn new(argv: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            argv: argv.into_iter().map(Into::into).collect(),
            env: BTreeMap::new(),
            outputs: BTreeMap::new(),
            logs: None,
            executables: BTreeSet::new(),
            links: BTreeSet::new(),
            markers: BTreeSet::new(),
            untracked: false,
            facts: Vec::new(),
            project: None,
            timeout: None,
            retries: 0,
            originals: Vec::new(),
            origins: BTreeMap::new(),
            whole_folders: Vec::new(),
            foreign_outputs: ForeignOutputs::default(),
            project_variables: Vec::new(),
            max_age: None,
        }
    }

    /// Sets an environment variable, which is how parameters are passed.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.env.insert(name.into(), value.into());
        self
    }

    /// Declares that the program writes `file` in its folder, which becomes the output `name`.
    ///
    /// `file` may also be a folder, or a pattern with a `*`. Each of its files is then an output,
    /// and a command that takes `name` as an input gets them all.
    pub fn output(mut self, name: impl Into<String>, file: impl Into<String>) -> Self {
        self.outputs.insert(name.into(), file.into());
        self
    }

    /// Keeps what it prints as `FOLDER/stdout.log` and `FOLDER/stderr.log`, which are published
    /// if `folder` starts with `out/`.
    pub fn logs_in(mut self, folder: impl Into<String>) -> Self {
        self.logs = Some(folder.into());
        self
    }

    /// Limits the time of each attempt.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Tries this many more times after a failure, each time in a fresh folder.
    pub fn retries(mut self, retries: u32) -> Self {
        self.retries = retries;
        self
    }

    /// Declares that the program may read the file at `path` itself. If that changes during the
    /// run, the node fails, so that no result is kept under the key of other content.
    pub fn reads_original(mut self, path: impl Into<PathBuf>, keyed: Keyed) -> Self {
        let path = path.into();
        self.originals.push(Original { path, keyed });
        self
    }

    /// Makes the input `name` executable. One that another command wrote so is executable already.
    pub fn executable(mut self, name: impl Into<String>) -> Self {
        self.executables.insert(name.into());
        self
    }

    /// Puts facts about the installed software in the key, such as each package with its version.
    pub fn environment(mut self, facts: Arc<BTreeMap<String, String>>) -> Self {
        self.facts.push(facts);
        self
    }

    /// Says that the scratch folder stands in for the folder `project`, and has the program watched.
    ///
    /// The program finds a copy of any file of the project that it asks for, and its result is
    /// served only while the files that it used are unchanged. The node also warns of files that
    /// are no output, has a live log, and keeps its folder after a failure.
    pub fn in_project(mut self, project: impl Into<PathBuf>) -> Self {
        self.project = Some(project.into());
        self
    }

    /// Says that the input `name` is a copy of the file at `path`. It then has that file's time,
    /// and is as private.
    pub fn copy_of(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.origins.insert(name.into(), path.into());
        self
    }

    /// Says that every file under `folder` is an input, apart from hidden ones. The program is then
    /// not shown one that the project has gained since, and so sees the folder as of one moment.
    pub fn whole_folder(mut self, folder: impl Into<String>) -> Self {
        self.whole_folders.push(folder.into());
        self
    }

    /// Gives the paths that each stage declares as outputs, and this command's `own_stage`. If the
    /// program reads the project's file where another stage has an output, which may be left from
    /// a run by hand, the node warns.
    pub fn among_stages(
        mut self,
        outputs: Arc<BTreeMap<String, Vec<String>>>,
        own_stage: impl Into<String>,
    ) -> Self {
        self.foreign_outputs = ForeignOutputs {
            by_stage: outputs,
            own_stage: own_stage.into(),
        };
        self
    }

    /// Sets a variable to the path of [the project](Command::in_project), unless it is set already.
    /// The path is not in the key, so that the project can be moved.
    pub fn project_variable(mut self, name: impl Into<String>) -> Self {
        self.project_variables.push(name.into());
        self
    }

    /// Runs a program [in a project](Command::in_project) again once its result is this old. With
    /// zero it runs in every run. The limit is not in the key.
    pub fn max_age(mut self, limit: Duration) -> Self {
        self.max_age = Some(limit);
        self
    }

    /// Leaves a program [in a project](Command::in_project) unwatched, with a warning.
    pub fn untracked(mut self) -> Self {
        self.untracked = true;
        self
    }

    /// Links a folder of [the project](Command::in_project), such as a library, at the same path.
    pub fn link(mut self, folder: impl Into<String>) -> Self {
        self.links.insert(folder.into());
        self
    }

    /// Puts an empty file in the scratch folder, unless an input has that name.
    pub fn marker(mut self, file: impl Into<String>) -> Self {
        self.markers.insert(file.into());
        self
    }

    /// The name that the program has if it is one of the inputs.
    pub(crate) fn script(&self) -> &str {
        self.argv[0].trim_start_matches("./")
    }

    pub(crate) fn check(&self, inputs: &[&str]) -> Result<(), Failure> {
        if self.argv.first().is_none_or(String::is_empty) {
            return Err(Failure::new("the command is empty").with_hint("name a program to run"));
        }
        if let Some(name) = self
            .env
            .keys()
            .find(|name| name.is_empty() || name.contains('='))
        {
            return Err(
                Failure::new(format!("{name:?} cannot name an environment variable"))
                    .with_hint("use letters, digits and underscores"),
            );
        }
        inputs.iter().try_for_each(|name| check_relative(name))?;
        (self.links.iter().chain(&self.markers)).try_for_each(|name| check_relative(name))?;
        for (name, file) in &self.outputs {
            published_path(name)?;
            check_relative(file)?;
            let clash = match () {
                () if inputs.contains(&file.as_str()) => {
                    format!("`{file}` is both input and output")
                }
                () if self
                    .links
                    .iter()
                    .any(|link| Path::new(file).starts_with(link)) =>
                {
                    format!("`{file}` would be written into a library of the project")
                }
                () if STREAMS.contains(&name.as_str()) => {
                    format!("`{name}` is what the command prints")
                }
                () => continue,
            };
            return Err(Failure::new(clash).with_hint("give the output another name"));
        }
        Ok(())
    }
}
