//! Sites with several clusters.

use super::stand_in::Cluster;
use super::{Running, wait_until};

const RUN: &str = "run --until deconvolve --country Examplia --set slurm.min_seconds=0.02";

#[test]
fn a_job_on_another_cluster_is_followed_and_cancelled_there() {
    let cluster = Cluster::new();
    let mut command = cluster.command(RUN);
    let flow = Running::start(&cluster.project, command.env("SBATCH_CLUSTERS", "north"));
    wait_until("a job is submitted", || cluster.job(1).is_some());
    // Had flow asked the local cluster, it would by now have given the job up and sent another.
    cluster.wait_for_polls();
    assert_eq!(
        (
            cluster.calls("sbatch").len(),
            cluster.calls("scancel").len()
        ),
        (1, 0)
    );
    flow.interrupt();
    flow.finish().exits(130);
    assert_eq!(cluster.calls("scancel"), ["--clusters=north --quiet 1"]);
}

#[test]
fn a_revoked_job_is_waited_for_since_a_sibling_cluster_runs_it() {
    let cluster = Cluster::new();
    let outcome = cluster.serve(RUN, |job| {
        job.set_state("REVOKED");
        cluster.wait_for_polls();
        job.run();
    });
    assert!(!outcome.exits(0).stderr.contains("unfinished"));
    assert_eq!(cluster.calls("scancel"), Vec::<String>::new());
}

#[test]
fn a_cluster_can_be_chosen_among_the_options() {
    let cluster = Cluster::new();
    let run = format!("{RUN} --set slurm.options=[\"--clusters=north\"]");
    cluster.serve(&run, |job| job.run()).exits(0);
    assert!(cluster.calls("sbatch")[0].contains("--clusters=north"));
}
