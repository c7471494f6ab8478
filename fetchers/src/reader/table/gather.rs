//! Going through a table's rows, and keeping the values of the wanted countries.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use flow_models::vaccine::Dose;

use super::columns::{Columns, Label};
use super::layout::{Blank, Holds, Layout};
use crate::decode::{Band, Column, ReadError, Row, Table};
use crate::reader::codes;
use crate::reader::ledger::{Ledger, Place};
use crate::reader::span::Spans;
use crate::records::{Ages, Period};

/// A text that was met in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(u32);

/// Each distinct text once, so that rows need not copy it.
#[derive(Default)]
pub struct Names {
    known: HashMap<String, Name>,
    texts: Vec<String>,
}

impl Names {
    fn of(&mut self, text: &str) -> Name {
        if let Some(&name) = self.known.get(text) {
            return name;
        }
        let name = Name(self.texts.len() as u32);
        self.texts.push(text.to_owned());
        self.known.insert(text.to_owned(), name);
        name
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }
}

/// What a value is a count of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub ages: Ages,
    /// This names the vaccine product or the lineage, whichever the table has.
    pub sort: Option<Name>,
    pub database: Option<Name>,
    pub dose: Option<Dose>,
}

/// One cell's value.
#[derive(Clone, Copy)]
pub struct Entry {
    pub series: Series,
    pub period: Period,
    /// Tells apart the values that are added up: the row's cells under `sum_over`, and the column.
    pub part: (Name, Column),
    pub value: Option<f64>,
    pub line: u64,
}

pub struct Gathered {
    pub entries: BTreeMap<Place, Vec<Entry>>,
    pub names: Names,
}

pub fn gather(
    table: &mut Table,
    layout: &Layout,
    columns: &Columns,
    ledger: &mut Ledger,
) -> Result<Gathered, ReadError> {
    let only = layout
        .country
        .as_deref()
        .and_then(|country| ledger.find(country));
    let mut gathered = Gathered {
        entries: BTreeMap::new(),
        names: Names::default(),
    };
    let mut spans = Spans::default();
    let mut parts = Parts::default();
    // Every row fails `keep` if a value in it is mistyped.
    let (mut any_kept, mut strictest) = (false, None);
    while let Some(row) = table.next_row()? {
        let place = match columns.country {
            Some(column) => ledger.place_of(row, column),
            None => only.or_else(|| {
                ledger.pass_over();
                None
            }),
        };
        let Some(place) = place else {
            continue;
        };
        let failed = (columns.filters.iter())
            .position(|filter| filter.patterns.matches(&row.text(filter.column)) != filter.keeps);
        if failed.is_some() {
            strictest = strictest.max(failed);
            ledger.count(place, "rows set aside by the filters");
            continue;
        }
        any_kept = true;
        if columns.time.is_total(row) {
            ledger.count(place, "rows of totals over time set aside");
            continue;
        }
        let period = columns.time.period(row)?;
        spans.include(place, period.last, row.line());
        let part = parts.of(row, &columns.summed, &mut gathered.names);
        let cells = Cells {
            row,
            place,
            period,
            part,
            layout,
            columns,
        };
        cells.gather(&mut gathered, ledger)?;
    }
    if let (false, Some(index)) = (any_kept, strictest) {
        let hint = "check the year, or the values under `keep` and `exclude`, against this column";
        let error = table.error("no row is left after filtering", hint);
        return Err(error.in_column(table.heading(columns.filters[index].column)));
    }
    spans.check(table)?;
    parts.refuse_totals(table)?;
    Ok(gathered)
}

/// A row that is kept.
struct Cells<'a> {
    row: Row<'a>,
    place: Place,
    period: Period,
    part: Name,
    layout: &'a Layout,
    columns: &'a Columns,
}

impl Cells<'_> {
    fn gather(&self, gathered: &mut Gathered, ledger: &mut Ledger) -> Result<(), ReadError> {
        let Self {
            row,
            place,
            columns,
            ..
        } = *self;
        let names = &mut gathered.names;
        let label = columns.label(row)?;
        let sort = match (columns.product, columns.lineage) {
            (Some(column), _) => codes::product(&row.text(column)).map(|code| names.of(&code)),
            (_, column) => column.map(|column| names.of(&codes::lineage(&row.text(column)))),
        };
        let database = columns
            .database
            .map(|column| names.of(codes::database(&row.text(column))));
        let dose_number = columns.dose.map(|column| row.whole(column)).transpose()?;
        for values in &columns.values {
            let dose = match dose_number {
                None => Some(values.dose),
                Some(1) => Some(Some(Dose::First)),
                Some(2) => Some(Some(Dose::Second)),
                Some(_) => None,
            };
            let kept = match (values.band.or(label), dose) {
                (Some(Label::Skip), _) => {
                    ledger.count(place, "values skipped as `bands` says");
                    continue;
                }
                (_, None) => Err("counts of boosters and other doses set aside"),
                (Some(Label::Band(Band::Unknown)), _) => Err("values of unknown age set aside"),
                (Some(Label::Band(Band::Known(ages))), Some(dose)) => Ok((ages, dose)),
                (None, Some(dose)) => Ok((Ages::ALL, dose)),
            };
            match kept {
                Ok((ages, dose)) => {
                    let sort = values
                        .lineage
                        .as_deref()
                        .map(|name| names.of(&codes::lineage(name)))
                        .or(sort);
                    gathered.entries.entry(place).or_default().push(Entry {
                        series: Series {
                            ages,
                            sort,
                            database,
                            dose,
                        },
                        period: self.period,
                        part: (self.part, values.column),
                        value: self.value(values.column, ledger)?,
                        line: row.line(),
                    });
                }
                Err(what) if self.layout.is_cumulative() => ledger.count(place, what),
                Err(what) => {
                    let amount = row.optional_number(values.column)?.unwrap_or(0.0);
                    ledger.count_amount(place, what, amount * self.layout.scale.unwrap_or(1.0));
                }
            }
        }
        Ok(())
    }

    fn value(&self, column: Column, ledger: &mut Ledger) -> Result<Option<f64>, ReadError> {
        let Self {
            row, place, layout, ..
        } = *self;
        let has_corrections = !layout.is_cumulative()
            && !matches!(layout.holds, Holds::Population | Holds::Sequences);
        let value = if has_corrections {
            row.optional_number(column)?
        } else {
            row.optional_count(column)?
        };
        match value {
            Some(value @ ..0.0) => {
                ledger.count_amount(place, "negative values kept as corrections", value)
            }
            Some(_) => {}
            None if layout.blank == Some(Blank::Zero) => {
                ledger.count(place, "empty cells read as 0");
                return Ok(Some(0.0));
            }
            None if layout.allows_missing() => {}
            None => {
                let hint = r#"fill it in, or set `blank` to "zero" if that is what it means"#;
                return Err(row.error(column, "the value is missing", hint));
            }
        }
        Ok(value)
    }
}

/// The values met in the columns under `sum_over`.
#[derive(Default)]
struct Parts {
    joined: String,
    seen: BTreeSet<Name>,
    /// Each column's distinct values are kept with the line on which they first occur.
    values: BTreeMap<Column, BTreeMap<String, u64>>,
}

impl Parts {
    fn of(&mut self, row: Row<'_>, summed: &[Column], names: &mut Names) -> Name {
        self.joined.clear();
        for &column in summed {
            self.joined.push_str(&row.text(column));
            self.joined.push('\0');
        }
        self.joined.make_ascii_lowercase();
        let name = names.of(&self.joined);
        if self.seen.insert(name) {
            for (&column, value) in summed.iter().zip(self.joined.split('\0')) {
                let values = self.values.entry(column).or_default();
                values.entry(value.to_owned()).or_insert(row.line());
            }
        }
        name
    }

    /// Adding a total to its own parts would count everything twice.
    fn refuse_totals(&self, table: &Table) -> Result<(), ReadError> {
        const TOTALS: [&str; 9] = [
            "all",
            "total",
            "both",
            "both sexes",
            "persons",
            "all regions",
            "national",
            "gesamt",
            "insgesamt",
        ];
        for (&column, values) in self.values.iter().filter(|(_, values)| values.len() > 1) {
            let of_sexes = values.contains_key("f") && values.contains_key("m");
            let is_total =
                |value: &str| TOTALS.contains(&value) || (of_sexes && matches!(value, "b" | "t"));
            if let Some((value, &line)) = values.iter().find(|(value, _)| is_total(value)) {
                let error = table.error(
                    format!("{value:?} looks like a total, and would be added to its own parts"),
                    "list it for this column under `keep` or under `exclude`",
                );
                return Err(error.on_line(line).in_column(table.heading(column)));
            }
        }
        Ok(())
    }
}
