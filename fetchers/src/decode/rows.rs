//! A cursor over the rows of one file, whatever its format.

use std::rc::Rc;

use flow_models::diagnostic::Severity;

use super::delimited::Delimited;
use super::error::ReadError;
use super::grid::{Grid, Value};
use super::header::{Header, key};
use super::origin::Origin;
use super::unpack::{Content, unpack};
use super::words::trimmed;
use super::{ages, dates, json, parquet, rds, workbook};

pub enum Rows {
    Text(Box<Delimited>),
    /// The rows are in memory, beside the number of the current row, which counts from 1.
    Grid(Rc<Grid>, usize),
}

impl Rows {
    /// Finds the file's header, and stops below it.
    pub fn open(origin: &Origin, expected: &[&str]) -> Result<(Self, Header), ReadError> {
        let (mut grid, header) = match unpack(origin)? {
            Content::Text(text) => {
                let (rows, header) = Delimited::open(origin, text, expected, false)?;
                return Ok((Self::Text(Box::new(rows)), header));
            }
            Content::Json(bytes) => json::open(origin, bytes)?,
            Content::Rds(bytes) => rds::open(origin, bytes)?,
            Content::Workspace(bytes) => rds::open_workspace(origin, &bytes)?,
            Content::Parquet(bytes) => parquet::open(origin, bytes)?,
            Content::Workbook(bytes) => workbook::open(origin, bytes, expected)?,
        };
        let is_read = |heading: &str| expected.iter().any(|name| key(name) == key(heading));
        for (heading, mut diagnostic) in std::mem::take(&mut grid.about_columns) {
            if !is_read(&heading) {
                diagnostic.severity = Severity::Info;
            }
            grid.diagnostics.push(diagnostic);
        }
        let start = grid.start;
        Ok((Self::Grid(Rc::new(grid), start), header))
    }

    /// Another cursor over the same file, which stands before its first line.
    pub fn rewound(&self, origin: &Origin, expected: &[&str]) -> Result<Self, ReadError> {
        if let Self::Grid(grid, _) = self {
            return Ok(Self::Grid(Rc::clone(grid), 0));
        }
        let Content::Text(text) = unpack(origin)? else {
            return Err(origin.unreadable("it changed while it was read"));
        };
        let (rows, _) = Delimited::open(origin, text, expected, true)?;
        Ok(Self::Text(Box::new(rows)))
    }

    /// Moves to the next row, and returns whether there is one.
    pub fn advance(&mut self, origin: &Origin) -> Result<bool, ReadError> {
        match self {
            Self::Text(rows) => rows.advance(origin),
            Self::Grid(grid, line) => {
                *line += 1;
                Ok(*line <= grid.height)
            }
        }
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Text(rows) => rows.width(),
            Self::Grid(grid, _) => grid.columns.len(),
        }
    }

    pub fn separator(&self) -> Option<u8> {
        match self {
            Self::Text(rows) => Some(rows.separator),
            Self::Grid(..) => None,
        }
    }

    pub fn line(&self) -> u64 {
        match self {
            Self::Text(rows) => rows.line,
            Self::Grid(_, line) => *line as u64,
        }
    }

    pub fn cell(&self, index: usize) -> Value<'_> {
        match self {
            Self::Text(rows) => Value::Text(trimmed(rows.cell(index))),
            Self::Grid(grid, line) => grid.cell(line - 1, index),
        }
    }

    pub fn cells(&self) -> Vec<String> {
        (0..self.width())
            .map(|at| self.cell(at).to_text())
            .collect()
    }

    /// The indices of the cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|&index| self.cell(index) != Value::EMPTY)
    }

    /// The row's only cell, if it has words and is neither a date nor an age band.
    pub fn title(&self) -> Option<&str> {
        let mut filled = self.filled();
        let (Some(index), None) = (filled.next(), filled.next()) else {
            return None;
        };
        let Value::Text(text) = self.cell(index) else {
            return None;
        };
        let is_label = dates::spelling(text).is_some()
            || dates::week(text).or_else(|| dates::month(text)).is_some()
            || ages::parse(text)
                .is_some_and(|band| band != ages::Band::Known(crate::records::Ages::ALL));
        (text.contains(char::is_alphabetic) && !is_label).then_some(text)
    }
}
