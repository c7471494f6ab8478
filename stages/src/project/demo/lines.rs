//! Builds the text of a CSV file.

use std::fmt::{self, Write};

/// A file's lines. No invented value needs quotes.
pub(super) struct Lines(pub String);

impl Lines {
    pub fn new(header: &str) -> Self {
        Self(format!("{header}\n"))
    }

    pub fn push(&mut self, line: fmt::Arguments) {
        writeln!(self.0, "{line}").expect("a string takes any text");
    }
}
