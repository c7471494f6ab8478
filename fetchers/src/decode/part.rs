//! One file of a table: its rows of data, without titles, footnotes and repeats of the header.

use std::rc::Rc;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::error::{ReadError, quoted};
use super::grid::Value;
use super::header::Header;
use super::origin::{Format, Origin};
use super::rows::Rows;
use super::{dates, limits, placement};

pub struct Part {
    pub origin: Origin,
    pub header: Header,
    pub rows: Rows,
    first_line: u64,
    pub data_rows: u64,
    pub comments: u64,
    pub repeated_headers: u64,
    /// The last title since the last row of data.
    title: Option<String>,
    /// The titles of further tables that stand below the first and have the same header.
    pub stacked: Vec<String>,
    /// This says where the rows of a `section` ended.
    end: Option<String>,
    /// The fault of the last row of data, if it was too short and was passed on all the same.
    short_row: Option<ReadError>,
}

/// What was passed over or assumed in the files so far.
#[derive(Clone, Default)]
pub struct Tally {
    pub comments: u64,
    pub repeated_headers: u64,
    pub diagnostics: Vec<Diagnostic>,
}

impl Part {
    pub fn open(origin: &Origin, expected: &[&str]) -> Result<Self, ReadError> {
        let origin = origin.clone();
        let (mut rows, mut header) = Rows::open(&origin, expected)?;
        let mut first_line = 0;
        if placement::is_set(&origin.decoding) {
            if header.line == 0 {
                let hint = "remove `section`, `header_line` and `header_rows`, which are for text and sheets";
                return Err(origin.error("names its columns itself, and has no header rows", hint));
            }
            let scout = rows.rewound(&origin, expected)?;
            rows = rows.rewound(&origin, expected)?;
            let placement = placement::find(&origin, scout, expected)?;
            (header, first_line) = (placement.header, placement.first_line);
        }
        Ok(Self::new(origin, header, rows, first_line))
    }

    fn new(origin: Origin, header: Header, rows: Rows, first_line: u64) -> Self {
        Self {
            origin,
            header,
            rows,
            first_line,
            data_rows: 0,
            comments: 0,
            repeated_headers: 0,
            title: None,
            stacked: Vec::new(),
            end: None,
            short_row: None,
        }
    }

    /// The same file from its first row, if it is in memory and need not be opened again.
    pub fn again(&self) -> Option<Self> {
        let Rows::Grid(grid, _) = &self.rows else {
            return None;
        };
        let start = if self.first_line > 0 { 0 } else { grid.start };
        let rows = Rows::Grid(Rc::clone(grid), start);
        Some(Self::new(
            self.origin.clone(),
            self.header.clone(),
            rows,
            self.first_line,
        ))
    }

    /// Moves to the next row of data, and returns whether there is one.
    pub fn find_next_row(&mut self) -> Result<bool, ReadError> {
        let last_line = self.origin.decoding.last_line.unwrap_or(u64::MAX);
        while self.end.is_none() && self.rows.advance(&self.origin)? {
            if self.rows.line() > last_line {
                self.end = Some(format!(
                    "rows below line {last_line} are left out, as `last_line` says"
                ));
            } else if self.rows.line() >= self.first_line && self.is_data() {
                self.check_width()?;
                self.data_rows += 1;
                self.title = None;
                return Ok(true);
            }
        }
        // A short row at the very end is no slip in one record, but a file that was cut.
        self.short_row.take().map_or(Ok(false), Err)
    }

    /// Whether the current row holds data. Any other row is counted, and may end a section.
    fn is_data(&mut self) -> bool {
        let (first, is_alone) = {
            let mut filled = self.rows.filled();
            (filled.next(), filled.next().is_none())
        };
        if first.is_none() {
            return false;
        }
        // Formats that name their columns themselves have no titles.
        let may_be_title = is_alone && self.header.line > 0;
        let title = may_be_title
            .then(|| self.rows.title())
            .flatten()
            .map(str::to_owned);
        let repeats_header = self.repeats_header();
        if self.origin.decoding.section.is_some() && (title.is_some() || repeats_header) {
            if self.data_rows > 0 {
                let next = title.as_deref().map_or("a header".to_owned(), quoted);
                self.end = Some(format!(
                    "the section ends at {next} on line {}",
                    self.rows.line()
                ));
            }
            return false;
        }
        if matches!(self.rows.cell(0), Value::Text(text) if is_comment(text, is_alone)) {
            self.comments += 1;
            self.title = title;
        } else if repeats_header {
            self.repeated_headers += 1;
            if self.data_rows > 0 && self.stacked.len() < limits::TITLES {
                self.stacked.extend(self.title.take());
            }
        } else {
            return true;
        }
        false
    }

    fn repeats_header(&self) -> bool {
        let is = |(index, heading): (usize, &String)| self.rows.cell(index) == Value::Text(heading);
        (self.header.rows.iter()).any(|cells| !cells.is_empty() && cells.iter().enumerate().all(is))
    }

    /// A row of another width has lost or gained a separator, so its cells may have shifted.
    pub fn is_ragged(&self) -> bool {
        let (width, wanted) = (self.rows.width(), self.header.headings.len());
        let overflows = (wanted..width).any(|index| self.rows.cell(index) != Value::EMPTY);
        self.rows.separator().is_some() && (width < wanted || overflows)
    }

    fn check_width(&mut self) -> Result<(), ReadError> {
        self.short_row = None;
        if !self.is_ragged() {
            return Ok(());
        }
        let (width, wanted) = (self.rows.width(), self.header.headings.len());
        let hint = match (width > wanted, self.rows.title()) {
            (true, _) => {
                "put quotes around any cell that holds the separator, and give each column a heading"
            }
            (false, Some(_)) => {
                "if it is the title of another table, set `section` to the title of the one to read; if the file was cut short, fetch it again"
            }
            (false, None) => "add the missing cells; if the file was cut short, fetch it again",
        };
        let problem = format!("the header has {wanted} cells, but this row has {width}");
        let error = self.origin.error(problem, hint).on_line(self.rows.line());
        if !self.origin.allows_ragged_rows {
            return Err(error);
        }
        self.short_row = (width < wanted).then_some(error);
        Ok(())
    }

    pub fn format(&self) -> Format {
        let mut format = self.origin.format.borrow().clone();
        if let Rows::Text(rows) = &self.rows {
            format.encoding = (rows.code_page.name().or(format.encoding)).or(Some("UTF-8"));
        }
        format
    }

    /// The next step for a file that turned out to hold several tables, if this one did.
    pub fn advice_on_stacking(&self) -> Option<String> {
        let title = self.stacked.first()?;
        Some(format!(
            "another table stands below the first, under the title {}; to read only one, set `section` to the start of its title",
            quoted(title)
        ))
    }

    pub fn add_to(&self, tally: &mut Tally) {
        tally.comments += self.comments;
        tally.repeated_headers += self.repeated_headers;
        let found = &mut tally.diagnostics;
        found.extend((self.end.iter()).map(|text| Diagnostic::info(Kind::EXCLUDED, text)));
        match &self.rows {
            Rows::Text(rows) => found.extend(rows.code_page.assumption()),
            Rows::Grid(grid, _) => found.extend(grid.diagnostics.iter().cloned()),
        }
        let stacked =
            |advice| Diagnostic::doubt(format!("several tables were read as one: {advice}"));
        found.extend(self.advice_on_stacking().map(stacked));
    }
}

/// Whether a row that starts with `text` is prose. `alone` says that its other cells are empty.
fn is_comment(text: &str, alone: bool) -> bool {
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
    dates::spelling(text).is_none()
        && (text.starts_with(['#', '*', '`']) || labelled || words.count() >= 3)
}
