//! `sbatch`, `squeue` and `scancel`. Nothing needs `sacct`, which many clusters lack.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::fmt;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;

use super::folder;
use super::launch::Launch;
use super::settings::Settings;
use crate::failure::Failure;

/// Every job's script. All that varies is in its arguments, which no shell interprets.
pub(super) const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// The wait for one of Slurm's commands, which is longer than its own retries take.
const PATIENCE: Duration = Duration::from_secs(120);

/// What `sbatch` says when the fault is not in the request.
const PASSING: [&str; 4] = ["timed out", "Unable to contact", "temporarily", "try again"];

/// The states that a job leaves only by being requeued. `REVOKED` is not among them: in a
/// federation it means that the job runs on a sibling cluster.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// The reasons for waiting that no other job's end will remove.
const NEEDS_A_PERSON: [&str; 16] = [
    "AccountNotAllowed",
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "JobHeldAdmin",
    "JobHeldUser",
    "JobHoldMaxRequeue",
    "MaxMemPerLimit",
    "PartitionConfig",
    "PartitionDown",
    "PartitionInactive",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "QOSNotAllowed",
    "ReservationDeleted",
];

/// Each cluster numbers its own jobs, so a number alone may be that of someone else's job.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct JobId {
    number: u64,
    cluster: Cluster,
}

/// The cluster that `sbatch` named, or `None` for the local one.
type Cluster = Option<String>;

impl JobId {
    /// The command with which a user can look at the job.
    pub fn how_to_show(&self) -> String {
        let flag = self
            .cluster
            .iter()
            .map(|name| format!(" --clusters={name}"));
        format!(
            "scontrol{} show job {}",
            String::from_iter(flag),
            self.number
        )
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)?;
        (self.cluster.iter()).try_for_each(|name| write!(f, " on {name}"))
    }
}

/// The jobs' numbers on each of their clusters.
fn by_cluster(jobs: &[JobId]) -> BTreeMap<&Cluster, Vec<String>> {
    let mut clusters = BTreeMap::<_, Vec<_>>::new();
    for job in jobs {
        clusters
            .entry(&job.cluster)
            .or_default()
            .push(job.number.to_string());
    }
    clusters
}

/// One of Slurm's commands, addressed to this cluster and no other.
fn command_on(program: &str, cluster: &Cluster) -> Command {
    let mut command = Command::new(program);
    command.args(cluster.iter().map(|name| format!("--clusters={name}")));
    command
}

/// A job's line in the queue.
#[derive(Debug)]
pub(super) struct Listing {
    pub state: String,
    pub reason: String,
}

impl Listing {
    pub fn has_ended(&self) -> bool {
        ENDED.contains(&self.state.as_str())
    }

    /// Whether the job will stay in the queue until a person releases or changes it.
    pub fn is_stuck(&self) -> bool {
        let code = self.reason.split([',', ' ']).next().unwrap_or_default();
        // A limit on one job or one node holds however idle the cluster is; one on a sum does not.
        let asks_too_much = (code.starts_with("AssocMax") || code.starts_with("QOSMax"))
            && (code.contains("PerJob") || code.contains("PerNode"));
        let is_held = self.reason.ends_with(" held") || self.reason.ends_with(" held state");
        !self.has_ended()
            && (NEEDS_A_PERSON.contains(&code)
                || code.starts_with("QOSMin")
                || asks_too_much
                || is_held)
    }
}

/// Why no job was submitted.
pub(super) struct Refusal {
    pub failure: Failure,
    /// The same request may well succeed later.
    pub passing: bool,
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            passing: false,
        }
    }
}

pub(super) fn check_installed() -> Result<(), Failure> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let lacks = |name: &&str| !std::env::split_paths(&path).any(|dir| dir.join(name).is_file());
    match ["sbatch", "squeue", "scancel"].into_iter().find(lacks) {
        None => Ok(()),
        Some(name) => Err(Failure::new(format!("`{name}` is not in PATH")).with_hint(
            "run flow on a login node of the cluster with Slurm's module loaded, or run it locally",
        )),
    }
}

pub(super) async fn submit(
    name: &str,
    settings: &Settings,
    launch: &Launch,
    job: &Path,
) -> Result<JobId, Refusal> {
    let mut chdir = OsString::from("--chdir=");
    chdir.push(job);
    let mut sbatch = Command::new("sbatch");
    sbatch
        .args([
            "--parsable",
            "--nodes=1",
            "--ntasks=1",
            "--export=ALL",
            "--open-mode=append",
        ])
        .arg(format!("--job-name={name}"))
        .arg(format!("--cpus-per-task={}", settings.cpus))
        .arg(format!("--output={}", literal(&job.join(folder::LOG))))
        .arg(chdir)
        .args(settings.requests())
        .arg(job.join(folder::SCRIPT))
        .arg(&launch.program)
        .args(&launch.arguments)
        .arg(job);
    let printed = call(sbatch).await.map_err(|said| {
        let passing = PASSING.iter().any(|sign| said.contains(sign));
        let hint = match passing {
            true => "check the cluster with `sinfo`, then run again",
            false => "check the partition, account, cpus, memory, time and options under [slurm]",
        };
        let failure = Failure::new(format!("sbatch refused the job: {said}")).with_hint(hint);
        Refusal { failure, passing }
    })?;
    job_id(&printed).ok_or_else(|| {
        Failure::new(format!(
            "sbatch printed no job number, but {:?}",
            printed.trim()
        ))
        .with_hint("check that `sbatch --parsable` works on this cluster")
        .into()
    })
}

/// Slurm takes a log's path as a pattern with `%` in it, unless it holds a backslash.
fn literal(path: &Path) -> String {
    let path = path.to_string_lossy();
    match path.contains('\\') {
        true => path.replace('\\', r"\\"),
        false => path.replace('%', "%%"),
    }
}

/// Reads the job's id, which `sbatch` prints as `NUMBER` or `NUMBER;CLUSTER` after any notices.
fn job_id(printed: &str) -> Option<JobId> {
    printed.lines().rev().find_map(|line| {
        let mut parts = line.splitn(2, ';').map(str::trim);
        Some(JobId {
            number: parts.next()?.parse().ok()?,
            cluster: parts
                .next()
                .filter(|name| !name.is_empty())
                .map(str::to_owned),
        })
    })
}

/// The jobs called `name` on each cluster that has one of `jobs`.
///
/// It asks by name, since `squeue` fails if asked for a number that it has forgotten.
pub(super) async fn queue(name: &str, jobs: &[JobId]) -> Result<HashMap<JobId, Listing>, String> {
    let mut queue = HashMap::new();
    for cluster in by_cluster(jobs).into_keys() {
        let mut squeue = command_on("squeue", cluster);
        squeue
            .args(["--noheader", "--all", "--states=all", "--format=%i|%T|%r"])
            .arg(format!("--name={name}"));
        let printed = call(squeue).await?;
        queue.extend(printed.lines().filter_map(|line| listing(line, cluster)));
    }
    Ok(queue)
}

fn listing(line: &str, cluster: &Cluster) -> Option<(JobId, Listing)> {
    let mut fields = line.splitn(3, '|').map(str::trim);
    let id = JobId {
        number: fields.next()?.parse().ok()?,
        cluster: cluster.clone(),
    };
    let (state, reason) = (fields.next()?.to_owned(), fields.next()?.to_owned());
    Some((id, Listing { state, reason }))
}

pub(super) async fn cancel(jobs: &[JobId]) {
    for (cluster, numbers) in by_cluster(jobs) {
        let mut scancel = command_on("scancel", cluster);
        scancel.arg("--quiet").args(&numbers);
        if let Err(said) = call(scancel).await {
            let flag = String::from_iter(cluster.iter().map(|name| format!("--clusters={name} ")));
            tracing::warn!(
                "`scancel {flag}{}` failed, so run it yourself: {said}",
                numbers.join(" ")
            );
        }
    }
}

/// What the command printed, or else why it failed.
async fn call(mut command: Command) -> Result<String, String> {
    // A user's defaults for these commands could filter flow's jobs out, or make sbatch block.
    let harmful = [
        "SQUEUE_",
        "SCANCEL_",
        "SBATCH_WAIT",
        "SBATCH_ARRAY",
        "SBATCH_ERROR",
    ];
    for (name, _) in std::env::vars_os() {
        if harmful
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
        {
            command.env_remove(name);
        }
    }
    // In a group of its own, so that Ctrl-C cannot end sbatch before it has told the job's number.
    command
        .stdin(Stdio::null())
        .process_group(0)
        .kill_on_drop(true);
    let output = tokio::time::timeout(PATIENCE, command.output())
        .await
        .map_err(|_| format!("timed out after {PATIENCE:?}"))?
        .map_err(|cause| format!("cannot be started: {cause}"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    match said.trim() {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        "" => Err(output.status.to_string()),
        said => Err(said.replace('\n', "; ")),
    }
}

#[cfg(test)]
mod tests {
    use super::{JobId, Listing, job_id};

    #[test]
    fn only_a_reason_that_needs_a_person_makes_a_job_stuck() {
        for (reason, is_stuck) in [
            ("PartitionTimeLimit", true),
            ("MaxMemPerLimit", true),
            ("QOSMaxWallDurationPerJobLimit", true),
            ("AssocMaxCpuPerNode", true),
            ("QOSMinGRES", true),
            ("launch failed requeued held", true),
            ("job requeued in held state", true),
            ("Priority", false),
            ("Dependency", false),
            ("QOSMaxJobsPerUserLimit", false),
            ("AssocGrpCpuLimit", false),
            ("ReqNodeNotAvail, UnavailableNodes:held", false),
            (
                "Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority partitions",
                false,
            ),
        ] {
            let (state, reason) = ("PENDING".to_owned(), reason.to_owned());
            let listing = Listing { state, reason };
            assert_eq!(listing.is_stuck(), is_stuck, "{listing:?}");
        }
    }

    #[test]
    fn the_job_number_is_found_among_a_sites_notices() {
        let id = |cluster: Option<&str>| {
            Some(JobId {
                number: 4711,
                cluster: cluster.map(str::to_owned),
            })
        };
        assert_eq!(job_id("90% of quota used\n4711;north\n"), id(Some("north")));
        assert_eq!(job_id("4711\n"), id(None));
        assert_eq!(job_id("90% of quota used\n"), None);
    }
}
