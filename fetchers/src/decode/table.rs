//! A table's header and its stream of rows.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use super::delimited::Delimited;
use super::error::{ReadError, quoted};
use super::grid::{Grid, Value};
use super::header::{Header, key};
use super::settings::{DateOrder, DecimalMark, Decoding};
use super::unpack::{Content, Origin};
use super::words::trimmed;
use super::{rds, workbook};

/// A column of the table that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Column(pub(super) usize);

/// A CSV, TSV, RDS or xlsx table, plain or in gzip or zip. Text is streamed.
pub struct Table {
    pub(super) origin: Origin,
    expected: Vec<String>,
    header: Header,
    rows: Rows,
    pub(super) habits: Vec<Habits>,
    pub(super) suppressed_cells: Cell<u64>,
    data_rows: u64,
    remarks: u64,
    repeated_headers: u64,
}

enum Rows {
    Text(Box<Delimited>),
    /// The rows are in memory, beside the number of the current row, which counts from 1.
    Grid(Rc<Grid>, usize),
}

/// What a column's cells have shown so far about how they are spelled.
#[derive(Clone, Default)]
pub(super) struct Habits {
    pub decimal: Cell<Option<DecimalMark>>,
    pub date_order: Cell<Option<DateOrder>>,
    pub whole: bool,
}

impl Table {
    /// Opens the file at `path`, which messages call `label`. The header is the early line with
    /// the most of the `expected` headings; they need not all be there.
    pub fn open(
        path: &Path,
        label: &str,
        decoding: &Decoding,
        expected: &[&str],
    ) -> Result<Self, ReadError> {
        let origin = Origin {
            path: path.to_owned(),
            label: label.to_owned(),
            decoding: decoding.clone(),
        };
        let in_memory = |(grid, header): (Grid, Header)| {
            let start = grid.start;
            (Rows::Grid(Rc::new(grid), start), header)
        };
        let (rows, header) = match origin.unpack()? {
            Content::Text(bytes) => {
                let (rows, header) = Delimited::open(&origin, bytes, expected)?;
                (Rows::Text(Box::new(rows)), header)
            }
            Content::Rds(bytes) => in_memory(rds::open(&origin, bytes)?),
            Content::Workbook(bytes) => in_memory(workbook::open(&origin, bytes, expected)?),
        };
        let expected = expected.iter().map(|&name| name.to_owned()).collect();
        Ok(Self::new(origin, expected, header, rows))
    }

    fn new(origin: Origin, expected: Vec<String>, header: Header, rows: Rows) -> Self {
        Self {
            habits: vec![Habits::default(); header.headings.len()],
            origin,
            expected,
            header,
            rows,
            suppressed_cells: Cell::new(0),
            data_rows: 0,
            remarks: 0,
            repeated_headers: 0,
        }
    }

    /// The same table from its first row, for looking ahead.
    pub(super) fn again(&self) -> Result<Self, ReadError> {
        let Origin {
            path,
            label,
            decoding,
        } = &self.origin;
        match &self.rows {
            Rows::Text(_) => {
                let expected: Vec<&str> = self.expected.iter().map(String::as_str).collect();
                Self::open(path, label, decoding, &expected)
            }
            Rows::Grid(grid, _) => {
                let rows = Rows::Grid(Rc::clone(grid), grid.start);
                Ok(Self::new(
                    self.origin.clone(),
                    Vec::new(),
                    self.header.clone(),
                    rows,
                ))
            }
        }
    }

    /// Returns every column, from left to right.
    pub fn columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.header.headings.len()).map(Column)
    }

    /// A column's heading as the file spells it.
    pub fn heading(&self, column: Column) -> &str {
        self.header
            .headings
            .get(column.0)
            .map_or("", String::as_str)
    }

    /// The cell above a column's heading, where a header has two rows.
    pub fn above_heading(&self, column: Column) -> &str {
        self.header.above.get(column.0).map_or("", String::as_str)
    }

    /// The column with this heading, whatever its letter case, spaces and punctuation.
    pub fn column(&self, name: &str) -> Result<Column, ReadError> {
        self.any_column(&[name])
    }

    /// The columns with these headings, which must all be there.
    pub fn require<const N: usize>(&self, names: [&str; N]) -> Result<[Column; N], ReadError> {
        let mut columns = [Column(0); N];
        for (column, name) in columns.iter_mut().zip(names) {
            *column = self.column(name)?;
        }
        Ok(columns)
    }

    /// The column with the first of these headings that the table has.
    pub fn any_column(&self, names: &[&str]) -> Result<Column, ReadError> {
        for name in names {
            if let Some(column) = self.optional_column(name)? {
                return Ok(column);
            }
        }
        Err(self.no_such_column(names))
    }

    /// Finds a column as [`Self::column`] does, but returns `None` if it is absent.
    pub fn optional_column(&self, name: &str) -> Result<Option<Column>, ReadError> {
        let wanted = key(name);
        let mut found: Vec<_> = self
            .columns()
            .filter(|&c| key(self.heading(c)) == wanted)
            .collect();
        if found.len() > 1 && found.iter().any(|&column| self.heading(column) == name) {
            found.retain(|&column| self.heading(column) == name);
        }
        if found.len() > 1 {
            let problem = format!("{} columns are called {}", found.len(), quoted(name));
            return Err(self.header_error(problem, "rename or remove all but one of them"));
        }
        Ok(found.pop())
    }

    /// The error for a table that has none of these headings.
    pub fn no_such_column(&self, names: &[&str]) -> ReadError {
        const LISTED: usize = 20;
        let likeness = |heading: &String| {
            let scores = names
                .iter()
                .map(|name| strsim::jaro_winkler(&key(name), &key(heading)));
            scores.fold(0.0, f64::max)
        };
        let mut headings: Vec<_> = self
            .header
            .headings
            .iter()
            .map(|h| (likeness(h), h))
            .collect();
        headings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let listed: Vec<_> = headings.iter().take(LISTED).map(|h| quoted(h.1)).collect();
        let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
        self.header_error(
            format!("there is no column {}", names.join(" or ")),
            format!(
                "check that this is the right file, with a header row; its columns, nearest first, are {}{}",
                listed.join(", "),
                if headings.len() > LISTED { ", …" } else { "" },
            ),
        )
    }

    /// Declares that a column holds whole numbers, so that `1.234` is in the thousands where
    /// nothing else in the file settles it.
    pub fn expect_whole(&mut self, column: Column) {
        if let Some(habits) = self.habits.get_mut(column.0) {
            habits.whole = true;
        }
    }

    /// Moves to the next row of data, and returns whether there is one.
    pub(super) fn find_next_row(&mut self) -> Result<bool, ReadError> {
        while self.advance()? {
            let filled = |index: &usize| self.cell(*index) != Value::EMPTY;
            let Some(first) = (0..self.width()).find(filled) else {
                continue;
            };
            let alone = !(first + 1..self.width()).any(|index| filled(&index));
            if first == 0 && matches!(self.cell(0), Value::Text(text) if is_remark(text, alone)) {
                self.remarks += 1;
            } else if self.repeats_header() {
                self.repeated_headers += 1;
            } else {
                self.check_width()?;
                self.data_rows += 1;
                return Ok(true);
            }
        }
        if self.data_rows == 0 {
            return Err(self.error(
                "has no rows below its header",
                "fetch or save the file again",
            ));
        }
        Ok(false)
    }

    /// What was passed over or assumed in the rows read so far.
    pub fn notes(&self) -> Vec<String> {
        let counted = [
            (self.remarks, "comments and footnotes passed over"),
            (self.repeated_headers, "repeats of the header passed over"),
            (
                self.suppressed_cells.get(),
                "suppressed cells read as `suppressed` says",
            ),
        ];
        let mut notes: Vec<_> = (counted.iter().filter(|(count, _)| *count > 0))
            .map(|(count, what)| format!("{what}: {count}"))
            .collect();
        if let Rows::Text(rows) = &self.rows
            && let Some(name) = rows.guessed_encoding()
        {
            notes.push(format!(
                "not UTF-8, so read as {name}; set `encoding` if that is wrong"
            ));
        }
        notes
    }

    /// An error about the file as a whole.
    pub fn error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        self.origin.error(problem, hint)
    }

    /// Returns an error about the header.
    pub fn header_error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        match self.header.line {
            0 => self.error(problem, hint),
            line => self.error(problem, hint).on_line(line),
        }
    }

    fn advance(&mut self) -> Result<bool, ReadError> {
        match &mut self.rows {
            Rows::Text(rows) => rows.advance(&self.origin),
            Rows::Grid(grid, line) => {
                *line += 1;
                Ok(*line <= grid.height)
            }
        }
    }

    fn repeats_header(&self) -> bool {
        let mut headings = self.header.headings.iter().enumerate();
        headings.all(|(index, heading)| self.cell(index) == Value::Text(heading))
    }

    /// A row of another width has lost or gained a separator, so its cells may have shifted.
    fn check_width(&self) -> Result<(), ReadError> {
        let (width, wanted) = (self.width(), self.header.headings.len());
        let overflows = (wanted..width).any(|index| self.cell(index) != Value::EMPTY);
        if self.separator().is_none() || (width >= wanted && !overflows) {
            return Ok(());
        }
        let hint = if overflows {
            "put quotes around any cell that holds the separator, and give each column a heading"
        } else {
            "add the missing cells; if the file was cut short, fetch it again"
        };
        let problem = format!("the header has {wanted} cells, but this row has {width}");
        Err(self.error(problem, hint).on_line(self.line()))
    }

    fn width(&self) -> usize {
        match &self.rows {
            Rows::Text(rows) => rows.width(),
            Rows::Grid(grid, _) => grid.columns.len(),
        }
    }

    pub(super) fn separator(&self) -> Option<u8> {
        match &self.rows {
            Rows::Text(rows) => Some(rows.separator),
            Rows::Grid(..) => None,
        }
    }

    pub(super) fn line(&self) -> u64 {
        match &self.rows {
            Rows::Text(rows) => rows.line,
            Rows::Grid(_, line) => *line as u64,
        }
    }

    pub(super) fn cell(&self, index: usize) -> Value<'_> {
        match &self.rows {
            Rows::Text(rows) => Value::Text(trimmed(rows.cell(index))),
            Rows::Grid(grid, line) => grid.cell(line - 1, index),
        }
    }
}

/// Whether a row that starts with `text` is prose. `alone` says that its other cells are empty.
fn is_remark(text: &str, alone: bool) -> bool {
    if text.starts_with("# ") {
        return true;
    }
    if !alone {
        return false;
    }
    let words = text
        .split_whitespace()
        .filter(|word| word.starts_with(char::is_alphabetic));
    let labelled = !text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(':');
    super::dates::spelling(text).is_none()
        && (text.starts_with(['#', '*', '`']) || labelled || words.count() >= 3)
}
