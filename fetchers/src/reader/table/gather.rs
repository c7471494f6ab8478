//! Going through a table's rows, and keeping the values of the wanted countries.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use flow_models::diagnostic::Kind;

use super::age_labels::{AgeLabels, Label};
use super::cell::Cell;
use super::columns::Columns;
use super::dose_labels;
use super::entries::{Entries, Entry, Name, Names, Part, Series};
use super::layout::{Holds, Layout};
use super::parts::Parts;
use super::selection::Selection;
use super::time::Time;
use crate::decode::{Band, ReadError, Row, Table};
use crate::reader::codes;
use crate::reader::ledger::{Ledger, Place};
use crate::reader::span::Spans;
use crate::records::{Ages, Period};

pub struct Gathered {
    pub entries: BTreeMap<Place, Entries>,
    pub names: Names,
}

pub fn gather(
    table: &mut Table,
    layout: &Layout,
    columns: &Columns,
    labels: &mut AgeLabels,
    ledger: &mut Ledger,
) -> Result<Gathered, ReadError> {
    let mut selection = Selection::new(table, layout, ledger)?;
    let mut gatherer = Gatherer {
        layout,
        columns,
        labels,
        entries: BTreeMap::new(),
        names: Names::default(),
        spans: Spans::default(),
        parts: Parts::default(),
        periods: HashMap::new(),
    };
    while let Some(row) = table.next_row()? {
        if let Some(place) = selection.place_of(row, columns.time, ledger) {
            gatherer.take(row, place, ledger)?;
        }
    }
    selection.check(table)?;
    gatherer.spans.check(table)?;
    gatherer.parts.refuse_totals(table)?;
    Ok(Gathered {
        entries: gatherer.entries,
        names: gatherer.names,
    })
}

struct Gatherer<'a> {
    layout: &'a Layout,
    columns: &'a Columns,
    labels: &'a mut AgeLabels,
    entries: BTreeMap<Place, Entries>,
    names: Names,
    spans: Spans,
    parts: Parts,
    /// Most dates stand in many rows, so each is parsed once.
    periods: HashMap<String, Period>,
}

impl Gatherer<'_> {
    /// Takes the values of a row that is kept.
    fn take(&mut self, row: Row<'_>, place: Place, ledger: &mut Ledger) -> Result<(), ReadError> {
        let Self {
            layout, columns, ..
        } = *self;
        let row_period = self.period(row)?;
        let label = columns
            .age
            .map(|column| self.labels.read(row, column))
            .transpose()?;
        let row_dose = (columns
            .dose
            .map(|column| dose_labels::read(row, column, layout)))
        .transpose()?;
        let row_sort = self.product_or_lineage(row);
        let database =
            (columns.database).map(|column| self.names.of(codes::database(&row.text(column))));
        let renamed = self.renamed_label(row);
        let part = self
            .parts
            .of(row, &columns.summed, &renamed, &mut self.names);
        for values in &columns.values {
            let period = values.about.period.unwrap_or(row_period);
            self.spans.include(place, period.last, row.line());
            let band = match values.about.band.or(label) {
                Some(Label::Band(band)) => band,
                None => Band::Known(Ages::ALL),
                Some(Label::Skip) => {
                    ledger.count(place, Kind::EXCLUDED, "values skipped as `bands` says");
                    continue;
                }
            };
            let cell = Cell {
                row,
                column: values.column,
                layout,
                place,
            };
            if row_dose == Some(None) {
                let what = match layout.holds {
                    Holds::Doses => "counts of boosters and other doses set aside",
                    _ => "counts of doses skipped as `dose_labels` says",
                };
                cell.set_aside(Kind::EXCLUDED, what, ledger)?;
                continue;
            }
            let lineage = values.about.lineage.as_deref();
            let sort = lineage.map(|label| self.lineage(label)).or(row_sort);
            let entry = |ages, value| Entry {
                series: Series {
                    ages,
                    sort,
                    database,
                    dose: row_dose.flatten().or(values.dose),
                },
                period,
                part: Part {
                    row: part,
                    slot: values.slot,
                },
                value,
                line: row.line(),
            };
            let entries = self.entries.entry(place).or_default();
            match band {
                Band::Known(ages) => entries.aged.push(entry(ages, cell.value(ledger)?)),
                Band::Unknown => {
                    cell.set_aside(Kind::Redundant, "values of unknown age kept apart", ledger)?;
                    entries
                        .of_unknown_age
                        .push(entry(Ages::ALL, cell.number()?));
                }
            }
        }
        Ok(())
    }

    fn period(&mut self, row: Row<'_>) -> Result<Period, ReadError> {
        let time @ Time::Date(column, _) = self.columns.time else {
            return self.columns.time.period(row);
        };
        let text = row.text(column);
        if let Some(&period) = self.periods.get(&*text) {
            return Ok(period);
        }
        let period = time.period(row)?;
        self.periods.insert(text.into_owned(), period);
        Ok(period)
    }

    fn product_or_lineage(&mut self, row: Row<'_>) -> Option<Name> {
        match self.columns.product {
            Some(column) => codes::product(&row.text(column)).map(|code| self.names.of(&code)),
            None => (self.columns.lineage).map(|column| self.lineage(&row.text(column))),
        }
    }

    fn lineage(&mut self, label: &str) -> Name {
        let mut own = self.layout.lineages.iter();
        let renamed = own.find(|(own, _)| own.trim().eq_ignore_ascii_case(label));
        self.names.of(&codes::lineage(
            renamed.map_or(label, |(_, lineage)| lineage),
        ))
    }

    /// The row's label of dose or lineage, where rows of several labels can mean the same one. Such
    /// rows are added up, and are no repeats.
    fn renamed_label<'r>(&self, row: Row<'r>) -> Cow<'r, str> {
        let Self {
            layout, columns, ..
        } = *self;
        let merges_doses = layout.holds == Holds::Vaccinations || !layout.dose_labels.is_empty();
        let dose = columns.dose.filter(|_| merges_doses);
        let lineage = columns.lineage.filter(|_| !layout.lineages.is_empty());
        dose.or(lineage)
            .map(|column| row.text(column))
            .unwrap_or_default()
    }
}
