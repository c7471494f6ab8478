//! Turning the records at the end of a path into rows, with the values that stand around them.

use std::collections::HashMap;

use super::path::{self, EACH};
use super::tree::{Field, Json};
use crate::decode::error::{ReadError, quoted};
use crate::decode::grid::{Cells, Grid, Stored};
use crate::decode::header::Header;
use crate::decode::limits;
use crate::decode::origin::Origin;

/// This stands in the cell of a list that the path does not go into.
const LIST: &str = "(a list)";

pub struct Flattening<'a> {
    origin: &'a Origin,
    /// The paths to offer if the one in use leads nowhere.
    options: &'a [String],
    headings: Vec<String>,
    index: HashMap<String, usize>,
    columns: Vec<Vec<Stored>>,
    height: usize,
    /// The cells of the next row, each with its column. Outer values come first, so that a
    /// record's own value replaces one of the same name.
    pending: Vec<(usize, Stored)>,
    /// How many steps of the path so far have gone through every key.
    keys_taken: usize,
    /// How many records lacked a key of the path, and so gave no rows.
    pub without_rows: u64,
}

impl<'a> Flattening<'a> {
    pub fn new(origin: &'a Origin, options: &'a [String]) -> Self {
        Self {
            origin,
            options,
            headings: Vec::new(),
            index: HashMap::new(),
            columns: Vec::new(),
            height: 0,
            pending: Vec::new(),
            keys_taken: 0,
            without_rows: 0,
        }
    }

    pub fn finish(self) -> (Grid, Header) {
        let grid = Grid {
            columns: self.columns.into_iter().map(Cells::Mixed).collect(),
            height: self.height,
            ..Grid::default()
        };
        (grid, Header::new(0, &self.headings, &[]))
    }

    /// Adds the rows that `path` leads to from `value`. A list on the way is gone through.
    pub fn follow(&mut self, value: &Json, path: &[String]) -> Result<(), ReadError> {
        let before = self.pending.len();
        match (value, path) {
            (Json::List(items), []) => self.records(items)?,
            (Json::List(items), [step, rest @ ..]) => {
                let path = if step == EACH { rest } else { path };
                items.iter().try_for_each(|item| self.follow(item, path))?;
            }
            (Json::Object(fields), []) => self.columns_or_record(fields)?,
            (Json::Object(fields), [step, rest @ ..]) => match self.key_heading(step) {
                Some(heading) => self.each_key(fields, &heading, rest)?,
                None => self.one_key(fields, step, rest)?,
            },
            _ => self.without_rows += 1,
        }
        self.pending.truncate(before);
        Ok(())
    }

    /// The column for the keys, if the step goes through all of them.
    fn key_heading(&self, step: &str) -> Option<String> {
        match (step, self.keys_taken) {
            (EACH, 0) => Some("key".to_owned()),
            (EACH, taken) => Some(format!("key {}", taken + 1)),
            _ => Some(step.strip_prefix('{')?.strip_suffix('}')?.to_owned()),
        }
    }

    fn each_key(
        &mut self,
        fields: &[Field],
        heading: &str,
        rest: &[String],
    ) -> Result<(), ReadError> {
        let has_only_cells = fields.iter().all(|field| field.value.is_cell());
        let is_entry = |field: &&Field| {
            has_only_cells || !(field.value.is_cell() || field.value.as_column().is_some())
        };
        self.surround(fields.iter().filter(|field| !is_entry(field)))?;
        self.keys_taken += 1;
        for Field { key, value } in fields.iter().filter(is_entry) {
            let before = self.pending.len();
            self.put(heading, &Json::Text((**key).into()))?;
            if has_only_cells && rest.is_empty() {
                self.put("value", value)?;
                self.end_row()?;
            } else {
                self.follow(value, rest)?;
            }
            self.pending.truncate(before);
        }
        self.keys_taken -= 1;
        Ok(())
    }

    fn one_key(&mut self, fields: &[Field], step: &str, rest: &[String]) -> Result<(), ReadError> {
        self.surround(fields.iter().filter(|field| *field.key != *step))?;
        let mut found = fields.iter().filter(|field| *field.key == *step).peekable();
        self.without_rows += u64::from(found.peek().is_none());
        found.try_for_each(|field| self.follow(&field.value, rest))
    }

    /// Gives the plain values beside the path to every row below it.
    fn surround<'f>(&mut self, fields: impl Iterator<Item = &'f Field>) -> Result<(), ReadError> {
        fields
            .filter(|field| {
                !matches!(field.value, Json::List(_)) && !path::holds_table(&field.value)
            })
            .try_for_each(|field| self.put(&field.key, &field.value))
    }

    /// Adds a row for each record, or for each list below a first list of headings.
    fn records(&mut self, items: &[Json]) -> Result<(), ReadError> {
        let headings = items.first().and_then(Json::as_column);
        for item in &items[usize::from(headings.is_some())..] {
            let before = self.pending.len();
            match (item, headings) {
                (Json::Object(fields), None) => self.put_fields("", fields)?,
                (Json::List(cells), Some(headings)) if cells.len() == headings.len() => {
                    for (heading, cell) in headings.iter().zip(cells) {
                        let Json::Text(heading) = heading else {
                            return Err(self.no_table("its first list holds no headings"));
                        };
                        self.put(heading, cell)?;
                    }
                }
                _ => {
                    let problem =
                        format!("its row {} is no record like the others", self.height + 1);
                    return Err(self.no_table(&problem));
                }
            }
            self.end_row()?;
            self.pending.truncate(before);
        }
        Ok(())
    }

    /// Adds the rows of lists that stand side by side, or else the object as one row.
    fn columns_or_record(&mut self, fields: &[Field]) -> Result<(), ReadError> {
        let is_indexed = path::is_indexed_columns(fields);
        let mut columns: Vec<(&str, Vec<&Json>)> = Vec::new();
        for Field { key, value } in fields {
            match value {
                Json::List(cells) if cells.iter().all(Json::is_cell) => {
                    columns.push((key, cells.iter().collect()))
                }
                Json::Object(rows) if is_indexed => {
                    columns.push((key, rows.iter().map(|row| &row.value).collect()))
                }
                _ => self.put(key, value)?,
            }
        }
        let Some((first, height)) = columns.first().map(|(key, cells)| (*key, cells.len())) else {
            return self.end_row();
        };
        if let Some((key, cells)) = columns.iter().find(|(_, cells)| cells.len() != height) {
            let problem = format!(
                "the list {} has {height} values, but {} beside it has {}",
                quoted(first),
                quoted(key),
                cells.len()
            );
            return Err(self.origin.error(
                problem,
                "give the lists the same length, with null for a missing value",
            ));
        }
        for row in 0..height {
            let before = self.pending.len();
            (columns.iter()).try_for_each(|(key, cells)| self.put(key, cells[row]))?;
            self.end_row()?;
            self.pending.truncate(before);
        }
        Ok(())
    }

    fn put_fields(&mut self, prefix: &str, fields: &[Field]) -> Result<(), ReadError> {
        for (index, Field { key, value }) in fields.iter().enumerate() {
            // Only near keys are compared, so that a huge object takes no quadratic time.
            if fields[index.saturating_sub(200)..index]
                .iter()
                .any(|field| field.key == *key)
            {
                let error = self.origin.error(
                    format!("a record has the key {} twice", quoted(key)),
                    "remove or rename one of them",
                );
                return Err(error.on_line(self.height as u64 + 1));
            }
            match prefix {
                "" => self.put(key, value)?,
                _ => self.put(&format!("{prefix}.{key}"), value)?,
            }
        }
        Ok(())
    }

    fn put(&mut self, heading: &str, value: &Json) -> Result<(), ReadError> {
        let cell = match value {
            Json::Text(text) => Stored::Text(text.clone()),
            Json::Number(number) => Stored::Number(*number),
            Json::List(_) => Stored::Text(LIST.into()),
            Json::Object(fields) => return self.put_fields(heading, fields),
        };
        let column = self.index.get(heading).copied().unwrap_or_else(|| {
            self.index.insert(heading.to_owned(), self.headings.len());
            self.headings.push(heading.to_owned());
            self.columns.push(Vec::new());
            self.columns.len() - 1
        });
        self.pending.push((column, cell));
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), ReadError> {
        self.height += 1;
        if self.height.saturating_mul(self.columns.len()) > limits::SHEET_CELLS {
            let problem = format!("holds more than the limit of {} cells", limits::SHEET_CELLS);
            return Err(self.origin.error(
                problem,
                "use the publisher's CSV file, or keep only the rows you need",
            ));
        }
        for (column, cell) in &self.pending {
            let cells = &mut self.columns[*column];
            cells.resize(self.height, Stored::Text(Default::default()));
            cells[self.height - 1] = cell.clone();
        }
        Ok(())
    }

    pub fn no_table(&self, why: &str) -> ReadError {
        let problem = format!("is JSON, but {why}");
        match self.options {
            [] => self.origin.error(problem, "check that it is the data and not an error message; the rows must be a list of records, or lists side by side"),
            options => self.origin.undecided(problem, "records", options.to_vec()),
        }
    }
}
