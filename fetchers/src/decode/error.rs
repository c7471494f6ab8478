//! Why a file could not be read, and where.

use std::fmt;

use serde::Serialize;

/// A fault in an input file. It prints as `FILE, line N, column "NAME": what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Fault>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    file: String,
    line: Option<u64>,
    column: Option<String>,
    problem: String,
    hint: String,
    choice: Option<Choice>,
    totals: Option<TotalRows>,
    starts: Vec<Start>,
}

/// The values that a setting such as `sheet` can take for a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Choice {
    pub setting: &'static str,
    pub options: Vec<String>,
    pub chosen: Option<String>,
}

/// Rows that count what others count, and so cannot be added to them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TotalRows {
    pub column: String,
    pub labels: Vec<String>,
    /// Whether these rows can be read alone, in place of all the others.
    pub are_whole: bool,
}

/// Where one of a table's several files begins. Their lines are numbered through, so that one
/// number tells both the file and the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Start {
    pub file: String,
    pub lines_before: u64,
}

impl Start {
    /// Finds the file that holds `line`.
    pub fn of(line: u64, starts: &[Self]) -> Option<&Self> {
        starts.iter().rfind(|start| start.lines_before < line)
    }
}

impl ReadError {
    /// A fault of the file as a whole; `hint` is the next step.
    pub fn new(file: &str, problem: impl Into<String>, hint: impl Into<String>) -> Self {
        Self(Box::new(Fault {
            file: file.to_owned(),
            line: None,
            column: None,
            problem: problem.into(),
            hint: hint.into(),
            choice: None,
            totals: None,
            starts: Vec::new(),
        }))
    }

    /// Places the fault on a line, counted from 1.
    pub fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        if let Some(start) = Start::of(line, &self.0.starts).cloned() {
            self.0.line = Some(line - start.lines_before);
            self.0.file = start.file;
        }
        self
    }

    /// Makes [`Self::on_line`] name the one of several files that holds the line.
    pub(super) fn among(mut self, starts: &[Start]) -> Self {
        self.0.starts = starts.to_vec();
        self
    }

    pub(super) fn offering(mut self, setting: &'static str, options: Vec<String>) -> Self {
        self.0.choice = Some(Choice {
            setting,
            options,
            chosen: None,
        });
        self
    }

    /// Says that the fault lies in the rows with these `labels` in the error's column.
    pub(crate) fn of_totals(mut self, labels: &[&str], are_whole: bool) -> Self {
        self.0.totals = self.0.column.clone().map(|column| TotalRows {
            column,
            labels: labels.iter().map(|&label| label.to_owned()).collect(),
            are_whole,
        });
        self
    }

    /// The rows of totals that stopped the reading, if that is what did.
    pub fn totals(&self) -> Option<&TotalRows> {
        self.0.totals.as_ref()
    }

    /// Adds another next step after the first.
    pub(super) fn or_else(mut self, hint: &str) -> Self {
        self.0.hint = format!("{}; {hint}", self.0.hint);
        self
    }

    /// The choice that the user has to make, if that is what stopped the reading.
    pub fn choice(&self) -> Option<&Choice> {
        self.0.choice.as_ref()
    }

    /// Places the fault in the column with this heading.
    pub fn in_column(mut self, heading: &str) -> Self {
        self.0.column = Some(heading.to_owned());
        self
    }

    /// Returns the next step that the user can take.
    pub fn hint(&self) -> &str {
        &self.0.hint
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.file)?;
        if let Some(line) = self.0.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.0.column {
            write!(f, ", column {}", quoted(column))?;
        }
        write!(f, ": {}", self.0.problem)
    }
}

impl std::error::Error for ReadError {}

/// A file's text made fit for a message: in quotes, short, and with control characters escaped.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first of many names, each in quotes.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    const LISTED: usize = 50;
    let shown: Vec<_> = (names.iter().take(LISTED))
        .map(|name| quoted(name.as_ref()))
        .collect();
    let rest = match names.len().saturating_sub(LISTED) {
        0 => String::new(),
        count => format!(" and {count} more, which `flow inspect` lists"),
    };
    shown.join(", ") + &rest
}
