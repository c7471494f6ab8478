//! Against the cluster that `.ci/slurm start` runs.

use std::process::Command;

use super::{Running, local_outputs, wait_until};
use crate::support::{Outcome, Project};

/// Notes `ITEM JOB` in `begun`. The item `b` then waits until the test opens the gate.
const SCRIPT: &str = r#"#!/bin/sh
echo "$1 $SLURM_JOB_ID" >>"$SCENE/begun"
while [ "$1" = b ] && [ -d "$SCENE" ] && [ ! -e "$SCENE/gate" ]; do sleep 0.2; done
echo "$1 $FLOW_SEED" >done.txt
"#;

const GATED: &str = r#"
[stages.step]
command = ["./step.sh", "{item}"]
outputs = ["done.txt"]
for_each = ["a", "b", "c"]
"#;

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

fn slurm(command_line: &str) -> String {
    let mut words = command_line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    Outcome::of(on_test_cluster(command.args(words)))
        .exits(0)
        .stdout
}

fn gated() -> Project {
    let project = Project::empty();
    project.write("flow.toml", GATED);
    project.write("step.sh", SCRIPT);
    project.write("begun", "");
    project
}

fn start(project: &Project) -> Running<'_> {
    Running::start(project, flow(project, "run").env("SCENE", project.path("")))
}

/// The items in the order in which they began.
fn begun(project: &Project) -> String {
    project
        .read("begun")
        .lines()
        .map(|line| &line[..1])
        .collect()
}

/// Waits until `a` is done and `b` is at the gate, and gives their job.
fn job_at_gate(project: &Project) -> String {
    wait_until("`b` begins", || begun(project) == "ab");
    project
        .read("begun")
        .split_whitespace()
        .last()
        .unwrap()
        .to_owned()
}

/// Once `upset` has hit the job, the run must begin `b` again, but not `a`.
fn survives(upset: impl FnOnce(&str)) -> Outcome {
    let project = gated();
    let flow = start(&project);
    upset(&job_at_gate(&project));
    wait_until("`b` begins again", || begun(&project).len() > 2);
    project.write("gate", "");
    let outcome = flow.finish().exits(0);
    assert_eq!(begun(&project), "abbc");
    let mut local = project.command("run --cache local-cache --out local");
    Outcome::of(local.env("SCENE", project.path(""))).exits(0);
    assert_eq!(project.outputs("results"), project.outputs("local"));
    outcome
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn a_cancelled_job_is_submitted_again() {
    survives(|job| drop(slurm(&format!("scancel {job}")))).says(&["ended as CANCELLED"]);
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn a_job_that_times_out_is_submitted_again() {
    let expire = |job: &str| {
        drop(slurm(&format!(
            "scontrol update JobId={job} TimeLimit=0:01"
        )))
    };
    survives(expire).says(&["ended as TIMEOUT"]);
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn a_requeued_job_goes_on_where_it_was() {
    let outcome = survives(|job| {
        slurm(&format!("scontrol requeue {job}"));
        let state = || slurm(&format!("squeue --noheader --format=%T --jobs={job}"));
        wait_until("it is back in the queue", || state().trim() == "PENDING");
        // Slurm would hold it back for two minutes, and rejects a start within the same second.
        slurm(&format!("scontrol update JobId={job} StartTime=now+3"));
    });
    assert_eq!(
        outcome.stderr.matches("submitted").count(),
        1,
        "{outcome:?}"
    );
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn ctrl_c_cancels_the_job_and_the_next_run_redoes_nothing_finished() {
    let project = gated();
    let flow = start(&project);
    let job = job_at_gate(&project);
    flow.interrupt();
    flow.finish().exits(130);
    let state = || {
        slurm(&format!(
            "squeue --noheader --states=all --format=%T --jobs={job}"
        ))
    };
    wait_until("it is cancelled", || state().trim() == "CANCELLED");
    project.write("gate", "");
    start(&project).finish().exits(0);
    assert_eq!(begun(&project), "abbc");
}

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn the_job_of_a_killed_flow_still_fills_the_cache() {
    let project = gated();
    // Otherwise `b` would run again, because its gate appears while it runs.
    project.configure("track = false");
    let flow = start(&project);
    let job = job_at_gate(&project);
    drop(flow);
    project.write("gate", "");
    let state = || {
        slurm(&format!(
            "squeue --noheader --states=all --format=%T --jobs={job}"
        ))
    };
    wait_until("it ends", || state().trim() == "COMPLETED");
    start(&project).finish().exits(0);
    assert_eq!(begun(&project), "abc");
}

/// Neither item ends before both have begun, so they must be on two machines at once.
const SIDE_BY_SIDE: &str = r#"#!/bin/sh
echo "$SLURMD_NODENAME" >"$SCENE/node-$1"
while [ -d "$SCENE" ] && ! { [ -e "$SCENE/node-a" ] && [ -e "$SCENE/node-b" ]; }; do sleep 0.2; done
echo "$1 $FLOW_SEED" >done.txt
"#;

#[test]
#[ignore = "needs Slurm: .ci/slurm start"]
fn two_nodes_work_at_once_and_a_later_job_reads_what_both_made() {
    let (project, scene) = (Project::empty(), Project::empty());
    project.write("step.sh", SIDE_BY_SIDE);
    project.write(
        "flow.toml",
        r#"
        # Each job asks for a whole node.
        slurm = { partition = "pair", options = ["--exclusive"], seconds = { step = 100000 } }
        [stages.step]
        command = ["./step.sh", "{item}"]
        outputs = ["done.txt"]
        for_each = ["a", "b"]
        [stages.join]
        command = ["sh", "-c", "cat step/*/done.txt >both.txt"]
        needs = ["step"]
        outputs = ["both.txt"]
        "#,
    );
    Running::start(&project, flow(&project, "run").env("SCENE", scene.path("")))
        .finish()
        .exits(0);
    let mut nodes = ["node-a", "node-b"].map(|name| scene.read(name));
    nodes.sort();
    assert_eq!(nodes, ["first\n", "second\n"]);
    let mut local = project.command("run --cache local-cache --out local");
    Outcome::of(local.env("SCENE", scene.path(""))).exits(0);
    assert_eq!(project.outputs("results"), project.outputs("local"));
}
