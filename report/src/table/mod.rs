//! Result tables: built row by row, written as CSV and as Parquet.

mod csv;
mod frame;
mod stack;

use flow_models::interval::Interval;
use jiff::civil::Date;

pub use self::csv::spreadsheet_text;
pub use self::stack::stack_parquet;

/// The `age_group` of a row for all ages together.
pub const ALL_AGES: &str = "all";

/// One value of a row.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    Text(&'a str),
    Date(Date),
    /// NaN stands for a missing value.
    Number(f64),
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Date,
    Number,
}

#[derive(Clone, Debug)]
enum Values {
    /// Text is kept as runs of equal values with their lengths, because most text columns repeat a
    /// country or an age for many rows.
    Text(Vec<(String, usize)>),
    Date(Vec<Date>),
    Number(Vec<f64>),
}

impl Values {
    fn cells(&self) -> Box<dyn Iterator<Item = Cell<'_>> + '_> {
        match self {
            Self::Text(runs) => Box::new(expand(runs).map(Cell::Text)),
            Self::Date(dates) => Box::new(dates.iter().copied().map(Cell::Date)),
            Self::Number(numbers) => Box::new(numbers.iter().copied().map(Cell::Number)),
        }
    }
}

/// A tidy table whose columns keep their types even when it has no rows.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<(String, Values)>,
    rows: usize,
}

impl Table {
    pub fn new(columns: &[(&str, Kind)]) -> Self {
        let empty = |&(name, kind): &(&str, Kind)| {
            let values = match kind {
                Kind::Text => Values::Text(Vec::new()),
                Kind::Date => Values::Date(Vec::new()),
                Kind::Number => Values::Number(Vec::new()),
            };
            (name.to_owned(), values)
        };
        Self {
            columns: columns.iter().map(empty).collect(),
            rows: 0,
        }
    }

    /// # Panics
    /// If the cells do not match the columns, which no input can cause.
    pub fn push(&mut self, row: &[Cell<'_>]) {
        self.push_parts(row, &[]);
    }

    /// Adds a row to a table whose columns were made by [`with_intervals`]. The estimate is rounded
    /// to `digits` significant digits, if that is given.
    pub fn push_estimate(&mut self, keys: &[Cell<'_>], value: Interval, digits: Option<i32>) {
        let round = |value| digits.map_or(value, |digits| significant(value, digits));
        self.push_parts(
            keys,
            &[value.median, value.lower, value.upper].map(|value| Cell::Number(round(value))),
        );
    }

    fn push_parts(&mut self, start: &[Cell<'_>], end: &[Cell<'_>]) {
        assert_eq!(
            start.len() + end.len(),
            self.columns.len(),
            "one cell for each column"
        );
        for ((name, values), cell) in self.columns.iter_mut().zip(start.iter().chain(end)) {
            match (values, *cell) {
                (Values::Text(runs), Cell::Text(text)) => match runs.last_mut() {
                    Some((last, length)) if last == text => *length += 1,
                    _ => runs.push((text.to_owned(), 1)),
                },
                (Values::Date(dates), Cell::Date(date)) => dates.push(date),
                (Values::Number(numbers), Cell::Number(number)) => numbers.push(number),
                _ => panic!("a cell of the wrong kind for column {name}"),
            }
        }
        self.rows += 1;
    }

    /// Gives one JSON object for each row.
    pub fn to_json(&self) -> Vec<serde_json::Map<String, serde_json::Value>> {
        let mut rows = vec![serde_json::Map::new(); self.rows];
        for (name, values) in &self.columns {
            for (row, cell) in rows.iter_mut().zip(values.cells()) {
                let value = match cell {
                    Cell::Text(text) => text.into(),
                    Cell::Date(date) => date.to_string().into(),
                    Cell::Number(number) => number.into(),
                };
                row.insert(name.clone(), value);
            }
        }
        rows
    }

    /// Adds a last column with the same text in every row.
    pub fn add_constant(&mut self, name: &str, text: &str) {
        let runs = (self.rows > 0).then(|| (text.to_owned(), self.rows));
        self.columns
            .push((name.to_owned(), Values::Text(runs.into_iter().collect())));
    }
}

/// Lists the columns of a table of estimates: the `keys`, then `median`, `lower` and `upper`.
pub fn with_intervals<'a>(keys: &[(&'a str, Kind)]) -> Vec<(&'a str, Kind)> {
    [
        keys,
        &["median", "lower", "upper"].map(|name| (name, Kind::Number)),
    ]
    .concat()
}

fn expand(runs: &[(String, usize)]) -> impl Iterator<Item = &str> {
    runs.iter()
        .flat_map(|(text, length)| std::iter::repeat_n(text.as_str(), *length))
}

/// Rounds to `digits` significant digits, so that a long daily table stays small.
pub fn significant(value: f64, digits: i32) -> f64 {
    // These powers of ten are exact as doubles, so the division below gives the double that is
    // nearest to the rounded decimal, and it prints without stray digits.
    const POWERS: [f64; 19] = {
        let (mut powers, mut i) = ([1.0; 19], 1);
        while i < powers.len() {
            powers[i] = powers[i - 1] * 10.0;
            i += 1;
        }
        powers
    };
    let enough = POWERS[digits.clamp(1, 15) as usize - 1];
    let scale = POWERS
        .into_iter()
        .find(|scale| value.abs() * scale >= enough);
    let scale = scale.unwrap_or(POWERS[POWERS.len() - 1]);
    (value * scale).round() / scale
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Table {
        let mut table = Table::new(&[
            ("name", Kind::Text),
            ("date", Kind::Date),
            ("n", Kind::Number),
        ]);
        let date = Cell::Date(jiff::civil::date(2021, 3, 4));
        table.push(&[Cell::Text("=cmd()"), date, Cell::Number(-2.0)]);
        table.push(&[Cell::Text("a, \"b\""), date, Cell::Number(f64::NAN)]);
        table.push(&[Cell::Text("80+"), date, Cell::Number(0.125)]);
        table
    }

    #[test]
    fn text_stays_text_in_a_spreadsheet() {
        let text = String::from_utf8(sample().to_csv()).unwrap();
        let rows = "'=cmd(),2021-03-04,-2\n\"a, \"\"b\"\"\",2021-03-04,\n80+,2021-03-04,0.125\n";
        assert_eq!(text, format!("name,date,n\n{rows}"));
    }

    #[test]
    fn rounding_keeps_whole_numbers_and_leading_digits() {
        let rounded = [12_345_678.4, 1.234_567_8, 0.000_123_456_78, 0.0].map(|x| significant(x, 4));
        assert_eq!(rounded, [12_345_678.0, 1.235, 0.000_123_5, 0.0]);
    }
}
