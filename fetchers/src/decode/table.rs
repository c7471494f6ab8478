//! A table's header and its stream of rows, from one file or from several.

use std::cell::{Cell, OnceCell};
use std::path::Path;
use std::rc::Rc;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::columns::Slot;
use super::error::{ReadError, Start, listed, quoted};
use super::file_set::FileSet;
use super::grid::Value;
use super::header::{key, stand_in};
use super::origin::{FETCH_AGAIN, Format, NamedFile};
use super::part::{Part, Tally};
use super::rows::Rows;
use super::settings::{DateOrder, DecimalMark, Decoding};
use super::times::Zone;

/// A column of the table that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Column(pub(super) usize);

/// A table in any format that flow reads, from one file or from several. Text is streamed.
pub struct Table {
    set: Rc<FileSet>,
    /// The file that is being read.
    pub(super) part: Part,
    /// There is one start for each file so far, so the last is that of `part`.
    starts: Vec<Start>,
    /// What the files before `part` have added up to.
    tally: Tally,
    earlier_rows: u64,
    /// The names of those of several files that have only a header.
    without_rows: Vec<String>,
    /// A column that was read in the current row, although its file lacks it.
    absent: Cell<Option<Column>>,
    looks_ahead: bool,
    pub(super) habits: Vec<Habits>,
    pub(super) suppressed_cells: Cell<u64>,
}

/// What a column's cells have shown so far about how they are spelled.
#[derive(Clone, Default)]
pub(super) struct Habits {
    pub decimal: Cell<Option<DecimalMark>>,
    pub date_order: Cell<Option<DateOrder>>,
    pub zone: OnceCell<Zone>,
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
        Self::open_files(&[NamedFile::new(path, label)], label, decoding, expected)
    }

    /// Opens several files as one table, which has every column that any of them has.
    pub fn open_files(
        files: &[NamedFile],
        label: &str,
        decoding: &Decoding,
        expected: &[&str],
    ) -> Result<Self, ReadError> {
        let (set, first) = FileSet::new(files, label, decoding, expected)?;
        Ok(Self::new(Rc::new(set), first))
    }

    fn new(set: Rc<FileSet>, part: Part) -> Self {
        Self {
            habits: vec![Habits::default(); set.headings.names.len()],
            starts: vec![Start {
                file: part.origin.label.clone(),
                lines_before: 0,
            }],
            set,
            part,
            tally: Tally::default(),
            earlier_rows: 0,
            without_rows: Vec::new(),
            absent: Cell::new(None),
            looks_ahead: false,
            suppressed_cells: Cell::new(0),
        }
    }

    /// The same table from its first row, for looking ahead.
    pub(super) fn again(&self) -> Result<Self, ReadError> {
        let part = match self.part.again().filter(|_| self.starts.len() == 1) {
            Some(part) => part,
            None => self.set.open(0, self.part.origin.allows_ragged_rows)?,
        };
        Ok(Self {
            looks_ahead: true,
            ..Self::new(Rc::clone(&self.set), part)
        })
    }

    /// Starts the table again, and from now on gives rows with too few or too many cells instead
    /// of refusing them. The reader must then ask each row [whether it is one](super::Row::is_ragged).
    pub fn allow_ragged_rows(&mut self) -> Result<(), ReadError> {
        if self.part.rows.separator().is_some() || self.set.files.len() > 1 {
            *self = Self::new(Rc::clone(&self.set), self.set.open(0, true)?);
        }
        Ok(())
    }

    pub(super) fn decoding(&self) -> &Decoding {
        &self.part.origin.decoding
    }

    /// How the file that is being read was saved.
    pub fn format(&self) -> Format {
        let mut format = self.part.format();
        if let Some(archive) = self.set.archive.clone() {
            format.packing.splice(..0, archive.packing);
            format.choices.splice(..0, archive.choices);
        }
        format
    }

    /// The names of the table's files, in the order in which they are read.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.set.files.iter().map(|file| &*file.origin.file.name)
    }

    /// The line on which the header starts, unless the format names its columns itself.
    pub fn header_line(&self) -> Option<u64> {
        Some(self.part.header.line).filter(|&line| line > 0)
    }

    /// Returns every column, from left to right.
    pub fn columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.set.headings.names.len()).map(Column)
    }

    /// A column's heading as the file spells it, or as `rename` does.
    pub fn heading(&self, column: Column) -> &str {
        let names = &self.set.headings.names;
        names.get(column.0).map_or("", String::as_str)
    }

    /// What settings call a column: its heading or, if it has none, a name such as `column B`.
    pub fn name(&self, column: Column) -> String {
        match self.heading(column) {
            "" => stand_in(column.0),
            heading => heading.to_owned(),
        }
    }

    /// The cell above a column's heading, where a header has two rows.
    pub fn above_heading(&self, column: Column) -> &str {
        match self.slots().get(column.0) {
            Some(&Slot::At(index)) => self.part.header.above.get(index).map_or("", String::as_str),
            _ => "",
        }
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
        let found = (self.set.headings).find(name, self.part.header.rows.len() > 1);
        if let [first, _, ..] = found[..] {
            let problem = format!("{} columns are called {}", found.len(), quoted(name));
            let hint = format!(
                r#"give the one to read a name of its own, as in `rename = {{ "{}" = "NEW" }}`, and use that; if the header has two rows, set `header_rows` to 2"#,
                stand_in(first)
            );
            return Err(self.header_error(problem, hint));
        }
        Ok(found.first().copied().map(Column))
    }

    /// The error for a table that has none of these headings.
    pub fn no_such_column(&self, names: &[&str]) -> ReadError {
        let likeness = |heading: &String| {
            let scores = names
                .iter()
                .map(|name| strsim::jaro_winkler(&key(name), &key(heading)));
            scores.fold(0.0, f64::max)
        };
        let mut headings = Vec::from_iter(self.columns().map(|column| self.name(column)));
        headings.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
        let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
        self.header_error(
            format!("there is no column {}", names.join(" or ")),
            format!(
                "check with `flow inspect` that this is the right file and header; its columns, nearest first, are {}",
                listed(&headings)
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
        self.check_columns_were_there()?;
        while !self.part.find_next_row()? {
            if self.part.data_rows == 0 && self.set.files.len() > 1 {
                self.doubt_file_without_rows()?;
            }
            if self.starts.len() == self.set.files.len() {
                return match self.earlier_rows + self.part.data_rows {
                    0 => Err(self.error("has no rows below its header", FETCH_AGAIN)),
                    _ => Ok(false),
                };
            }
            self.open_next_file()?;
        }
        Ok(true)
    }

    /// One of several files may have no rows because it was cut short, or is a server's message.
    /// It is refused unless it has the table's header, and is warned of even then.
    fn doubt_file_without_rows(&mut self) -> Result<(), ReadError> {
        let mut expected = self.set.expected_columns();
        if expected.any(|index| self.slots()[index] == Slot::Absent) && !self.looks_ahead {
            let problem = format!(
                "has no rows, and lacks the header that other files of {} have",
                self.set.label
            );
            let hint = format!(
                "{FETCH_AGAIN}; if it is no part of the table, leave it out with a narrower pattern"
            );
            return Err(self.part.origin.error(problem, hint));
        }
        let name = &self.part.origin.file.name;
        if self.without_rows.last() != Some(name) {
            self.without_rows.push(name.clone());
        }
        Ok(())
    }

    fn open_next_file(&mut self) -> Result<(), ReadError> {
        let next = (self.set).open(self.starts.len(), self.part.origin.allows_ragged_rows)?;
        self.starts.push(Start {
            file: next.origin.label.clone(),
            lines_before: self.line(),
        });
        let done = std::mem::replace(&mut self.part, next);
        done.add_to(&mut self.tally);
        self.earlier_rows += done.data_rows;
        Ok(())
    }

    /// Refuses a file that lacks a column which has been read, since it would pass for empty cells.
    pub(super) fn check_columns_were_there(&self) -> Result<(), ReadError> {
        let Some(column) = self.absent.get().filter(|_| !self.looks_ahead) else {
            return Ok(());
        };
        let name = quoted(&self.name(column));
        Err(self.part.origin.error(
            format!("has no column {name}, which other files of {} have", self.set.label),
            format!(
                r#"if this file calls it otherwise, set `rename = {{ "ITS HEADING" = {name} }}`; only if it has no such figures, list the column in `optional_columns`; if it is no part of the table, leave it out with a narrower pattern; its columns are {}"#,
                listed(&self.part.header.headings)
            ),
        ))
    }

    /// What was passed over, assumed or doubted in the rows read so far.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let (mut tally, files) = (self.tally.clone(), self.set.files.len() as u64);
        self.part.add_to(&mut tally);
        let mut found = tally.diagnostics;
        let zones = self.habits.iter().filter_map(|habits| habits.zone.get());
        found.extend(zones.filter_map(|zone| zone.assumption.clone()));
        if files == 1 && matches!(&self.part.rows, Rows::Grid(grid, _) if grid.has_next_page) {
            found.push(Diagnostic::doubt(
                "the JSON names a next page, so it may hold only some of the rows; save every page \
                 in one folder, and give that as `path`",
            ));
        }
        if !self.without_rows.is_empty() {
            found.push(Diagnostic::doubt(format!(
                "these files have a header but no rows, so check that they were not cut short: {}",
                listed(&self.without_rows)
            )));
        }
        let (files, suppressed) = (
            if files > 1 { files } else { 0 },
            self.suppressed_cells.get(),
        );
        let counts = [
            ("comments and footnotes passed over", tally.comments),
            ("files read as one table", files),
            ("repeats of the header passed over", tally.repeated_headers),
            ("suppressed cells read as `suppressed` says", suppressed),
        ];
        let counts = counts.into_iter().filter(|&(_, count)| count > 0);
        found
            .extend(counts.map(|(what, count)| Diagnostic::info(Kind::Assumed, what).times(count)));
        found.sort_by_cached_key(ToString::to_string);
        found.dedup();
        found
    }

    /// The sentences of those [`Self::diagnostics`] that are no warnings.
    pub fn notes(&self) -> Vec<String> {
        self.sentences(false)
    }

    /// The sentences of the others.
    pub fn warnings(&self) -> Vec<String> {
        self.sentences(true)
    }

    fn sentences(&self, of_warnings: bool) -> Vec<String> {
        let wanted = self
            .diagnostics()
            .into_iter()
            .filter(|it| it.warns() == of_warnings);
        wanted.map(|it| it.to_string()).collect()
    }

    /// An error about the table as a whole. [`ReadError::on_line`] places it on a row's line.
    pub fn error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        // Rows that repeat are then no parts to be added, whatever the reader's own hint says.
        let hint = match self.part.advice_on_stacking() {
            Some(advice) => format!("{advice}; otherwise {}", hint.into()),
            None => hint.into(),
        };
        ReadError::new(&self.set.label, problem, hint).among(&self.starts)
    }

    /// Returns an error about the header.
    pub fn header_error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        match self.header_line() {
            None => self.error(problem, hint),
            Some(line) => self
                .error(problem, hint)
                .on_line(self.lines_before() + line),
        }
    }

    /// Names a row's line for a message: `line 7`, and of several files also the file.
    pub fn place(&self, line: u64) -> String {
        match Start::of(line, &self.starts).filter(|_| self.set.files.len() > 1) {
            Some(start) => format!("line {} of {}", line - start.lines_before, start.file),
            None => format!("line {line}"),
        }
    }

    fn lines_before(&self) -> u64 {
        self.starts.last().map_or(0, |start| start.lines_before)
    }

    pub(super) fn line(&self) -> u64 {
        self.lines_before() + self.part.rows.line()
    }

    fn slots(&self) -> &[Slot] {
        &self.set.files[self.starts.len() - 1].slots
    }

    pub(super) fn cell(&self, index: usize) -> Value<'_> {
        match self.slots().get(index) {
            Some(&Slot::At(index)) => self.part.rows.cell(index),
            Some(Slot::Same(text)) => Value::Text(text),
            Some(Slot::Absent) => {
                self.absent.set(Some(Column(index)));
                Value::EMPTY
            }
            Some(Slot::Empty) | None => Value::EMPTY,
        }
    }
}
