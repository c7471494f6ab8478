//! A stage's warning, and how much it matters.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How far a warning bears on the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The user should know of it, but the results stand.
    Warning,
    /// It puts the results themselves in doubt, so it is shown above all others.
    Caution,
}

/// A warning with its severity. `Display` puts `CAUTION: ` in front of a caution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
}

impl Notice {
    /// A notice that leaves the results standing.
    pub fn warning(text: impl ToString) -> Self {
        Self {
            severity: Severity::Warning,
            text: text.to_string(),
        }
    }

    /// A notice that puts the results in doubt.
    pub fn caution(text: impl ToString) -> Self {
        Self {
            severity: Severity::Caution,
            text: text.to_string(),
        }
    }

    /// Whether it puts the results in doubt.
    pub fn is_caution(&self) -> bool {
        self.severity == Severity::Caution
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.severity {
            Severity::Warning => f.write_str(&self.text),
            Severity::Caution => write!(f, "CAUTION: {}", self.text),
        }
    }
}

/// The output that holds the severity of each of a result's warnings, if any is a caution.
///
/// A stored result lists its warnings as plain text, and that format is released.
pub(crate) const SEVERITIES: &str = "flow:severities";
