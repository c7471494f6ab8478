//! Why a file could not be read, and where.

use std::fmt;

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
        }))
    }

    /// Places the fault on a line, counted from 1.
    pub fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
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
