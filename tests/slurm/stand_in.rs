//! Stand-ins for Slurm's commands, with the test itself as the cluster.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::{Running, wait_until};
use crate::support::{Outcome, Project};

/// A file `NAME.fails` makes the command fail with its text; `NAME.fails-once` does so once.
/// With `SBATCH_CLUSTERS` set, the jobs go to that cluster and the local one knows none of them.
const SCRIPT: &str = r#"#!/bin/sh
name=${0##*/}
cd "${0%/*}/.." || exit
echo "$*" >>"$name.calls"
if [ -f "$name.fails" ]; then cat "$name.fails" >&2; exit 1; fi
if [ -f "$name.fails-once" ]; then cat "$name.fails-once" >&2; rm "$name.fails-once"; exit 1; fi
case $name in
sbatch)
    id=$(($(ls queue | wc -l) + 1))
    echo "$id|PENDING|None" >"queue/$id"
    printf '%s\n' "$@" >submitting && mv submitting "$id.arguments"
    echo "$id${SBATCH_CLUSTERS:+;$SBATCH_CLUSTERS}" ;;
squeue)
    if [ -n "$SBATCH_CLUSTERS" ]; then
        [ "$1" = "--clusters=$SBATCH_CLUSTERS" ] || exit 0
        echo "CLUSTER: $SBATCH_CLUSTERS"
    fi
    cat queue/* ;;
esac
"#;

pub struct Cluster {
    pub project: Project,
}

/// A call of `sbatch`.
pub struct Job {
    pub id: usize,
    pub arguments: Vec<String>,
    state: PathBuf,
}

impl Cluster {
    pub fn new() -> Self {
        let project = Project::quick();
        project.configure("slurm = { poll_seconds = 0.2, latency_seconds = 0 }");
        fs::create_dir_all(project.path("cluster/queue")).unwrap();
        fs::create_dir_all(project.path("cluster/bin")).unwrap();
        // A shell writes it: a file that this process had open may be busy in another test's child.
        let write = Command::new("sh")
            .args(["-c", "printf %s \"$0\" >script && chmod +x script", SCRIPT])
            .current_dir(project.path("cluster"))
            .status();
        assert!(write.unwrap().success());
        for name in ["sbatch", "squeue", "scancel"] {
            symlink("../script", project.path(&format!("cluster/bin/{name}"))).unwrap();
        }
        Self { project }
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self
            .project
            .command(&format!("{arguments} --executor slurm"));
        let bin = self.project.path("cluster/bin");
        command.env("PATH", format!("{}:/usr/bin:/bin", bin.display()));
        command
    }

    pub fn start(&self, arguments: &str) -> Running<'_> {
        Running::start(&self.project, &mut self.command(arguments))
    }

    /// Runs flow to its end, with `handle` for each job that it submits.
    pub fn serve(&self, arguments: &str, mut handle: impl FnMut(Job)) -> Outcome {
        let mut next = fs::read_dir(self.project.path("cluster/queue"))
            .unwrap()
            .count()
            + 1;
        let mut flow = self.start(arguments);
        wait_until("flow ends", || {
            while let Some(job) = self.job(next) {
                next += 1;
                handle(job);
            }
            flow.has_ended()
        });
        flow.finish()
    }

    pub fn job(&self, id: usize) -> Option<Job> {
        let text =
            fs::read_to_string(self.project.path(&format!("cluster/{id}.arguments"))).ok()?;
        Some(Job {
            id,
            arguments: text.lines().map(str::to_owned).collect(),
            state: self.project.path(&format!("cluster/queue/{id}")),
        })
    }

    /// The arguments of each call of a command.
    pub fn calls(&self, name: &str) -> Vec<String> {
        let calls = fs::read_to_string(self.project.path(&format!("cluster/{name}.calls")));
        calls
            .unwrap_or_default()
            .lines()
            .map(str::to_owned)
            .collect()
    }

    /// Waits until flow has heard and acted on all that `squeue` says now.
    pub fn wait_for_polls(&self) {
        let enough = self.calls("squeue").len() + 3;
        wait_until("flow polls", || self.calls("squeue").len() >= enough);
    }
}

impl Job {
    pub fn folder(&self) -> &Path {
        self.arguments.last().unwrap().as_ref()
    }

    pub fn batch(&self) -> Value {
        serde_json::from_slice(&fs::read(self.folder().join("batch-v1.json")).unwrap()).unwrap()
    }

    pub fn nodes(&self) -> BTreeSet<String> {
        let batch = self.batch();
        let items = batch["items"].as_array().unwrap().iter();
        items
            .map(|item| item["order"]["node"].as_str().unwrap().to_owned())
            .collect()
    }

    pub fn edit_batch(&self, change: impl FnOnce(&mut Value)) {
        let mut batch = self.batch();
        change(&mut batch);
        fs::write(self.folder().join("batch-v1.json"), batch.to_string()).unwrap();
    }

    /// Leaves the job only its first node, as if it were stopped after that. Gives that node.
    pub fn cut_short(&self) -> String {
        self.edit_batch(|batch| batch["items"].as_array_mut().unwrap().truncate(1));
        self.nodes().pop_first().unwrap()
    }

    /// Runs the job's script on `folder`.
    pub fn work_in(&self, folder: &Path) -> Outcome {
        let script = self
            .arguments
            .iter()
            .skip_while(|word| word.starts_with("--"));
        let mut words: Vec<_> = script.collect();
        words.pop();
        Outcome::of(
            Command::new("sh")
                .args(words)
                .arg(folder)
                .current_dir(folder),
        )
    }

    pub fn run(&self) {
        self.work_in(self.folder()).exits(0);
        self.set_state("COMPLETED");
    }

    pub fn set_state(&self, state: &str) {
        self.list_as(&format!("{}|{state}|None\n", self.id));
    }

    pub fn list_as(&self, line: &str) {
        let draft = self.state.with_file_name("../draft");
        fs::write(&draft, line).unwrap();
        fs::rename(draft, &self.state).unwrap();
    }
}
