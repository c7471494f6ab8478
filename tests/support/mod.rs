//! A scratch project to run `flow` in.

mod warm;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Few draws, small grids and no companion models, for tests of anything but the numbers.
pub const QUICK: &str = "deconvolve = { extensions = 8, draws_per_extension = 5, dof_grid = [12], lambda_steps = 3, splits = 1 }\ncompanions = []\n\
    severity = { chains = 2, warmup = 100, draws = 40 }\n";

/// The demo's countries.
pub const COUNTRIES: [&str; 4] = [
    "Synthetic-Examplia",
    "Synthetic-Fictivia",
    "Synthetic-Mockland",
    "Synthetic-Notrealia",
];

/// A file or folder of the material that is kept beside the repository.
pub fn shared(path: &str) -> String {
    let path = format!("{}/../shared/{path}", env!("CARGO_MANIFEST_DIR"));
    assert!(Path::new(&path).exists(), "{path} is missing");
    path
}

pub struct Project(tempfile::TempDir);

/// What a command printed, and how it ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A row of a CSV file.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(BTreeMap<String, String>);

impl Project {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The built-in demo with [`QUICK`] settings.
    pub fn quick() -> Self {
        let project = Self::empty();
        project.write("flow.toml", QUICK);
        project
    }

    /// A short synthetic world as files under `world/`, which `flow.toml` names, with [`QUICK`].
    pub fn with_files() -> Self {
        let project = Self::empty();
        project.ok("demo world --days 300");
        project.write(
            "flow.toml",
            format!("snapshot = \"world/snapshot.toml\"\n{QUICK}"),
        );
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Rewrites a file, which must come out changed. Returns what it held.
    pub fn edit(&self, name: &str, change: impl FnOnce(&str) -> String) -> String {
        let old = self.read(name);
        let new = change(&old);
        assert!(old != new, "{name} is unchanged");
        self.write(name, new);
        old
    }

    /// Adds to `flow.toml`.
    pub fn configure(&self, lines: &str) {
        self.edit("flow.toml", |old| format!("{old}{lines}\n"));
    }

    /// `arguments` are split at spaces; add any other with [`Command::arg`].
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flow"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
            .env_remove("FLOW_CACHE")
            .env_remove("FLOW_MIRROR")
            .env_remove("FLOW_LOG")
            // Tests look for whole messages. `terminal.rs` tests the brief output.
            .env("FLOW_VERBOSE", "1");
        command
    }

    pub fn flow(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Outcome {
        self.flow(arguments).exits(0)
    }

    /// `results/run.json`
    pub fn record(&self) -> Value {
        serde_json::from_str(&self.read("results/run.json")).unwrap()
    }

    /// The last run's nodes that have `status`.
    pub fn nodes(&self, status: &str) -> BTreeSet<String> {
        let record = self.record();
        let nodes = record["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|node| node["status"] == status);
        nodes
            .map(|node| node["id"].as_str().unwrap().to_owned())
            .collect()
    }

    /// Runs the command, and gives the nodes that were not cached.
    #[track_caller]
    pub fn ran(&self, arguments: &str) -> BTreeSet<String> {
        self.ok(arguments);
        self.nodes("ran")
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    /// The hash of every file under an output folder, but for the run's own records.
    pub fn outputs(&self, folder: &str) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        for entry in std::fs::read_dir(self.path(folder))
            .unwrap()
            .map(Result::unwrap)
        {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inner = self.outputs(&format!("{folder}/{name}")).into_iter();
                files.extend(inner.map(|(file, hash)| (format!("{name}/{file}"), hash)));
            } else if name != "run.json" && !name.starts_with('.') {
                files.insert(
                    name,
                    blake3::hash(&std::fs::read(entry.path()).unwrap()).to_string(),
                );
            }
        }
        files
    }
}

/// The stages that the nodes belong to, going by their names.
pub fn stages(nodes: &BTreeSet<String>) -> Vec<&str> {
    let stages: BTreeSet<_> = nodes
        .iter()
        .filter_map(|id| id.split(['/', '@']).next())
        .collect();
    stages.into_iter().collect()
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes())
        .deserialize()
        .map(|row| Row(row.unwrap()))
        .collect()
}

/// The one row whose cells are as given.
#[track_caller]
pub fn find<'a>(rows: &'a [Row], cells: &[(&str, &str)]) -> &'a Row {
    let mut found = rows
        .iter()
        .filter(|row| cells.iter().all(|&(column, text)| row.text(column) == text));
    let row = found
        .next()
        .unwrap_or_else(|| panic!("no row has {cells:?}"));
    assert!(found.next().is_none(), "several rows have {cells:?}");
    row
}

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        self.0
            .get(column)
            .unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column)
            .parse()
            .unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }
}

impl Outcome {
    /// Runs the command to its end. A panic fails the test, whatever was expected.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self {
            status: output.status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            Some(status),
            "{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Standard error holds each of the `phrases`.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        assert_holds(&self.stderr, phrases);
        self
    }

    /// Standard output holds each of the `phrases`.
    #[track_caller]
    pub fn prints(self, phrases: &[&str]) -> Self {
        assert_holds(&self.stdout, phrases);
        self
    }
}

#[track_caller]
pub fn assert_holds(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text:.3000}");
    }
}
