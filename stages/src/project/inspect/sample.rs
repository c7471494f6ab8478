//! The first rows of a table, and what each of its columns looks like.

use std::collections::HashMap;
use std::fmt;

use flow_fetchers::countries::Identity;
use flow_fetchers::decode::{Band, Column, DateOrder, ReadError, Row, Table, ages, dates};
use flow_fetchers::reader::says_not_detected;
use jiff::civil::Date;
use serde::Serialize;

use super::words::{self, mentions};

/// A sample has at most this many cells, so that a huge file is described at once.
const MOST_CELLS: usize = 1_000_000;

/// So many of a column's different cells are examined to tell what it looks like.
const EXAMINED: usize = 300;

/// What most of a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Looks {
    Dates,
    Weeks,
    Months,
    Ages,
    Countries,
    Numbers,
    Text,
    Empty,
}

impl fmt::Display for Looks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What is shown of a column.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ColumnSummary {
    pub name: String,
    pub looks_like: Looks,
    /// How many different values the rows that were looked at have.
    pub different: usize,
    pub missing: usize,
    pub examples: Vec<String>,
}

/// One of the different values of a column.
pub struct Label {
    pub text: String,
    pub is_missing: bool,
    pub number: Option<f64>,
    /// The day of an instant, which depends on the time zone of its column.
    local_day: Option<Date>,
}

pub struct Sampled {
    pub name: String,
    pub looks: Looks,
    pub labels: Vec<Label>,
    /// This holds the index in `labels` of each row's cell.
    pub cells: Vec<usize>,
    known: HashMap<String, usize>,
    /// A number in doubt makes the table look through the whole file, so that is not tried often.
    doubts: u8,
}

pub struct Sample {
    pub columns: Vec<Sampled>,
    pub rows: usize,
    pub is_whole: bool,
    /// The fault that ended the sample early.
    pub fault: Option<ReadError>,
}

impl Sample {
    pub fn of(table: &mut Table) -> Self {
        let columns = Vec::from_iter(table.columns());
        let mut sample = Self {
            columns: Vec::from_iter(columns.iter().map(|&it| Sampled::new(table.name(it)))),
            rows: 0,
            is_whole: false,
            fault: None,
        };
        while !sample.is_whole && sample.fault.is_none() && sample.rows * columns.len() < MOST_CELLS
        {
            match table.next_row() {
                Ok(Some(row)) => {
                    for (sampled, &column) in sample.columns.iter_mut().zip(&columns) {
                        sampled.add(row, column);
                    }
                    sample.rows += 1;
                }
                Ok(None) => sample.is_whole = true,
                Err(fault) => sample.fault = Some(fault),
            }
        }
        for column in &mut sample.columns {
            column.looks = column.classify();
        }
        sample
    }

    pub fn that_look(&self, looks: Looks) -> impl Iterator<Item = &Sampled> {
        self.columns
            .iter()
            .filter(move |column| column.looks == looks)
    }

    pub fn named(&self, name: &str) -> Option<&Sampled> {
        let key = flow_fetchers::decode::heading_key;
        self.columns
            .iter()
            .find(|column| key(&column.name) == key(name))
    }

    pub fn row(&self, row: usize) -> Vec<String> {
        self.columns
            .iter()
            .map(|column| column.at(row).text.clone())
            .collect()
    }
}

impl Sampled {
    fn new(name: String) -> Self {
        Self {
            name,
            looks: Looks::Empty,
            labels: Vec::new(),
            cells: Vec::new(),
            known: HashMap::new(),
            doubts: 0,
        }
    }

    fn add(&mut self, row: Row<'_>, column: Column) {
        let text = row.text(column);
        let index = self.known.get(&*text).copied().unwrap_or(self.labels.len());
        if index == self.labels.len() {
            let is_readable = is_numeric(&text) && !text.starts_with(['<', '*']) && self.doubts < 3;
            let number = is_readable.then(|| row.optional_number(column));
            self.doubts += u8::from(matches!(number, Some(Err(_))));
            self.known.insert(text.to_string(), index);
            self.labels.push(Label {
                text: text.into_owned(),
                is_missing: row.is_missing(column),
                number: number.and_then(Result::ok).flatten(),
                local_day: row
                    .is_instant(column)
                    .then(|| row.date(column).ok())
                    .flatten(),
            });
        }
        self.cells.push(index);
    }

    pub fn at(&self, row: usize) -> &Label {
        &self.labels[self.cells[row]]
    }

    /// The column's different cells, other than those that say that a value is missing.
    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        let present = self.labels.iter().filter(|label| !label.is_missing);
        present.map(|label| label.text.as_str())
    }

    pub fn is_about(&self, words: words::Words) -> bool {
        mentions(&self.name, words)
    }

    /// Whether the heading says that any numbers name something, and count nothing.
    pub fn is_code(&self) -> bool {
        [words::CODE, words::YEAR, words::WEEK, words::MONTH]
            .iter()
            .any(|it| self.is_about(it))
    }

    /// The last day of each label, under the order of day and month that makes most of them dates.
    pub fn days(&self) -> Vec<Option<Date>> {
        let day = |text: &str, order| match self.looks {
            Looks::Weeks => dates::week(text).map(|week| week.last),
            Looks::Months => dates::month(text).map(|month| month.last),
            _ => dates::day(text, order),
        };
        let readings = [DateOrder::MonthFirst, DateOrder::DayFirst].map(|order| {
            Vec::from_iter(
                self.labels
                    .iter()
                    .map(|label| label.local_day.or_else(|| day(&label.text, order))),
            )
        });
        let best = readings
            .into_iter()
            .max_by_key(|days| days.iter().flatten().count());
        best.unwrap_or_default()
    }

    fn classify(&self) -> Looks {
        let texts = Vec::from_iter(self.texts().take(EXAMINED));
        let count = |test: &dyn Fn(&str) -> bool| texts.iter().filter(|text| test(text)).count();
        let mostly = |test: &dyn Fn(&str) -> bool| count(test) * 4 >= texts.len() * 3;
        // Plain numbers can pass for dates and ages, so for them the heading has to agree.
        let is_plain = mostly(&|text| text.parse::<f64>().is_ok());
        let may_be = |words| !is_plain || self.is_about(words);
        let is_band = |text: &str| matches!(ages::parse(text), Some(Band::Known(_)));
        // Codes of places such as `A1` read as single ages.
        let is_span = |text: &str| {
            matches!(ages::parse(text), Some(Band::Known(it)) if it.last != Some(it.first))
                && text.contains(|c: char| c.is_ascii_digit())
        };
        let is_named_week =
            count(&|text| text.contains(['W', 'w']) || dates::month(text).is_none()) > 0;
        let is_country = |text: &str| {
            (text.len() > 3 || self.is_about(words::COUNTRY))
                && Identity::of(text).usual_name().is_some()
        };
        if texts.is_empty() {
            Looks::Empty
        } else if (mostly(&is_day)
            || self
                .labels
                .iter()
                .all(|it| it.is_missing || it.local_day.is_some()))
            && (may_be(words::DATE)
                || self.is_about(words::WEEK)
                || mostly(&|text| text.len() == 8))
        {
            Looks::Dates
        } else if mostly(&|text| dates::week(text).is_some())
            && may_be(words::WEEK)
            && (is_named_week || self.is_about(words::WEEK))
        {
            Looks::Weeks
        } else if mostly(&|text| dates::month(text).is_some()) && may_be(words::MONTH) {
            Looks::Months
        } else if count(&is_band) * 2 > texts.len()
            && (self.is_about(words::AGE) || (!mostly(&is_numeric) && count(&is_span) > 0))
        {
            Looks::Ages
        } else if count(&is_numeric) > 0
            && mostly(&|text| is_numeric(text) || says_not_detected(text))
        {
            Looks::Numbers
        } else if count(&is_country) * 2 > texts.len() {
            Looks::Countries
        } else {
            Looks::Text
        }
    }

    pub fn summary(&self) -> ColumnSummary {
        ColumnSummary {
            name: self.name.clone(),
            looks_like: self.looks,
            different: self.texts().count(),
            missing: self
                .cells
                .iter()
                .filter(|&&cell| self.labels[cell].is_missing)
                .count(),
            examples: self.texts().take(6).map(str::to_owned).collect(),
        }
    }
}

pub fn is_day(text: &str) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    orders
        .into_iter()
        .any(|order| dates::day(text, order).is_some())
}

/// Whether the cell is a number in some spelling, or a count that was suppressed.
fn is_numeric(text: &str) -> bool {
    let digits = text
        .trim_start_matches(['-', '+', '<', '*', ' '])
        .trim_end_matches('%');
    let is_part = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'’".contains(c);
    digits.chars().all(is_part) && !text.is_empty() || text.parse::<f64>().is_ok_and(f64::is_finite)
}
