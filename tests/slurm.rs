//! `flow run --executor slurm`

mod clusters;
mod faults;
mod own;
mod real;
mod stand_in;

use std::collections::BTreeMap;
use std::fs::File;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::support::{Outcome, Project};

/// A run that goes on while the test interferes with it.
struct Running<'a> {
    project: &'a Project,
    child: Child,
}

impl<'a> Running<'a> {
    fn start(project: &'a Project, command: &mut Command) -> Self {
        let log = |name| File::create(project.path(name)).unwrap();
        let command = command.stdout(log("stdout")).stderr(log("stderr"));
        Self {
            project,
            child: command.spawn().unwrap(),
        }
    }

    fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    fn interrupt(&self) {
        let id = self.child.id().to_string();
        let kill = Command::new("sh")
            .args(["-c", "kill -s INT \"$0\"", &id])
            .status();
        assert!(kill.unwrap().success());
    }

    fn finish(mut self) -> Outcome {
        wait_until("flow ends", || self.has_ended());
        let stderr = self.project.read("stderr");
        assert!(!stderr.contains("panicked"), "{stderr}");
        Outcome {
            status: self.child.wait().unwrap().code(),
            stdout: self.project.read("stdout"),
            stderr,
        }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed().as_secs() < 150,
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// The files that a local run makes in a cache of its own.
fn local_outputs(project: &Project, arguments: &str) -> BTreeMap<String, String> {
    project.ok(&format!("{arguments} --cache local-cache --out local"));
    let outputs = project.outputs("local");
    assert!(!outputs.is_empty());
    outputs
}
