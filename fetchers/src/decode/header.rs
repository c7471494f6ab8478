//! Finding the header among title lines, and a column among the headings.

use super::words::trimmed;

/// A table's headings, and the row above them.
#[derive(Clone, Default)]
pub struct Header {
    pub line: u64,
    pub headings: Vec<String>,
    pub above: Vec<String>,
}

impl Header {
    pub fn new(line: u64, headings: &[String], above: &[String]) -> Self {
        let tidy = |cells: &[String]| cells.iter().map(|c| trimmed(c).to_owned()).collect();
        let mut headings: Vec<String> = tidy(headings);
        while headings.last().is_some_and(String::is_empty) {
            headings.pop();
        }
        Self {
            line,
            headings,
            above: tidy(above),
        }
    }
}

/// How well a row would serve as the header: the expected headings in it, then its width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    pub found: usize,
    width: usize,
}

impl Fit {
    pub fn of(cells: &[String], expected: &[&str]) -> Self {
        let keys: Vec<String> = cells.iter().map(|cell| key(cell)).collect();
        Self {
            found: (expected.iter())
                .filter(|name| keys.contains(&key(name)))
                .count(),
            width: cells.iter().filter(|c| !trimmed(c).is_empty()).count(),
        }
    }
}

/// What is left of a heading without its letter case, spaces and punctuation.
pub fn key(heading: &str) -> String {
    heading
        .chars()
        .filter(|c| c.is_alphanumeric() || matches!(c, '+' | '<' | '>' | '%'))
        .flat_map(char::to_lowercase)
        .collect()
}
