//! Finds the interpreters that a stage starts, directly or through a shell.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::language::Language;
use crate::project::own::declaration::OwnStage;
use crate::project::own::words::{candidates, program_name};

/// No more of a script than this is searched.
const LONGEST_SCRIPT: u64 = 1 << 18;

const SHELLS: [&str; 5] = ["sh", "bash", "dash", "ksh", "zsh"];
/// These run Python from the project's `.venv` without being told to.
const MANAGERS: [&str; 4] = ["uv", "poetry", "pipenv", "pdm"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interpreter {
    pub language: Language,
    pub path: PathBuf,
}

/// Whether the folder is a virtual environment of Python or of conda.
pub(super) fn is_virtual(folder: &Path) -> bool {
    folder.join("pyvenv.cfg").is_file() || folder.join("conda-meta").is_dir()
}

/// The first line of each program that is a script, by its name and its stage's own `PATH`.
/// Many stages start the same program.
pub(super) type FirstLines = BTreeMap<(String, Option<String>), Option<String>>;

/// `scripts` are those of the stage's files that may be shell scripts.
pub(super) fn of(
    stage: &OwnStage,
    scripts: &[PathBuf],
    project: &Path,
    first_lines: &mut FirstLines,
) -> BTreeSet<Interpreter> {
    let search = Search { stage, project };
    let mut texts = stage.command.clone();
    texts.extend(scripts.iter().filter_map(|script| commands_in(script)));
    // An installed tool such as `jupyter` names its interpreter in its first line.
    let tool = &stage.command[0];
    let read = || {
        Some(
            commands_in(&search.locate(tool)?)?
                .lines()
                .next()?
                .to_owned(),
        )
    };
    let first_line = first_lines.entry((tool.clone(), search.own_path()));
    texts.extend(first_line.or_insert_with(read).clone());

    let words = BTreeSet::from_iter(texts.iter().flat_map(|text| candidates(text)));
    let mut found =
        BTreeSet::from_iter(words.iter().filter_map(|word| search.virtual_python(word)));
    let has_virtual = !found.is_empty();
    // The letter alone is as often a folder or a reproduction number.
    let starts_r = |text: &String| {
        ["R -", "R CMD ", "R <"]
            .iter()
            .any(|start| text.contains(start))
    };
    let means_r = program_name(&stage.command[0]) == "R" || texts.iter().any(starts_r);
    for word in words {
        let name = program_name(word);
        let word = match name {
            "R" if means_r => format!("{}script", word.trim_end_matches(|c| c != 'R')),
            "R" => continue,
            "quarto" => "Rscript".to_owned(),
            _ if has_virtual && !word.contains('/') && name == "python" => continue,
            _ => word.to_owned(),
        };
        found.extend(search.interpreter(&word));
    }
    found
}

struct Search<'a> {
    stage: &'a OwnStage,
    project: &'a Path,
}

impl Search<'_> {
    fn interpreter(&self, word: &str) -> Option<Interpreter> {
        let language = Language::of_program(word)?;
        let path = self.locate(word)?;
        Some(Interpreter { language, path })
    }

    fn own_path(&self) -> Option<String> {
        let own = self.stage.env.set().find(|(name, _)| name == "PATH");
        own.map(|(_, value)| value)
    }

    fn locate(&self, word: &str) -> Option<PathBuf> {
        if word.contains('/') {
            return Some(self.project.join(word).components().collect())
                .filter(|path: &PathBuf| path.is_file());
        }
        let folders = (self.own_path().map(Into::into)).or_else(|| std::env::var_os("PATH"))?;
        let mut paths =
            std::env::split_paths(&folders).map(|folder| self.project.join(folder).join(word));
        paths.find(|path| path.is_file())
    }

    /// The Python of the virtual environment that a word such as `.venv/bin/activate` uses.
    fn virtual_python(&self, word: &str) -> Option<Interpreter> {
        let folder = match word.rsplit_once("/bin") {
            _ if MANAGERS.contains(&program_name(word)) => ".venv",
            Some((folder, _)) => folder.trim_start_matches("$PWD/"),
            None => return None,
        };
        is_virtual(&self.project.join(folder))
            .then(|| self.interpreter(&format!("{folder}/bin/python")))?
    }
}

/// The first line of a script without its `#!`, and then its commands if it is a shell script.
fn commands_in(script: &Path) -> Option<String> {
    let mut file = File::open(script).ok()?;
    let mut bytes = Vec::new();
    file.by_ref().take(2).read_to_end(&mut bytes).ok()?;
    let is_named_so = script
        .extension()
        .is_some_and(|end| end == "sh" || end == "bash");
    if bytes != b"#!" && !is_named_so {
        return None;
    }
    file.take(LONGEST_SCRIPT).read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let first = text.lines().next()?.strip_prefix("#!").unwrap_or_default();
    let is_shell = is_named_so
        || first
            .split_whitespace()
            .any(|word| SHELLS.contains(&program_name(word)));
    let commands = text
        .lines()
        .filter(|line| is_shell && !line.trim_start().starts_with('#'));
    Some(Vec::from_iter([first].into_iter().chain(commands)).join("\n"))
}
