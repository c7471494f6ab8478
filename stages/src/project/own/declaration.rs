//! The table `[stages.NAME]` of `flow.toml`, and the checks that need no other stage.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use flow_fetchers::manifest::Fault;
use flow_workflow::parse_memory;
use jiff::{Span, SpanRelativeTo};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::fan_out::FanOut;
use super::variables::Variables;
use super::words::{is_word, text};
use crate::analysis::common::program::Resources;

/// The user's stages by name.
pub type Stages = BTreeMap<String, OwnStage>;

/// The files under which a command's two streams are published.
pub(crate) const LOGS: [&str; 2] = ["stdout.log", "stderr.log"];

/// Numerical libraries take their number of threads from these variables.
const THREAD_VARIABLES: [&str; 9] = [
    "FLOW_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "MC_CORES",
    "JULIA_NUM_THREADS",
    "POLARS_MAX_THREADS",
];

const LONGEST_TIMEOUT: f64 = 366.0 * 86_400.0;

/// A program that runs as one node, or as one for each item of a fan-out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct OwnStage {
    /// The program and its arguments, such as `["Rscript", "plot.R"]`. No shell is involved.
    pub command: Vec<String>,
    /// The files and folders that the stage reads, apart from the files that its command names.
    #[serde(default)]
    pub inputs: Vec<String>,
    /// The built-in tables that the stage reads, such as `burden`. Each becomes `tables/NAME.csv`.
    #[serde(default)]
    pub tables: Vec<String>,
    /// The other own stages whose outputs it reads, each as `STAGE` or `STAGE/OUTPUT`.
    #[serde(default)]
    pub needs: Vec<String>,
    /// The files, folders and patterns that the stage writes.
    #[serde(default)]
    pub outputs: Vec<String>,
    /// Values for the program, which gets each as `FLOW_PARAM_NAME`, or as `{params.NAME}` in
    /// `command`.
    #[serde(default)]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "BTreeMap<String, serde_json::Value>")
    )]
    pub params: BTreeMap<String, Value>,
    /// The items for each of which the stage runs once: `"country"`, a list, or a table with one
    /// key.
    #[cfg_attr(
        feature = "schema",
        schemars(schema_with = "super::fan_out::schema", default)
    )]
    pub for_each: Option<FanOut>,
    /// How many seconds each attempt may take.
    pub timeout: Option<f64>,
    /// How many further attempts follow a failure.
    #[serde(default)]
    pub retries: u8,
    /// The built-in stage that this one stands in for.
    pub replaces: Option<BuiltIn>,
    /// The environment variables that the result depends on: a list of `NAME` or `NAME=VALUE`, or a
    /// table of values.
    #[serde(default, skip_serializing_if = "Variables::is_empty")]
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["array", "object"])))]
    pub env: Variables,
    /// How many cores each node takes. The program gets it as `FLOW_THREADS`.
    pub threads: Option<u16>,
    /// The memory that each node takes: an amount such as `4G`, or a number of megabytes.
    #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value", extend("type" = ["string", "number"])))]
    pub memory: Option<Value>,
    /// With `false`, flow does not watch which files the program opens.
    pub track: Option<bool>,
    /// Either `always`, or the age at which a result is made again, such as `12h`.
    pub rerun: Option<String>,
    /// With `true`, the stage runs on those items of the fan-outs that it needs which succeeded.
    pub allow_failed: Option<bool>,
}

/// A built-in stage that an own stage can stand in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum BuiltIn {
    Deconvolve,
    Variants,
}

impl OwnStage {
    /// Whether the stage needs the built-in analysis, and so a snapshot.
    pub fn uses_analysis(&self) -> bool {
        !self.tables.is_empty()
            || self.replaces.is_some()
            || self.for_each == Some(FanOut::Countries)
    }

    /// The outputs, with no slash after a folder's name.
    pub(crate) fn output_names(&self) -> Vec<&str> {
        (self.outputs.iter())
            .map(|output| output.strip_suffix('/').unwrap_or(output))
            .collect()
    }

    /// The output of another stage that holds this one's items.
    pub(crate) fn finder(&self) -> Option<&str> {
        match &self.for_each {
            Some(FanOut::From(output)) => Some(output),
            _ => None,
        }
    }

    /// Counts through the `needs` and then the finder.
    pub(crate) fn dependency(&self, index: usize) -> Option<&str> {
        let finder = self.finder().filter(|_| index == self.needs.len());
        self.needs.get(index).map(String::as_str).or(finder)
    }

    pub(crate) fn resources(&self) -> Resources {
        Resources {
            threads: self.threads,
            bytes: self
                .memory
                .as_ref()
                .and_then(|memory| parse_memory(&text(memory))),
        }
    }

    /// The variables that tell the program how many threads it has.
    pub(crate) fn thread_variables(&self) -> impl Iterator<Item = (&str, String)> {
        (THREAD_VARIABLES.into_iter()).filter_map(|name| Some((name, self.threads?.to_string())))
    }

    /// The parameters as environment variables, and the variables that `env` sets.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (String, String)> {
        let params = self.params.iter();
        params
            .map(|(name, value)| (format!("FLOW_PARAM_{}", name.to_uppercase()), text(value)))
            .chain(self.env.set())
    }

    /// The text that a program is given for the parameter `name`.
    pub(crate) fn param(&self, name: &str) -> Option<String> {
        self.params.get(name).map(text)
    }

    pub(crate) fn time_limit(&self) -> Option<Duration> {
        self.timeout.map(Duration::from_secs_f64)
    }

    /// The age that `rerun` gives, if it is set and is one.
    pub(crate) fn max_age(&self) -> Option<Duration> {
        match self.rerun.as_deref()? {
            "always" => Some(Duration::ZERO),
            age => {
                let span: Span = age.parse().ok()?;
                let age = span.to_duration(SpanRelativeTo::days_are_24_hours());
                age.ok()?.try_into().ok()
            }
        }
    }

    pub(crate) fn allows_failed(&self) -> bool {
        self.allow_failed == Some(true)
    }

    pub(crate) fn check(&self, name: &str) -> Result<(), Fault> {
        if !is_word(name, "_-") || name.starts_with('-') {
            return Err(Fault::new(
                "cannot name a stage, because the name is also used for its output folder",
                "use up to 100 letters, digits, `_` and `-`",
            ));
        }
        if self.command.first().is_none_or(String::is_empty) {
            let hint = "name a program, as in [\"Rscript\", \"plot.R\"]";
            return Err(Fault::new("is empty", hint).under("command"));
        }
        if (self.timeout).is_some_and(|seconds| !(seconds > 0.0 && seconds <= LONGEST_TIMEOUT)) {
            let message = "must be above 0 and at most a year";
            return Err(Fault::new(message, "give it in seconds").under("timeout"));
        }
        if self.threads == Some(0) {
            return Err(Fault::new(
                "must be at least 1",
                "give the number of cores that the program uses",
            )
            .under("threads"));
        }
        if self.memory.is_some() && self.resources().bytes.is_none() {
            return Err(
                Fault::new("is no amount of memory", "write it as \"500M\" or \"4G\"")
                    .under("memory"),
            );
        }
        if self.rerun.is_some() && self.max_age().is_none() {
            let hint = "write \"always\", or an age such as \"30m\", \"12h\" or \"7d\"";
            return Err(Fault::new("is no age in weeks or less", hint).under("rerun"));
        }
        self.check_params()?;
        self.check_outputs()?;
        let fixed = [
            ("tables", !self.tables.is_empty()),
            ("needs", !self.needs.is_empty()),
            ("outputs", !self.outputs.is_empty()),
            ("for_each", self.for_each.is_some()),
            ("allow_failed", self.allows_failed()),
        ];
        match fixed.into_iter().find(|(_, set)| *set) {
            Some((key, _)) if self.replaces.is_some() => Err(Fault::new(
                "is fixed by the stage that this one replaces",
                "remove it; `inputs` and `params` can be used",
            )
            .under(key)),
            _ => Ok(()),
        }
    }

    fn check_params(&self) -> Result<(), Fault> {
        let mut seen = BTreeSet::new();
        for name in self.params.keys() {
            if !is_word(name, "_") || !seen.insert(name.to_uppercase()) {
                let fault = Fault::new(
                    "cannot name an environment variable of its own",
                    "use letters, digits and `_`, and names that differ by more than case",
                );
                return Err(fault.under(name).under("params"));
            }
        }
        Ok(())
    }

    fn check_outputs(&self) -> Result<(), Fault> {
        let mut seen = BTreeSet::from(LOGS.map(str::to_owned));
        for (index, output) in self.output_names().into_iter().enumerate() {
            let plain = |part: &str| {
                !matches!(part, "" | "." | "..")
                    && !part.contains(|c: char| c.is_control() || "{}".contains(c))
            };
            let fault = if !output.split('/').all(plain) {
                Fault::new(
                    format!("{output:?} is not a plain file name"),
                    "use one such as `fit.csv`, `figures/` or `*.png`; each item of a fan-out has a folder of its own",
                )
            } else if output.contains('*')
                && let Err(error) = glob::Pattern::new(output)
            {
                Fault::new(
                    format!("`{output}` is no pattern: {}", error.msg),
                    "use one such as `figures/*.png`",
                )
            } else if !seen.insert(output.to_lowercase()) {
                let message = format!("`{output}` is already an output or a log");
                Fault::new(message, "give it another name")
            } else {
                continue;
            };
            return Err(fault.at("outputs", index));
        }
        Ok(())
    }
}
