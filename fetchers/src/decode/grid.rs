//! A table held in memory, as all but text files are.

use std::sync::Arc;

use flow_models::diagnostic::Diagnostic;

use super::words::trimmed;

/// One cell. An empty one is empty text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    Text(&'a str),
    Number(f64),
}

impl Value<'_> {
    pub const EMPTY: Self = Self::Text("");

    pub fn to_text(self) -> String {
        match self {
            Self::Text(text) => text.to_owned(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// The cells of one column; those past its end are empty.
pub enum Cells {
    Text(Vec<Option<Arc<str>>>),
    /// Each cell is a span of `text`, already trimmed.
    Joined {
        text: String,
        spans: Vec<[u32; 2]>,
    },
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
    Mixed(Vec<Stored>),
}

impl Cells {
    pub fn height(&self) -> usize {
        match self {
            Self::Text(cells) => cells.len(),
            Self::Joined { spans, .. } => spans.len(),
            Self::Numbers(cells) => cells.len(),
            Self::Mixed(cells) => cells.len(),
        }
    }
}

#[derive(Clone)]
pub enum Stored {
    Text(Arc<str>),
    Number(f64),
}

#[derive(Default)]
pub struct Grid {
    pub columns: Vec<Cells>,
    pub height: usize,
    /// This is the index of the first row below the header.
    pub start: usize,
    /// What was left out or assumed when the cells were read.
    pub diagnostics: Vec<Diagnostic>,
    /// These are about the column with the heading, and are no warnings unless it is read.
    pub about_columns: Vec<(String, Diagnostic)>,
    /// Whether the file is a server's reply that links to more rows.
    pub has_next_page: bool,
}

impl Grid {
    pub fn cell(&self, row: usize, column: usize) -> Value<'_> {
        let value = self.columns.get(column).and_then(|cells| match cells {
            Cells::Text(cells) => Some(Value::Text(trimmed(cells.get(row)?.as_deref()?))),
            Cells::Joined { text, spans } => {
                let [start, end] = *spans.get(row)?;
                Some(Value::Text(&text[start as usize..end as usize]))
            }
            Cells::Numbers(cells) => cells
                .get(row)
                .filter(|n| !n.is_nan())
                .map(|&n| Value::Number(n)),
            Cells::Mixed(cells) => Some(match cells.get(row)? {
                Stored::Text(text) => Value::Text(trimmed(text)),
                Stored::Number(number) => Value::Number(*number),
            }),
        });
        value.unwrap_or(Value::EMPTY)
    }
}
