//! Users' own stages as jobs.

use std::fs;

use super::local_outputs;
use super::stand_in::{Cluster, Job};
use crate::support::assert_holds;

const OWN: &str = r#"
[stages.join]
command = ["./join.sh", "{item}"]
inputs = ["parts"]
outputs = ["joined.txt"]
params = { day = 2021-11-21, share = 0.1 }
for_each = ["a b", "$(c)", "d"]
"#;

fn with_own_stage() -> Cluster {
    let cluster = Cluster::new();
    let project = &cluster.project;
    project.write(
        "flow.toml",
        format!("slurm = {{ poll_seconds = 1, latency_seconds = 0 }}\n{OWN}"),
    );
    project.write(
        "join.sh",
        "#!/bin/sh\n{ echo \"$1 $FLOW_SEED\"; cat parts/*; } >joined.txt\n",
    );
    project.write("parts/one", "1\n");
    cluster
}

#[test]
fn a_job_finds_the_files_of_a_large_folder_in_their_bundle() {
    let cluster = with_own_stage();
    let project = &cluster.project;
    for part in 0..150 {
        project.write(&format!("parts/{part}"), format!("part {part}\n"));
    }
    let expected = local_outputs(project, "run");
    let handle = |job: Job| {
        fs::remove_dir_all(project.path("parts")).unwrap();
        job.run();
    };
    // A job that took them to be on their way would wait for a day.
    let run = "run --set slurm.latency_seconds=86400";
    cluster.serve(run, handle).exits(0);
    assert!(project.nodes("ran").contains("files/parts"));
    assert_eq!(project.outputs("results"), expected);
}

#[test]
fn an_own_stage_runs_on_its_files_as_they_were_when_the_run_began() {
    let cluster = with_own_stage();
    let project = &cluster.project;
    let expected = local_outputs(project, "run");
    let handle = |job: Job| {
        assert_eq!(job.nodes().len(), 3);
        fs::remove_file(project.path("join.sh")).unwrap();
        project.write("parts/one", "edited\n");
        project.write("parts/two", "added\n");
        job.run();
    };
    cluster.serve("run", handle).exits(0);
    assert_eq!(project.outputs("results"), expected);
    assert!(cluster.job(1).is_some());
}

#[test]
fn a_stage_that_is_said_to_be_long_gets_a_job_for_each_node() {
    let cluster = with_own_stage();
    let run = "run --set slurm.seconds.join=600 --set slurm.seconds.jion=1";
    cluster
        .serve(run, |job| job.run())
        .exits(0)
        .says(&["did you mean `join`?"]);
    assert_eq!(cluster.calls("sbatch").len(), 3);
}

#[test]
fn a_job_skips_what_was_cached_while_it_waited_unless_the_stage_is_forced() {
    let cluster = with_own_stage();
    let project = &cluster.project;
    let tally = project.path("tally");
    project.edit("join.sh", |script| {
        format!("{script}echo >>'{}'\n", tally.display())
    });
    let handle = |job: Job| {
        project.ok("run --out meanwhile");
        job.run();
    };
    cluster.serve("run", handle).exits(0);
    assert_eq!(project.read("tally").lines().count(), 3);
    cluster.serve("run -R join", |job| job.run()).exits(0);
    assert_eq!(project.read("tally").lines().count(), 6);
}

#[test]
fn an_input_that_never_reaches_the_job_is_an_error_and_no_loop() {
    let cluster = with_own_stage();
    let project = &cluster.project;
    let handle = |job: Job| {
        let mut batch = job.batch();
        // The job sees another file system, which has the configuration but no input.
        let other = flow_workflow::Store::open(project.path("other")).unwrap();
        let cache = flow_workflow::Store::open(project.path(".flow")).unwrap();
        let recipe = batch["recipe"].as_str().unwrap().parse().unwrap();
        other.put(&cache.read(recipe).unwrap()).unwrap();
        batch["cache"] = other.root().to_str().into();
        job.edit_batch(|own| *own = batch);
        job.run();
    };
    let said = ["an input did not reach the job", "slurm.latency_seconds"];
    cluster
        .serve("run --set stages.join.for_each=[1]", handle)
        .exits(1)
        .says(&said);
    assert_eq!(cluster.calls("sbatch").len(), 1);
}

#[test]
fn a_stage_s_threads_and_memory_are_asked_of_slurm() {
    let cluster = with_own_stage();
    cluster
        .project
        .configure("threads = 3\nmemory = '1.5G'\n[stages.small]\ncommand = ['true']");
    let run =
        "run --set slurm.cpus=2 --set slurm.memory=100 --set slurm.options=['--mem-per-cpu=9']";
    let handle = |job: Job| {
        let lanes = if job.nodes().contains("small") { 2 } else { 1 };
        assert_eq!(job.batch()["cpus"], lanes);
        job.run();
    };
    cluster.serve(run, handle).exits(0);
    let calls = cluster.calls("sbatch");
    assert_eq!(calls.len(), 2);
    assert_holds(&calls[0], &["--cpus-per-task=2", "--mem=100"]);
    assert_holds(&calls[1], &["--cpus-per-task=3", "--mem=1536M"]);
    assert!(!calls[1].contains("--mem-per-cpu"), "{}", calls[1]);
}

#[test]
fn items_that_a_job_finds_become_jobs() {
    let cluster = with_own_stage();
    let project = &cluster.project;
    project.configure(
        r#"[stages.split]
        command = ["sh", "-c", "mkdir bits; echo 1 > bits/a; echo 2 > bits/b"]
        outputs = ["bits"]
        [stages.copy]
        command = ["cp", "{item}", "copy"]
        for_each = { from = "split" }
        outputs = ["copy"]"#,
    );
    cluster.serve("run --until copy", |job| job.run()).exits(0);
    assert_eq!(project.read("results/copy/b/copy"), "2\n");
    assert_eq!(cluster.calls("sbatch").len(), 2);
}
