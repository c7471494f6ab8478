//! Runs that are killed, starved of space or made to share, and caches that are damaged or cleaned.

mod cleaning;
mod damage;
mod interruption;
mod sharing;
mod teams;

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Outcome, Project};

const RUN: &str = "run --country Synthetic-Examplia";

/// An own stage that copies `note.txt` in capitals, but only once the test has opened its gate.
/// It is not tracked, since the gate would count as a file that its result depends on.
const GATED: &str = r#"
[stages.copy]
command = ["sh", "-c", 'touch "$GATE/reached"; until [ -e "$GATE/open" ]; do sleep 0.02; done; tr a-z A-Z < note.txt > copy.txt']
inputs = ["note.txt"]
outputs = ["copy.txt"]
track = false
"#;

/// A project whose one stage is [`GATED`].
fn gated(note: &str) -> Project {
    let project = Project::empty();
    project.write("flow.toml", GATED);
    project.write("note.txt", note);
    project
}

/// A run that stops in the middle of [`GATED`], so that no test depends on timing.
struct Held {
    child: Child,
    gate: tempfile::TempDir,
}

impl Held {
    fn start(command: &mut Command) -> Self {
        let gate = tempfile::tempdir().unwrap();
        let log = |name| std::fs::File::create(gate.path().join(name)).unwrap();
        command.env("GATE", gate.path()).stdin(Stdio::null());
        let child = command
            .stdout(log("stdout"))
            .stderr(log("stderr"))
            .spawn()
            .unwrap();
        Self { child, gate }
    }

    #[track_caller]
    fn at_gate(mut self) -> Self {
        let start = Instant::now();
        while !self.gate.path().join("reached").exists() {
            let stuck = self.child.try_wait().unwrap().is_some() || start.elapsed().as_secs() > 300;
            assert!(!stuck, "the gate was not reached:\n{}", self.log("stderr"));
            std::thread::sleep(Duration::from_millis(10));
        }
        self
    }

    fn log(&self, name: &str) -> String {
        std::fs::read_to_string(self.gate.path().join(name)).unwrap()
    }

    fn release(self) -> Outcome {
        std::fs::write(self.gate.path().join("open"), "").unwrap();
        self.wait()
    }

    fn wait(mut self) -> Outcome {
        Outcome {
            status: self.child.wait().unwrap().code(),
            stdout: self.log("stdout"),
            stderr: self.log("stderr"),
        }
    }
}

impl Drop for Held {
    /// A failed test must not leave its run waiting.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Runs a command of a gated project without stopping.
#[track_caller]
fn pass(command: &mut Command) -> Outcome {
    Held::start(command).release().exits(0)
}

/// The command, on the cache of `owner`.
fn on_cache_of(owner: &Project, project: &Project, arguments: &str) -> Command {
    let mut command = project.command(arguments);
    command.arg("--cache").arg(owner.path(".flow"));
    command
}

/// Every file under a folder, sorted.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten() {
        match entry.unwrap().path() {
            path if path.is_dir() => files.extend(files_under(&path)),
            path => files.push(path),
        }
    }
    files.sort();
    files
}

/// A number below `limit` that is the same for the same `seed`.
fn seeded(seed: &str, limit: usize) -> usize {
    let bytes = blake3::hash(seed.as_bytes()).as_bytes()[..4]
        .try_into()
        .unwrap();
    u32::from_le_bytes(bytes) as usize % limit
}
