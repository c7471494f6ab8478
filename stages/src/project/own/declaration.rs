//! The table `[stages.NAME]` of `flow.toml`, and the checks that need no other stage.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use flow_fetchers::manifest::Fault;
use serde::{Deserialize, Serialize};
use toml::Value;

/// The user's stages by name.
pub type Stages = BTreeMap<String, OwnStage>;

/// The files under which a command's two streams are published.
pub(crate) const LOGS: [&str; 2] = ["stdout.log", "stderr.log"];

const LONGEST_NAME: usize = 100;
const LONGEST_TIMEOUT: f64 = 366.0 * 86_400.0;

/// A program that runs as one node, or as one for each item of a fan-out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OwnStage {
    pub command: Vec<String>,
    /// The files and folders that the stage reads, apart from the files that its command names.
    #[serde(default)]
    pub inputs: Vec<String>,
    /// The built-in tables that the stage reads.
    #[serde(default)]
    pub tables: Vec<String>,
    /// The other own stages whose outputs it reads, each as `STAGE` or `STAGE/OUTPUT`.
    #[serde(default)]
    pub needs: Vec<String>,
    #[serde(default)]
    pub outputs: Vec<String>,
    #[serde(default)]
    pub params: BTreeMap<String, Value>,
    pub for_each: Option<FanOut>,
    /// How many seconds each attempt may take.
    pub timeout: Option<f64>,
    #[serde(default)]
    pub retries: u8,
    pub replaces: Option<BuiltIn>,
}

/// The items for each of which a stage runs once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum FanOut {
    Countries,
    List(Vec<String>),
}

/// A built-in stage that an own stage can stand in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BuiltIn {
    Deconvolve,
    Variants,
}

impl TryFrom<Value> for FanOut {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(word) if word == "country" => Ok(Self::Countries),
            Value::Array(items) if !items.is_empty() => {
                Ok(Self::List(items.iter().map(text).collect()))
            }
            _ => Err("must be \"country\" or a list of at least one item"),
        }
    }
}

impl From<FanOut> for Value {
    fn from(fan_out: FanOut) -> Self {
        match fan_out {
            FanOut::Countries => "country".into(),
            FanOut::List(items) => items.into(),
        }
    }
}

/// Writes a value as the text that a program is given. Lists and tables become JSON.
pub(crate) fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(_) | Value::Table(_) => serde_json::json!(value).to_string(),
        other => other.to_string(),
    }
}

impl OwnStage {
    /// Whether the stage needs the built-in analysis, and so a snapshot.
    pub fn uses_analysis(&self) -> bool {
        !self.tables.is_empty()
            || self.replaces.is_some()
            || self.for_each == Some(FanOut::Countries)
    }

    /// The parameters as environment variables.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (String, String)> {
        let params = self.params.iter();
        params.map(|(name, value)| (format!("FLOW_PARAM_{}", name.to_uppercase()), text(value)))
    }

    /// The text that a program is given for the parameter `name`.
    pub(crate) fn param(&self, name: &str) -> Option<String> {
        self.params.get(name).map(text)
    }

    pub(crate) fn time_limit(&self) -> Option<Duration> {
        self.timeout.map(Duration::from_secs_f64)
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
        self.check_params()?;
        self.check_outputs()?;
        let fixed = [
            ("tables", !self.tables.is_empty()),
            ("needs", !self.needs.is_empty()),
            ("outputs", !self.outputs.is_empty()),
            ("for_each", self.for_each.is_some()),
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
        for (index, output) in self.outputs.iter().enumerate() {
            let plain = |part: &str| {
                !matches!(part, "" | "." | "..")
                    && !part.contains(|c: char| c.is_control() || "{}*".contains(c))
            };
            let fault = if !output.split('/').all(plain) {
                Fault::new(
                    format!("{output:?} is not a plain file name"),
                    "use one such as `fit.csv`; each item of a fan-out has a folder of its own",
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

/// Whether `text` is short and made of ASCII letters, digits and the `others`.
pub(super) fn is_word(text: &str, others: &str) -> bool {
    (1..=LONGEST_NAME).contains(&text.len())
        && (text.chars()).all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}
