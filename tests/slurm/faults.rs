//! What a real cluster does not do on demand.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::stand_in::{Cluster, Job};
use super::{local_outputs, wait_until};
use crate::support::{Outcome, Project, stages};

/// Its only heavy nodes are those that read the sources.
const CLEAN: &str = "run --until clean --country Synthetic-Examplia";

#[test]
fn heavy_nodes_share_jobs_and_give_the_bytes_of_a_local_run() {
    let cluster = Cluster::new();
    let run = "run --until burden --seed 7 --set burden.immune_escape=0.3";
    let expected = local_outputs(&cluster.project, run);
    let (mut submitted, mut jobs) = (BTreeSet::new(), 0);
    let handle = |job: Job| {
        // The jobs go by the configuration that the run began with.
        cluster.project.write("flow.toml", "no longer TOML");
        submitted.extend(job.nodes());
        jobs += 1;
        job.run();
    };
    cluster
        .serve(&format!("{run} --set slurm.min_seconds=0.02"), handle)
        .exits(0);
    assert_eq!(cluster.project.outputs("results"), expected);
    let elsewhere = stages(&submitted);
    assert!(
        elsewhere.contains(&"deconvolve") && !elsewhere.contains(&"burden"),
        "{elsewhere:?}"
    );
    assert!(submitted.len() > 2 * jobs, "{submitted:?} in {jobs} jobs");
}

#[test]
fn settings_reach_sbatch_as_arguments_and_never_the_script() {
    let cluster = Cluster::new();
    let sets = "--set slurm.cpus=2 --set slurm.memory=4G --set slurm.time=90 \
        --set slurm.partition=$(id);x --set slurm.account=1234 --set slurm.options=[\"--qos=low\"]";
    let handle = |job: Job| {
        let wanted = [
            "--cpus-per-task=2",
            "--mem=4G",
            "--time=90",
            "--partition=$(id);x",
            "--account=1234",
            "--qos=low",
        ];
        for word in wanted {
            assert!(job.arguments.contains(&word.into()), "{:?}", job.arguments);
        }
        let script = fs::read_to_string(job.folder().join("job.sh")).unwrap();
        assert_eq!(script, "#!/bin/sh\nexec \"$@\"\n");
        job.run();
    };
    cluster.serve(&format!("{CLEAN} {sets}"), handle).exits(0);
    assert!(cluster.job(1).is_some());
}

#[test]
fn only_the_unfinished_nodes_of_a_lost_job_are_submitted_again() {
    let cluster = Cluster::new();
    let mut unfinished = None;
    let handle = |job: Job| {
        let unfinished = unfinished.get_or_insert_with(|| job.nodes());
        assert_eq!(&job.nodes(), unfinished);
        if job.id == 3 {
            return job.run();
        }
        unfinished.remove(&job.cut_short());
        job.work_in(job.folder()).exits(0);
        match job.id {
            1 => job.set_state("TIMEOUT"),
            _ => job.list_as(""),
        }
    };
    // Nodes that never began use up no retry.
    let run = format!("{CLEAN} --set slurm.retries=0 --set slurm.poll_seconds=1");
    let said = ["job 1 ended as TIMEOUT", "job 2 left the queue"];
    cluster.serve(&run, handle).exits(0).says(&said);
    assert_eq!(
        cluster.project.outputs("results"),
        local_outputs(&cluster.project, CLEAN)
    );
}

#[test]
fn a_job_that_keeps_dying_is_given_up_with_its_log_and_a_hint() {
    let cluster = Cluster::new();
    let handle = |job: Job| {
        fs::write(job.folder().join("job.log"), "oom-kill event\n").unwrap();
        job.set_state("OUT_OF_MEMORY");
    };
    let run = format!("{CLEAN} --set slurm.poll_seconds=1");
    let said = [
        "job 3 ended as OUT_OF_MEMORY",
        "oom-kill event",
        "slurm.memory",
    ];
    cluster.serve(&run, handle).exits(1).says(&said);
    assert_eq!(cluster.calls("sbatch").len(), 3);
}

#[test]
fn a_passing_failure_of_sbatch_or_squeue_loses_no_job() {
    let cluster = Cluster::new();
    let project = &cluster.project;
    project.write("cluster/sbatch.fails-once", "Socket timed out on send/recv");
    project.write("cluster/squeue.fails", "Unable to contact slurm controller");
    let mut seen = BTreeSet::new();
    let handle = |job: Job| {
        assert!(job.nodes().into_iter().all(|node| seen.insert(node)));
        cluster.wait_for_polls();
        let _ = fs::remove_file(project.path("cluster/squeue.fails"));
        cluster.wait_for_polls();
        job.run();
    };
    cluster
        .serve(CLEAN, handle)
        .exits(0)
        .says(&["squeue failed"]);
    assert_eq!(cluster.calls("scancel"), [""; 0]);
}

#[test]
fn a_lasting_failure_of_squeue_ends_the_run_and_its_jobs() {
    let cluster = Cluster::new();
    cluster
        .project
        .write("cluster/squeue.fails", "Unable to contact slurm controller");
    let run = format!("{CLEAN} --set slurm.outage_seconds=0.5");
    cluster
        .serve(&run, drop)
        .exits(1)
        .says(&["squeue has failed for", "Unable to contact"]);
    assert!(cluster.calls("scancel")[0].starts_with("--quiet 1"));
}

#[test]
fn reports_and_outputs_that_appear_late_are_waited_for() {
    let cluster = Cluster::new();
    let project = &cluster.project;
    let handle = |job: Job| {
        assert_eq!(job.id, 1);
        let unseen = project.path("unseen");
        project.write("unseen/batch-v1.json", job.batch().to_string());
        job.work_in(&unseen).exits(0);
        job.set_state("COMPLETED");
        cluster.wait_for_polls();

        let hidden = project.path("hidden");
        let store = flow_workflow::Store::open(project.path(".flow")).unwrap();
        let report: Value = serde_json::from_str(&project.read("unseen/0.json")).unwrap();
        let output = report["Ok"]["outputs"]
            .as_object()
            .unwrap()
            .values()
            .next()
            .unwrap();
        let blob = store.blob_path(output.as_str().unwrap().parse().unwrap());
        fs::rename(&blob, &hidden).unwrap();
        for name in (0..job.nodes().len()).map(|item| format!("{item}.json")) {
            fs::rename(unseen.join(&name), job.folder().join(&name)).unwrap();
        }
        cluster.wait_for_polls();
        fs::rename(&hidden, blob).unwrap();
    };
    let run = format!("{CLEAN} --set slurm.latency_seconds=200 --set slurm.poll_seconds=1");
    let outcome = cluster.serve(&run, handle).exits(0);
    assert!(!outcome.stderr.contains("making it again"), "{outcome:?}");
}

#[test]
fn a_job_that_would_give_a_node_another_key_runs_nothing() {
    let cluster = Cluster::new();
    let handle = |job: Job| {
        job.edit_batch(|batch| batch["items"][0]["order"]["key"] = "0".repeat(64).into());
        job.work_in(job.folder()).exits(1);
    };
    let said = [
        "Slurm job 1",
        "the code or parameters changed",
        "the same flow",
    ];
    cluster.serve(CLEAN, handle).exits(1).says(&said);
    assert!(!stages(&cluster.project.nodes("ran")).contains(&"read"));
}

#[test]
fn a_nodes_own_failure_comes_back_as_in_a_local_run() {
    let cluster = Cluster::new();
    let project = &cluster.project;
    project.write("empty.csv", "no,such\ncolumns,here\n");
    project.ok("demo world --days 300");
    let manifest = project.read("world/snapshot.toml");
    let source = manifest
        .lines()
        .find_map(|line| line.strip_prefix("[sources."))
        .unwrap();
    let source = source.trim_end_matches(']');
    let run = format!(
        "run --until read --snapshot world/snapshot.toml --set sources.{source}.path=empty.csv"
    );
    project
        .flow(&format!("{run} --cache local-cache"))
        .exits(1)
        .says(&["empty.csv", "hint:"]);
    let local = project.record()["failures"].clone();
    cluster.serve(&run, |job| job.run()).exits(1);
    assert_eq!(project.record()["failures"], local);
    assert!(cluster.job(1).is_some());
}

#[test]
fn an_interrupted_run_cancels_its_jobs_and_the_next_goes_on_from_there() {
    let cluster = Cluster::new();
    let flow = cluster.start(CLEAN);
    wait_until("a job is submitted", || cluster.job(1).is_some());
    let job = cluster.job(1).unwrap();
    let finished = job.cut_short();
    job.work_in(job.folder()).exits(0);
    flow.interrupt();
    flow.finish().exits(130);
    assert!(cluster.calls("scancel")[0].starts_with("--quiet 1"));

    let handle = |job: Job| {
        assert!(!job.nodes().contains(&finished));
        job.run();
    };
    cluster.serve(CLEAN, handle).exits(0);
    assert!(cluster.project.nodes("cached").contains(&finished));
}

#[test]
fn no_more_than_max_jobs_are_in_the_queue() {
    let cluster = Cluster::new();
    let handle = |job: Job| {
        assert_eq!(job.nodes().len(), 1);
        if job.id == 1 {
            cluster.wait_for_polls();
            assert!(cluster.job(2).is_some() && cluster.job(3).is_none());
        }
        job.run();
    };
    let run = format!("{CLEAN} --set slurm.max_jobs=2 --set slurm.batch_seconds=0");
    cluster.serve(&run, handle).exits(0);
    assert!(cluster.job(3).is_some());
}

#[test]
fn a_refused_submission_is_told_once() {
    let cluster = Cluster::new();
    cluster
        .project
        .write("cluster/sbatch.fails", "sbatch: error: Invalid account");
    let outcome = cluster.serve(CLEAN, drop).exits(1);
    let outcome = outcome.says(&["sbatch refused the job", "under [slurm]"]);
    assert_eq!(outcome.stderr.matches("Invalid account").count(), 1);
}

#[test]
fn a_missing_sbatch_is_an_error_before_anything_runs() {
    let project = Project::quick();
    let mut command = project.command("run --executor slurm");
    let said = ["`sbatch` is not in PATH", "login node"];
    Outcome::of(command.env("PATH", project.path("nothing")))
        .exits(1)
        .says(&said);
    assert!(!project.path("results").exists());
}

#[test]
fn a_bad_setting_is_told_with_its_line() {
    let cases = [
        ("cpus = 0", "`slurm.cpus`: must be at least 1"),
        ("poll_seconds = nan", "`slurm.poll_seconds`: must be from"),
        ("options = [\"--wrap=ls\"]", "holds `--wrap=ls`"),
        ("partiton = \"a\"", "did you mean `partition`?"),
    ];
    for (line, said) in cases {
        let project = Project::empty();
        project.write("flow.toml", format!("[slurm]\n{line}\n"));
        project
            .flow("run --executor slurm")
            .exits(1)
            .says(&["flow.toml:2", said]);
    }
}
