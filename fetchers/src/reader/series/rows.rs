//! Going through a table's rows, and sorting them into its series.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::periods::{self, Entry, Series};
use super::settings::{SeriesLayout, USUAL_VALUE_COLUMN};
use crate::decode::{Column, ReadError, Row, Table, quoted};
use crate::reader::filters::{Filters, Verdict};
use crate::reader::table::{Blank, Names, Parts, Time};

/// All the series of one file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeriesFile {
    /// The headings of the columns that tell the series apart, as the file spells them.
    pub headings: Vec<String>,
    /// The series come in the order of their first rows.
    pub groups: Vec<Group>,
    /// These notes say what the reader passed over or assumed in the file as a whole.
    pub notes: Vec<String>,
}

/// One series of a file. A fault in its rows leaves the other series whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// Its cells under [`SeriesFile::headings`].
    pub names: Vec<String>,
    pub series: Result<Series, ReadError>,
}

struct Columns {
    time: Time,
    values: Vec<Column>,
    by: Vec<Column>,
    summed: Vec<Column>,
}

/// The rows of one series so far, or the first fault among them.
struct Gathering {
    names: Vec<String>,
    entries: Result<Vec<Entry>, ReadError>,
    parts: Parts,
}

/// Reads one series for each distinct value of the columns `by`, or the only one if there are none.
pub fn read_series(
    path: &Path,
    label: &str,
    layout: &SeriesLayout,
    by: &[String],
) -> Result<SeriesFile, ReadError> {
    if let Some(hint) = layout.flaw() {
        return Err(ReadError::new(
            label,
            "its settings contradict each other",
            hint,
        ));
    }
    let of_time = layout.of_time();
    let mut expected = of_time.headings();
    expected.extend(layout.value_names().chain(layout.summed_names()));
    expected.extend(
        layout
            .value_names()
            .next()
            .is_none()
            .then_some(USUAL_VALUE_COLUMN),
    );
    let others = layout.keep.keys().chain(layout.exclude.keys()).chain(by);
    expected.extend(others.map(String::as_str));
    let mut table = Table::open(path, label, &layout.decoding, &expected)?;

    let mut notes = Vec::new();
    let columns = Columns::find(&table, layout, by, &mut notes)?;
    let gatherings = gather(&mut table, layout, &columns, &mut notes)?;
    let groups = gatherings.into_iter().map(|gathering| Group {
        names: gathering.names,
        series: gathering.entries.and_then(|entries| {
            gathering.parts.refuse_totals(&table)?;
            periods::series(&table, layout, entries)
        }),
    });
    let headings = columns
        .by
        .iter()
        .map(|&column| table.heading(column).to_owned());
    Ok(SeriesFile {
        headings: headings.collect(),
        groups: groups.collect(),
        notes: [table.notes(), notes].concat(),
    })
}

fn gather(
    table: &mut Table,
    layout: &SeriesLayout,
    columns: &Columns,
    notes: &mut Vec<String>,
) -> Result<Vec<Gathering>, ReadError> {
    let (mut gatherings, mut places) = (Vec::new(), HashMap::new());
    let mut filters = Filters::new(table, &layout.keep, &layout.exclude)?;
    let (mut part_names, mut totals, mut near_misses) = (Names::default(), 0, BTreeMap::new());
    while let Some(row) = table.next_row()? {
        match filters.judge(row) {
            Verdict::Kept => {}
            Verdict::SetAside => continue,
            Verdict::NearlyKept(what) => {
                *near_misses.entry(what).or_insert(0) += 1;
                continue;
            }
        }
        if columns.time.is_total(row) {
            totals += 1;
            continue;
        }
        let names = columns.by.iter().map(|&column| row.text(column));
        // Letter case tells no series apart, as it does not for `keep`.
        let key = Vec::from_iter(names.clone().map(|name| name.to_lowercase()));
        let place = *places.entry(key).or_insert(gatherings.len());
        if place == gatherings.len() {
            gatherings.push(Gathering {
                names: names.map(String::from).collect(),
                entries: Ok(Vec::new()),
                parts: Parts::default(),
            });
        }
        gatherings[place].add(row, layout, columns, &mut part_names);
    }
    notes.extend((totals > 0).then(|| format!("rows of totals set aside: {totals}")));
    notes.extend((near_misses.iter()).map(|(what, rows)| format!("{what}: {rows}")));
    let hint = "check the values under `keep` and `exclude` against this column";
    filters.check(table, hint)?;
    match gatherings.is_empty() {
        true => Err(table.error("it has only rows of totals", "give a row for each date")),
        false => Ok(gatherings),
    }
}

impl Gathering {
    fn add(&mut self, row: Row<'_>, layout: &SeriesLayout, columns: &Columns, names: &mut Names) {
        let Ok(entries) = &mut self.entries else {
            return;
        };
        let entry = columns.time.period(row).and_then(|period| {
            Ok(Entry {
                period,
                part: self.parts.of(row, &columns.summed, "", names),
                value: value(row, layout, &columns.values)?,
                line: row.line(),
            })
        });
        match entry {
            Ok(entry) => entries.push(entry),
            Err(error) => self.entries = Err(error),
        }
    }
}

/// The sum of the row's cells in `columns`, which is unknown if any of them is.
fn value(
    row: Row<'_>,
    layout: &SeriesLayout,
    columns: &[Column],
) -> Result<Option<f64>, ReadError> {
    let if_blank = (layout.blank == Some(Blank::Zero)).then_some(0.0);
    let mut sum = Some(0.0);
    for &column in columns {
        let cell = row.optional_number(column)?.or(if_blank);
        sum = sum.zip(cell).map(|(sum, cell)| sum + cell);
    }
    Ok(sum.map(|sum| sum * layout.scale.unwrap_or(1.0)))
}

impl Columns {
    fn find(
        table: &Table,
        layout: &SeriesLayout,
        by: &[String],
        notes: &mut Vec<String>,
    ) -> Result<Self, ReadError> {
        let time = Time::find(table, &layout.of_time()).map_err(|error| {
            match layout.date_column.is_some() || layout.year_column.is_some() {
                true => error,
                false => unnamed(table, "date", "date_column"),
            }
        })?;
        let mut values = distinct(table, layout.value_names())?;
        if values.is_empty() {
            values.push(usual_values(table, time, notes)?);
        }
        Ok(Self {
            time,
            values,
            by: distinct(table, by.iter().map(String::as_str))?,
            summed: distinct(table, layout.summed_names())?,
        })
    }
}

/// The columns of these names, none of which may be named twice.
fn distinct<'a>(
    table: &Table,
    names: impl Iterator<Item = &'a str>,
) -> Result<Vec<Column>, ReadError> {
    let mut columns = Vec::new();
    for name in names {
        let column = table.column(name)?;
        if columns.contains(&column) {
            let error = table.header_error("this column is named twice", "name it once");
            return Err(error.in_column(table.heading(column)));
        }
        columns.push(column);
    }
    Ok(columns)
}

/// The column `count`, or else the only column beside the dates.
fn usual_values(table: &Table, time: Time, notes: &mut Vec<String>) -> Result<Column, ReadError> {
    if let Some(column) = table.optional_column(USUAL_VALUE_COLUMN)? {
        return Ok(column);
    }
    if let Time::Date(date, _) = time
        && let [only] = Vec::from_iter(table.columns().filter(|&column| column != date))[..]
    {
        let heading = quoted(table.heading(only));
        notes.push(format!("the counts are taken from the column {heading}"));
        return Ok(only);
    }
    Err(unnamed(table, USUAL_VALUE_COLUMN, "value_column"))
}

/// The error for a table without the `usual` heading, where no `setting` names another.
fn unnamed(table: &Table, usual: &str, setting: &str) -> ReadError {
    const LISTED: usize = 20;
    let headings = table.columns().take(LISTED);
    let headings = Vec::from_iter(headings.map(|column| quoted(table.heading(column))));
    table.header_error(
        format!("there is no column {}", quoted(usual)),
        format!("set `{setting}` to one of {}", headings.join(", ")),
    )
}
