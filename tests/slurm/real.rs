//! Against the cluster that `.ci/slurm start` runs.

use std::process::Command;

use super::local_outputs;
use crate::support::{Outcome, Project};

/// Only ever the test cluster, whatever cluster this machine belongs to.
fn on_test_cluster(command: &mut Command) -> &mut Command {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/slurm");
    let conf = Outcome::of(Command::new(script).arg("conf"))
        .exits(0)
        .stdout;
    assert!(
        std::fs::exists(conf.trim()).unwrap(),
        "run `.ci/slurm start`"
    );
    command.env("SLURM_CONF", conf.trim())
}

fn flow(project: &Project, arguments: &str) -> Command {
    let patience = "--set slurm.poll_seconds=1 --set slurm.latency_seconds=1";
    let mut command = project.command(&format!("{arguments} --executor slurm {patience}"));
    on_test_cluster(&mut command).env("FLOW_LOG", "info");
    command
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn the_analysis_gives_the_bytes_of_a_local_run() {
    let project = Project::quick();
    project.configure("slurm = { cpus = 2, memory = \"1G\", time = 10, partition = \"main\", min_seconds = 0.02 }");
    let mut command = flow(&project, "run --until burden");
    command.args(["--cache", "it's 100%j $(a) \"caché\""]);
    Outcome::of(&mut command)
        .exits(0)
        .says(&["submitted Slurm job"]);
    assert_eq!(
        project.outputs("results"),
        local_outputs(&project, "run --until burden")
    );
    let again = Outcome::of(&mut command).exits(0);
    assert!(!again.stderr.contains("submitted"), "{again:?}");
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn an_unknown_partition_is_an_error_in_slurms_words() {
    let project = Project::quick();
    let mut command = flow(&project, "run --until clean --set slurm.partition=absent");
    Outcome::of(&mut command)
        .exits(1)
        .says(&["invalid partition specified: absent", "under [slurm]"]);
}
