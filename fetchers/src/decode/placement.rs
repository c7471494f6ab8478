//! Finding a table where settings say that it stands: under a title, or on given lines.

use wildmatch::WildMatch;

use super::error::{ReadError, quoted};
use super::header::{Fit, Header};
use super::origin::Origin;
use super::rows::Rows;
use super::settings::Decoding;
use super::{limits, numbers};

/// A table's header, and the line on which its rows begin.
pub struct Placement {
    pub header: Header,
    pub first_line: u64,
}

/// A row that is not empty.
struct Line {
    number: u64,
    cells: Vec<String>,
}

/// A title that `section` matches, with the first rows of the table below it.
struct Section {
    title: String,
    line: u64,
    rows: Vec<Line>,
}

/// The parts of a file that could place its table.
#[derive(Default)]
struct Outline {
    /// The rows that could be the header, from the top or from `header_line`.
    top: Vec<Line>,
    titles: Vec<String>,
    sections: Vec<Section>,
}

pub fn is_set(decoding: &Decoding) -> bool {
    decoding.section.is_some() || decoding.header_line.is_some() || decoding.header_rows.is_some()
}

/// Places the table. `rows` must stand before the file's first line.
pub fn find(origin: &Origin, rows: Rows, expected: &[&str]) -> Result<Placement, ReadError> {
    let decoding = &origin.decoding;
    let mut outline = Outline::of(origin, rows)?;
    let Some(wanted) = &decoding.section else {
        return header_among(origin, &outline.top, expected).ok_or_else(|| no_header(origin));
    };
    let section = outline.take_section(origin, wanted)?;
    if decoding.header_line.is_none() {
        outline.top.retain(|line| line.number < section.line);
    }
    let own = (section.rows.len() == height(decoding)).then(|| under(&section.rows));
    let shared = header_among(origin, &outline.top, expected);
    let placement = match (own, shared) {
        (Some(own), Some(shared))
            if decoding.header_line.is_none()
                && is_header(&own.header, &shared.header, expected) =>
        {
            own
        }
        (_, Some(shared)) => shared,
        (Some(own), None) if decoding.header_line.is_none() => own,
        _ => return Err(no_header(origin)),
    };
    Ok(Placement {
        first_line: placement.first_line.max(section.line + 1),
        ..placement
    })
}

fn height(decoding: &Decoding) -> usize {
    decoding.header_rows.map_or(1, |rows| rows.get().into())
}

fn no_header(origin: &Origin) -> ReadError {
    origin.error(
        "has no header where `header_line`, `header_rows` and `section` put it",
        "set `header_line` to the line on which the header starts, as an editor or a spreadsheet numbers it",
    )
}

/// The placement of a table whose header is made of `lines`, of which there is at least one.
fn under(lines: &[Line]) -> Placement {
    let rows = Vec::from_iter(lines.iter().map(|line| line.cells.clone()));
    Placement {
        header: Header::joined(lines[0].number, &rows),
        first_line: lines[lines.len() - 1].number + 1,
    }
}

fn header_among(origin: &Origin, lines: &[Line], expected: &[&str]) -> Option<Placement> {
    let mut best: Option<(Fit, Placement)> = None;
    for lines in lines.windows(height(&origin.decoding)) {
        let placement = under(lines);
        let is_allowed = match origin.decoding.header_line {
            Some(line) => line == lines[0].number,
            // A title cannot be a header, nor the first row of one with an empty line below it.
            None => {
                let is_close = placement.first_line == lines[0].number + lines.len() as u64;
                is_close
                    && placement
                        .header
                        .headings
                        .iter()
                        .filter(|it| !it.is_empty())
                        .count()
                        > 1
            }
        };
        let fit = placement.header.fit(expected);
        if is_allowed && best.as_ref().is_none_or(|(most, _)| fit > *most) {
            best = Some((fit, placement));
        }
    }
    best.map(|(_, placement)| placement)
}

/// Whether a section starts with a header of its own, and not with data under the `shared` one.
fn is_header(own: &Header, shared: &Header, expected: &[&str]) -> bool {
    match (own.fit(expected).found, shared.fit(expected).found) {
        (0, 0) => {
            let has_number = own
                .headings
                .iter()
                .any(|cell| numbers::spelling(cell).is_some());
            !has_number || own.headings == shared.headings
        }
        (own, shared) => own >= shared,
    }
}

impl Outline {
    fn of(origin: &Origin, mut rows: Rows) -> Result<Self, ReadError> {
        let decoding = &origin.decoding;
        let start = decoding.header_line.unwrap_or(1);
        let top = start..=start.saturating_add((limits::TITLE_LINES + height(decoding)) as u64);
        let pattern = (decoding.section.as_ref())
            .map(|title| WildMatch::new_case_insensitive(&format!("{}*", title.trim())));
        let mut outline = Self::default();
        while rows.advance(origin)? && (pattern.is_some() || rows.line() <= *top.end()) {
            if rows.filled().next().is_none() {
                continue;
            }
            let line = || Line {
                number: rows.line(),
                cells: rows.cells(),
            };
            if top.contains(&rows.line()) {
                outline.top.push(line());
            }
            if let Some(title) = rows.title() {
                outline.add_title(title, rows.line(), pattern.as_ref());
            } else if let Some(section) = outline.sections.last_mut()
                && section.rows.len() < height(decoding)
            {
                section.rows.push(line());
            }
        }
        Ok(outline)
    }

    fn add_title(&mut self, title: &str, line: u64, wanted: Option<&WildMatch>) {
        if self.titles.len() < limits::TITLES {
            self.titles.push(title.to_owned());
        }
        if wanted.is_some_and(|wanted| wanted.matches(title))
            && self.sections.len() < limits::TITLES
        {
            self.sections.push(Section {
                title: title.to_owned(),
                line,
                rows: Vec::new(),
            });
        }
    }

    fn take_section(&mut self, origin: &Origin, wanted: &str) -> Result<Section, ReadError> {
        const BY_LINES: &str = "set `header_line` and `last_line` in place of `section`";
        let is_whole = |section: &Section| section.title.eq_ignore_ascii_case(wanted.trim());
        if self.sections.iter().any(is_whole) {
            self.sections.retain(is_whole);
        }
        if self.sections.len() > 1 {
            let lines = Vec::from_iter(self.sections.iter().map(|it| it.line.to_string()));
            let problem = format!(
                "the titles on lines {} all start with {}",
                lines.join(", "),
                quoted(wanted)
            );
            return Err(origin.error(problem, format!("give more of the title, or {BY_LINES}")));
        }
        let problem = format!("has no title that starts with {}", quoted(wanted));
        match self.sections.pop() {
            Some(section) => {
                origin.chose("section", &section.title, self.titles.clone());
                Ok(section)
            }
            None if self.titles.is_empty() => {
                let hint =
                    format!("a title is a row with one cell, and this file has none; {BY_LINES}");
                Err(origin.error(problem, hint))
            }
            None => Err(origin.undecided(problem, "section", self.titles.clone())),
        }
    }
}
