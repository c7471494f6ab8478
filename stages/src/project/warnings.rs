//! A run's warnings as a user reads them: by country and by kind, where the record has only nodes.

use std::collections::HashMap;
use std::path::Path;

use flow_models::diagnostic::{Diagnostic, Kind};
use flow_workflow::{NodeId, RunRecord, Severity, Store, Warning};

use super::record;
use crate::analysis::common::diagnostics::{behind_warnings, shown};
use crate::analysis::common::standing::in_brief;

/// What a warning is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Country {
        name: String,
        /// The name with its scenario or series, such as `Denmark (80+, community)`.
        label: String,
    },
    /// A node of one of the user's own stages.
    Own(NodeId),
    /// A source, or a part of the analysis that belongs to no country.
    Other(String),
    /// The cache or the output folder.
    Run,
}

/// One warning or caution of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explained {
    pub subject: Subject,
    /// Its kind in a few words, if it is a diagnostic of a country's data.
    pub kind: Option<String>,
    pub text: String,
    pub hint: Option<String>,
}

/// The run's warnings of this severity, in the order of its record. Those of which the `cache` no
/// longer knows more are given as the record has them.
pub fn of_run(run: &RunRecord, cache: &Path, severity: Severity) -> Vec<Explained> {
    let store = Store::open_read_only(cache).ok();
    let mut unpaired = HashMap::new();
    let explain = |warning: &Warning| {
        let Some(node) = &warning.node else {
            return Explained::as_recorded(Subject::Run, warning);
        };
        let diagnostics = unpaired.entry(node.clone()).or_insert_with(|| {
            let stored = store.iter().flat_map(|it| behind_warnings(run, it, node));
            let mut diagnostics = Vec::from_iter(stored);
            diagnostics.retain(|it| shown(it).severity == severity);
            diagnostics.into_iter()
        });
        let subject = Subject::of(node, run);
        // A node's diagnostics come first among its warnings. Any further ones are the engine's.
        match diagnostics.next() {
            Some(diagnostic) => Explained::of(subject, node, diagnostic),
            None => Explained::as_recorded(subject, warning),
        }
    };
    run.warnings_of(severity).map(explain).collect()
}

impl Explained {
    fn of(subject: Subject, node: &NodeId, mut diagnostic: Diagnostic) -> Self {
        let hint = diagnostic.hint.take();
        Self {
            subject,
            kind: Some(kind_in_words(diagnostic.kind, node)),
            text: shown(&diagnostic).to_string(),
            hint,
        }
    }

    fn as_recorded(subject: Subject, warning: &Warning) -> Self {
        Self {
            subject,
            kind: None,
            text: warning.message.clone(),
            hint: None,
        }
    }
}

impl Subject {
    fn of(node: &NodeId, run: &RunRecord) -> Self {
        let (parts, case) = parts_of(node);
        if record::own_stages(run).contains(&parts[0]) {
            return Self::Own(node.clone());
        }
        let is_country = |name: &str| record::countries(run).contains(&name);
        match parts[..] {
            ["fetch" | "read", source, ..] => Self::Other(format!("source `{source}`")),
            [stage, name, ref series @ ..] if is_country(name) => Self::Country {
                name: name.to_owned(),
                label: match stage == "deconvolve" && !series.is_empty() {
                    true => format!("{name}{case} ({})", series.join(", ")),
                    false => format!("{name}{case}"),
                },
            },
            _ => Self::Other(node.to_string()),
        }
    }

    /// What is written before the warning.
    pub fn label(&self) -> Option<&str> {
        match self {
            Self::Country { label, .. } | Self::Other(label) => Some(label),
            Self::Own(node) => Some(node.as_str()),
            Self::Run => None,
        }
    }
}

/// Splits `STAGE/COUNTRY/SERIES@CASE` into its parts, and `@CASE` or nothing.
fn parts_of(node: &NodeId) -> (Vec<&str>, &str) {
    let id = node.as_str();
    let (path, case) = id.split_at(id.find('@').unwrap_or(id.len()));
    (path.split('/').collect(), case)
}

/// Most checks give the one kind `Doubted`, so those are told apart by what their node works on.
fn kind_in_words(kind: Kind, node: &NodeId) -> String {
    match (kind, &parts_of(node).0[..]) {
        (Kind::Caveat(kind), _) => in_brief(kind),
        (Kind::Doubted, ["clean", _, data, ..]) => format!("about the {data}"),
        (Kind::Doubted, ["deconvolve", ..]) => "about the fit".into(),
        (Kind::Doubted, ["protection", ..]) => "about the coverage".into(),
        (Kind::Doubted, ["simulate", ..]) => "about the infections".into(),
        (Kind::Doubted, [stage, ..]) => format!("about the {stage}"),
        _ => kind.to_string().replace('_', " "),
    }
}
