//! The interpreters that own stages use, their packages, and the project's files that set them up.

mod interpreters;
mod language;
mod packages;
mod probe;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use flow_cache::Store;
use serde::{Deserialize, Serialize};

use super::declaration::OwnStage;
use super::variables::fact_of;
use super::words::candidates;
use interpreters::{FirstLines, Interpreter, is_virtual};
use language::Language;
use probe::{Answer, Question};

/// The packages `here` and `pyprojroot` stop at a folder with this file, and climb no further.
const ROOT_MARKER: &str = ".here";

/// They also stop at any of these, or at the file of an RStudio project.
const ROOT_SIGNS: [&str; 4] = [ROOT_MARKER, ".git", "DESCRIPTION", "pyproject.toml"];

/// These managers of packages tie an environment to the project's path, which a scratch folder does
/// not have. Each is known by its files, and is told the path in a variable of its own.
const MANAGERS: [(&[&str], &str); 2] = [
    (&["renv/activate.R"], "RENV_PROJECT"),
    (&[".venv", "pyproject.toml"], "UV_PROJECT"),
];

/// All that a stage gets on account of its interpreters.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Environment {
    /// The version of each interpreter and package, by the name that `flow why` shows.
    pub facts: BTreeMap<String, String>,
    /// The project's files that are inputs without being listed.
    pub files: BTreeSet<String>,
    /// The project's libraries, which are linked and not copied.
    pub links: BTreeSet<String>,
    pub markers: BTreeSet<String>,
    /// The variables that are set to the project's path.
    pub project_variables: BTreeSet<String>,
}

/// The environments that have been found in this run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Environments {
    /// For each stage, the names under which its interpreters are `known`.
    of_stage: BTreeMap<String, Vec<String>>,
    known: BTreeMap<String, Environment>,
    /// The cache that may have the interpreters' earlier answers.
    #[serde(skip)]
    cache: Option<PathBuf>,
    #[serde(skip)]
    new_answers: BTreeMap<String, Answer>,
    #[serde(skip)]
    first_lines: FirstLines,
}

impl Environments {
    pub fn recall_from(&mut self, cache: &Path) {
        self.cache = Some(cache.to_owned());
    }

    /// Stores the answers, so that the next run need not start any interpreter.
    pub fn save(&self, store: &Store) {
        (self.new_answers.iter()).for_each(|(name, answer)| answer.save(store, name));
    }

    /// The environment of the stage `name`, whose shell scripts are among `scripts`.
    pub fn of(
        &mut self,
        name: &str,
        stage: &OwnStage,
        scripts: &[PathBuf],
        project: &Path,
    ) -> Environment {
        if !self.of_stage.contains_key(name) {
            let variables = &Vec::from_iter(stage.env.set());
            let mut names = Vec::new();
            for interpreter in &interpreters::of(stage, scripts, project, &mut self.first_lines) {
                names.push(self.learn(&Question {
                    interpreter,
                    project,
                    variables,
                }));
            }
            self.of_stage.insert(name.to_owned(), names);
        }
        let mut all = Environment::default();
        self.of_stage[name]
            .iter()
            .for_each(|name| all.add(&self.known[name]));
        // A stage that writes a lock file must have its manager work in the scratch folder.
        if !stage.outputs.iter().any(|output| output.ends_with(".lock")) {
            for (files, variable) in MANAGERS {
                if files.iter().all(|file| project.join(file).exists()) {
                    all.project_variables.insert(variable.to_owned());
                }
            }
        }
        all
    }

    /// Finds an interpreter's environment unless that is known, and gives its name there.
    fn learn(&mut self, question: &Question<'_>) -> String {
        let name = question.name();
        if self.known.contains_key(&name) {
            return name;
        }
        let Question {
            interpreter,
            project,
            ..
        } = *question;
        let mentioned = mentioned_in_profile(interpreter.language, project);
        let mut environment = Environment::of_project(interpreter, project, &mentioned);
        let is_inherited = |name: &&&str| question.variables.iter().all(|(set, _)| set != **name);
        let inherited = (interpreter.language.code_variables().iter()).filter(is_inherited);
        (environment.facts).extend(inherited.filter_map(|name| fact_of(name)));
        let recalled = self.cache.as_ref().and_then(|cache| question.recall(cache));
        let ask = || {
            let answer = question.ask(&mentioned)?;
            self.new_answers.insert(name.clone(), answer.clone());
            Ok::<_, String>(answer)
        };
        match recalled.map_or_else(ask, Ok) {
            Ok(answer) => environment.add_installed(interpreter.language, &answer, project),
            Err(said) => tracing::warn!(
                "{} could not list its packages, so an upgrade of them may go unnoticed: {said}",
                interpreter.path.display()
            ),
        }
        self.known.insert(name.clone(), environment);
        name
    }
}

impl Environment {
    fn of_project(interpreter: &Interpreter, project: &Path, mentioned: &[String]) -> Self {
        let Interpreter { language, path } = interpreter;
        let usual = language.project_files().iter().map(|&file| file.to_owned());
        let mut files = BTreeSet::from_iter(usual.chain(mentioned.iter().cloned()));
        files.retain(|file| project.join(file).is_file());
        let mut environment = Self {
            files,
            ..Self::default()
        };
        let home = path.ancestors().nth(2).filter(|folder| is_virtual(folder));
        environment
            .links
            .extend(home.and_then(|folder| inside(project, folder)));
        let library = match language {
            Language::R => Some("renv/library"),
            Language::JavaScript => Some("node_modules"),
            Language::Python | Language::Julia => None,
        };
        environment.links.extend(
            library
                .filter(|folder| project.join(folder).is_dir())
                .map(str::to_owned),
        );
        if matches!(language, Language::R | Language::Python) && is_own_root(project) {
            environment.markers.insert(ROOT_MARKER.to_owned());
        }
        if *language == Language::R {
            environment.files.extend(rstudio_projects(project));
        }
        environment
    }

    fn add_installed(&mut self, language: Language, answer: &Answer, project: &Path) {
        let name = language.name();
        self.facts.insert(name.to_owned(), answer.version.clone());
        for (package, version) in packages::installed(language, &answer.libraries) {
            self.facts
                .insert(format!("{name} package {package}"), version);
        }
        if language == Language::R {
            self.links.extend(
                answer
                    .libraries
                    .iter()
                    .filter_map(|library| inside(project, library)),
            );
        }
    }

    fn add(&mut self, other: &Self) {
        for (name, value) in &other.facts {
            // A stage may use two interpreters of one language.
            let both = |first: &mut String| *first = format!("{first} and {value}");
            self.facts
                .entry(name.clone())
                .and_modify(both)
                .or_insert_with(|| value.clone());
        }
        self.files.extend(other.files.iter().cloned());
        self.markers.extend(other.markers.iter().cloned());
        let links = &self.links | &other.links;
        let is_nested = |link: &String| {
            links
                .iter()
                .any(|outer| outer != link && Path::new(link).starts_with(outer))
        };
        self.links = links
            .iter()
            .filter(|link| !is_nested(link))
            .cloned()
            .collect();
    }
}

/// The path from the project to a folder inside it.
fn inside(project: &Path, folder: &Path) -> Option<String> {
    // R resolves the links in a library's path, and the project's own entry may be such a link.
    let leads_there = |entry: &PathBuf| entry.canonicalize().is_ok_and(|real| real == folder);
    let entries = || {
        project
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
    };
    let folder = match folder.starts_with(project) {
        true => folder.to_owned(),
        false => entries().find(leads_there)?,
    };
    let path = folder.strip_prefix(project).ok()?;
    let is_plain = path
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    path.to_str()
        .filter(|path| is_plain && !path.is_empty())
        .map(str::to_owned)
}

/// The quoted texts of `.Rprofile`, among which are the files that it sources and its libraries.
fn mentioned_in_profile(language: Language, project: &Path) -> Vec<String> {
    let profile = std::fs::read(project.join(".Rprofile"))
        .ok()
        .filter(|_| language == Language::R);
    let profile = String::from_utf8_lossy(&profile.unwrap_or_default()).into_owned();
    let code = profile
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'));
    let quoted = code.flat_map(|line| line.split(['"', '\'']).skip(1).step_by(2));
    let relative = quoted
        .flat_map(candidates)
        .filter(|path| !path.starts_with('/') && !path.contains(".."));
    relative.map(str::to_owned).collect()
}

/// Whether a search for the root of the project, made by hand, would end in this folder.
fn is_own_root(project: &Path) -> bool {
    let is_root = |folder: &&Path| {
        ROOT_SIGNS.iter().any(|sign| folder.join(sign).exists())
            || rstudio_projects(folder).next().is_some()
    };
    (project.ancestors().find(is_root)).is_none_or(|root| root == project)
}

fn rstudio_projects(project: &Path) -> impl Iterator<Item = String> {
    let entries = project.read_dir().into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(|name| name.ends_with(".Rproj") && project.join(name).is_file())
}
