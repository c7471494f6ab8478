//! What to ask of the cluster, and how patient to be with it.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::demand::Demand;
use crate::node::{NEGLIGIBLE, Node};

/// No wait is longer than a week.
const LONGEST_WAIT: f64 = 604_800.0;

/// Options of `sbatch` that would hide a job from flow, or run it more than once.
const RESERVED: [&str; 10] = [
    "array",
    "chdir",
    "error",
    "job-name",
    "ntasks",
    "output",
    "quiet",
    "test-only",
    "wait",
    "wrap",
];

/// The jobs of `--executor slurm`. None of these settings changes a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The CPUs of each job, which runs that many nodes at once.
    pub cpus: usize,
    /// The memory of each job, such as `4G`.
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "integer"])))]
    pub memory: Word,
    /// The time limit of each job, such as `1:30:00`.
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "integer"])))]
    pub time: Word,
    /// The partition of each job. Empty is the cluster's default.
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "integer"])))]
    pub partition: Word,
    /// The account that each job is charged to. Empty is the cluster's default.
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "integer"])))]
    pub account: Word,
    /// Further options of `sbatch`, such as `--qos=short`.
    pub options: Vec<String>,
    /// By stage, how many seconds one node takes, in place of flow's guess.
    pub seconds: BTreeMap<String, f64>,
    /// A node that is expected to take fewer seconds runs locally.
    pub min_seconds: f64,
    /// The expected work for each CPU of a job. Set it near the queue's usual wait.
    pub batch_seconds: f64,
    /// How many jobs are queued or running at once.
    pub max_jobs: usize,
    /// How often a node is submitted again after losing its job.
    pub retries: u32,
    /// The time between calls of `squeue`.
    pub poll_seconds: f64,
    /// How long a file may take to appear on another machine.
    pub latency_seconds: f64,
    /// How long `squeue` may keep failing.
    pub outage_seconds: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cpus: 1,
            memory: Word::default(),
            time: Word::default(),
            partition: Word::default(),
            account: Word::default(),
            options: Vec::new(),
            seconds: BTreeMap::new(),
            min_seconds: 0.1,
            batch_seconds: 120.0,
            max_jobs: 100,
            retries: 2,
            poll_seconds: 10.0,
            latency_seconds: 60.0,
            outage_seconds: 900.0,
        }
    }
}

impl Settings {
    /// The first key whose value is unusable, and what it must be.
    pub fn check(&self) -> Result<(), (&'static str, String)> {
        for (key, count) in [("cpus", self.cpus), ("max_jobs", self.max_jobs)] {
            if count == 0 {
                return Err((key, "must be at least 1".into()));
            }
        }
        let times = [
            ("min_seconds", self.min_seconds, 0.0),
            ("batch_seconds", self.batch_seconds, 0.0),
            ("poll_seconds", self.poll_seconds, 0.1),
            ("latency_seconds", self.latency_seconds, 0.0),
            ("outage_seconds", self.outage_seconds, 0.0),
        ];
        let guesses = self.seconds.values().map(|&guess| ("seconds", guess, 0.0));
        for (key, seconds, least) in times.into_iter().chain(guesses) {
            if !(least..=LONGEST_WAIT).contains(&seconds) {
                return Err((key, format!("must be from {least} to {LONGEST_WAIT}")));
            }
        }
        for option in &self.options {
            let name = option.strip_prefix("--").and_then(|o| o.split('=').next());
            let fault = match name {
                None | Some("") => "must be written `--name` or `--name=value`",
                Some(name) if RESERVED.contains(&name) => "would keep flow from following its jobs",
                Some(_) => continue,
            };
            return Err(("options", format!("holds `{option}`, which {fault}")));
        }
        Ok(())
    }

    /// The arguments of `sbatch` that ask for resources.
    pub(super) fn requests(&self) -> impl Iterator<Item = String> {
        let words = [
            ("mem", &self.memory),
            ("time", &self.time),
            ("partition", &self.partition),
            ("account", &self.account),
        ];
        let given = words.into_iter().filter(|(_, word)| !word.0.is_empty());
        given
            .map(|(option, word)| format!("--{option}={}", word.0))
            .chain(self.options.iter().cloned())
    }

    /// The settings of a job whose nodes each make this `demand`.
    pub(super) fn meeting(&self, demand: Demand) -> Self {
        let mut settings = self.clone();
        let mut overruled = Vec::new();
        if demand != Demand::default() {
            settings.cpus = demand.threads.unwrap_or(1);
            overruled.push("--cpus-per-task");
        }
        if let Some(bytes) = demand.bytes {
            settings.memory = Word(format!("{}M", bytes.div_ceil(1 << 20)));
            overruled.extend(["--mem", "--mem-per-cpu", "--mem-per-gpu"]);
        }
        (settings.options)
            .retain(|option| !overruled.contains(&option.split('=').next().unwrap_or(option)));
        settings
    }

    /// How many nodes a job runs at once. Nodes with a demand have the whole job in turn.
    pub(super) fn lanes(&self, demand: Demand) -> usize {
        if demand == Demand::default() {
            self.cpus
        } else {
            1
        }
    }

    pub(super) fn expected_seconds(&self, node: &Node) -> f64 {
        match (node.expected_seconds(), self.seconds.get(node.stage())) {
            // A stage's time is not meant for its trivial nodes, such as one that lists its items.
            (own, Some(&given)) if own > NEGLIGIBLE => given,
            (own, _) => own,
        }
    }

    pub(super) fn poll(&self) -> Duration {
        Duration::from_secs_f64(self.poll_seconds)
    }

    pub(super) fn latency(&self) -> Duration {
        Duration::from_secs_f64(self.latency_seconds)
    }
}

/// A value that Slurm interprets, written as text or a whole number. Empty is the cluster's
/// default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Word(pub String);

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Word;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text or a whole number, as sbatch takes it")
            }

            fn visit_str<E>(self, text: &str) -> Result<Word, E> {
                Ok(Word(text.to_owned()))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Word, E> {
                Ok(Word(number.to_string()))
            }

            fn visit_u64<E>(self, number: u64) -> Result<Word, E> {
                Ok(Word(number.to_string()))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}
