//! Finding the header among title lines, and a column among the headings.

use super::words::trimmed;

/// A table's headings, and the row above them.
#[derive(Clone, Default)]
pub struct Header {
    pub line: u64,
    pub headings: Vec<String>,
    pub above: Vec<String>,
    /// The rows that the headings were joined from, as the file has them, or the one row itself.
    pub rows: Vec<Vec<String>>,
}

/// This stands between the parts of a heading that comes from several rows.
pub const JOINT: &str = " / ";

impl Header {
    pub fn new(line: u64, headings: &[String], above: &[String]) -> Self {
        let tidy = |cells: &[String]| cells.iter().map(|c| trimmed(c).to_owned()).collect();
        let mut headings: Vec<String> = tidy(headings);
        while headings.last().is_some_and(String::is_empty) {
            headings.pop();
        }
        Self {
            line,
            rows: vec![headings.clone()],
            headings,
            above: tidy(above),
        }
    }

    /// Joins the cells of each column. In all rows but the last, a cell also stands above the
    /// columns to its right, up to the next cell in its own row or a higher one.
    pub fn joined(line: u64, rows: &[Vec<String>]) -> Self {
        let rows: Vec<_> = (rows.iter())
            .map(|cells| Self::new(line, cells, &[]).headings)
            .collect();
        let mut in_force = vec![""; rows.len()];
        let mut headings = Vec::new();
        for column in 0..rows.iter().map(Vec::len).max().unwrap_or(0) {
            let mut starts_group = false;
            for (level, cells) in rows.iter().enumerate() {
                let cell = cells.get(column).map_or("", String::as_str);
                starts_group |= !cell.is_empty() || level + 1 == rows.len();
                if starts_group {
                    in_force[level] = cell;
                }
            }
            let has_own_cell =
                (rows.iter()).any(|cells| cells.get(column).is_some_and(|cell| !cell.is_empty()));
            let parts = in_force
                .iter()
                .filter(|part| has_own_cell && !part.is_empty());
            headings.push(Vec::from_iter(parts.copied()).join(JOINT));
        }
        Self {
            line,
            headings,
            above: Vec::new(),
            rows,
        }
    }

    /// How well this header serves, counting also the cells that were joined into its headings.
    pub fn fit(&self, expected: &[&str]) -> Fit {
        let mut cells = self.headings.clone();
        cells.extend(self.rows.last().into_iter().flatten().cloned());
        Fit {
            found: Fit::of(&cells, expected).found,
            ..Fit::of(&self.headings, &[])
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
        let is_filled = |cell: &&String| !trimmed(cell).is_empty();
        Self {
            found: (expected.iter())
                .filter(|name| keys.contains(&key(name)))
                .count(),
            // R and pandas leave the first column, which names the rows, without a heading.
            width: cells.iter().filter(is_filled).count()
                + usize::from(
                    matches!(cells, [first, second, _, ..] if !is_filled(&first) && is_filled(&second)),
                ),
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

/// The name of the column at `index` if it has no heading, after its letters in a spreadsheet.
pub fn stand_in(index: usize) -> String {
    let mut letters = String::new();
    let mut rest = index + 1;
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("column {letters}")
}
