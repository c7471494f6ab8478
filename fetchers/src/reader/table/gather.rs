//! Going through a table's rows, and keeping the values of each place and release.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use flow_models::calendar::{add_days, days_between};
use flow_models::diagnostic::Kind;
use jiff::civil::{Date, Weekday};

use super::age_labels::{AgeLabels, Label};
use super::cell::Cell;
use super::columns::Columns;
use super::copies::Copies;
use super::dose_labels;
use super::entries::{Entries, Entry, Name, Names, Part, Stratum};
use super::layout::{Holds, Layout};
use super::releases::ByRelease;
use super::selection::Selection;
use super::time::Periods;
use crate::decode::{Band, Column, ReadError, Row, Table};
use crate::reader::codes;
use crate::reader::input::Input;
use crate::reader::ledger::{Ledger, Place};
use crate::reader::reading::Reading;
use crate::records::Ages;

/// What a table is read for. The default is a source's countries.
#[derive(Default)]
pub struct Plan {
    /// These columns tell the places apart, in the place of countries.
    pub by: Option<Vec<Column>>,
    /// Whether dates a week apart end their weeks, unless the settings say otherwise.
    pub expects_weeks: bool,
    /// Whether each place is analysed alone, so that a fault in one leaves the others whole.
    pub is_alone: bool,
}

/// A table whose rows have all been read, and what they had in common.
pub struct Scan<'a> {
    pub table: Table,
    pub input: Input<'a>,
    pub layout: &'a Layout,
    pub columns: Columns,
    pub labels: AgeLabels,
    pub names: Names,
    pub parts: Parts,
    pub is_alone: bool,
    /// Whether rolling sums are chosen back from the last day, and not in step with the calendar.
    pub ends_on_last_day: bool,
    /// Finding this hint reads the file again, so all places share it.
    pub hint_at_repeats: OnceCell<String>,
}

impl Scan<'_> {
    pub fn finish(&self, mut ledger: Ledger) -> Reading {
        self.labels.record_skipped(&mut ledger);
        ledger.finish(&self.table)
    }
}

pub struct Gathered<'a> {
    pub scan: Scan<'a>,
    pub places: BTreeMap<Place, ByRelease>,
    /// The cells that tell each place from the others, unless the places are countries.
    pub names: BTreeMap<Place, Vec<String>>,
    pub latest: Option<Date>,
}

pub fn gather<'a>(
    mut table: Table,
    input: Input<'a>,
    layout: &'a Layout,
    plan: Plan,
    ledger: &mut Ledger,
) -> Result<Gathered<'a>, ReadError> {
    let mut labels = AgeLabels::new(&table, layout)?;
    let columns = Columns::find(&table, layout, &mut labels)?;
    // Small running totals of two regions can agree for months, so they show no copy.
    let adds_files =
        table.file_names().count() > 1 && !layout.sum_over.is_empty() && !layout.is_cumulative();
    let mut gatherer = Gatherer {
        layout,
        columns: &columns,
        labels: &mut labels,

        copies: (layout.adds_repeats() || adds_files).then(Copies::default),
        names: Names::default(),
        parts: Parts::default(),
        periods: Periods::new(columns.time),
        key: String::new(),
    };
    let mut selection = Selection::new(&table, layout, plan.by, ledger)?;
    let mut places = BTreeMap::<Place, ByRelease>::new();
    while let Some(row) = table.next_row()? {
        let Some((place, release)) = selection.admit(row, ledger)? else {
            continue;
        };
        let entries = places.entry(place).or_default().entry(release).or_default();
        match gatherer.take(row, place, release, entries, ledger) {
            Err(error) if plan.is_alone => drop(entries.fault.get_or_insert(error)),
            taken => taken?,
        }
    }
    selection.check(&table, ledger)?;
    gatherer.check(&table, ledger)?;
    if plan.expects_weeks && gatherer.dates_end_weeks(ledger) {
        let all = places.values_mut().flat_map(ByRelease::values_mut);
        for entry in all.flat_map(|it| it.aged.iter_mut().chain(&mut it.of_unknown_age)) {
            entry.period.first = add_days(entry.period.last, -6);
        }
    }
    let Gatherer { names, parts, .. } = gatherer;
    Ok(Gathered {
        scan: Scan {
            table,
            input,
            layout,
            columns,
            labels,
            names,
            parts,
            is_alone: plan.is_alone,
            ends_on_last_day: false,
            hint_at_repeats: OnceCell::new(),
        },
        places,
        names: selection.names,
        latest: selection.releases.latest(layout),
    })
}

/// The labels of each part in the columns under `sum_over`.
#[derive(Default)]
pub struct Parts {
    labels: BTreeMap<Name, Vec<Name>>,
    /// Letter case tells no labels apart, so each goes by the first spelling that was met.
    spellings: HashMap<String, Name>,
}

impl Parts {
    pub fn label(&self, part: Name, column: usize) -> Name {
        self.labels[&part][column]
    }
}

struct Gatherer<'a> {
    layout: &'a Layout,
    columns: &'a Columns,
    labels: &'a mut AgeLabels,
    copies: Option<Copies>,
    names: Names,
    parts: Parts,
    periods: Periods,
    key: String,
}

impl Gatherer<'_> {
    /// Takes the values of a row that is kept.
    fn take(
        &mut self,
        row: Row<'_>,
        place: Place,
        release: Option<Date>,
        entries: &mut Entries,
        ledger: &mut Ledger,
    ) -> Result<(), ReadError> {
        let Self {
            layout, columns, ..
        } = *self;
        let row_period = self.periods.of(row)?;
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
        let part = self.part(row);
        let mut counts_something = false;
        for values in &columns.values {
            let period = values.period.unwrap_or(row_period);
            let band = match values.band.or(label) {
                Some(Label::Band(band)) => band,
                None => Band::Known(Ages::ALL),
                Some(Label::Skip) => {
                    ledger.exclude(place, "values skipped as `bands` says");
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
            let lineage = values.lineage.as_deref();
            let sort = lineage.map(|label| self.lineage(label)).or(row_sort);
            let entry = |ages, value| Entry {
                stratum: Stratum {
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
            match band {
                Band::Known(ages) => {
                    let value = cell.value(ledger)?;
                    counts_something |= value.is_some_and(|value| value != 0.0);
                    entries.aged.push(entry(ages, value));
                }
                Band::Unknown => {
                    cell.set_aside(Kind::Redundant, "values of unknown age kept apart", ledger)?;
                    entries
                        .of_unknown_age
                        .push(entry(Ages::ALL, cell.number()?));
                }
            }
        }
        if let Some(copies) = self.copies.as_mut().filter(|_| counts_something) {
            copies.add(
                row,
                (
                    place,
                    release,
                    row_period,
                    columns.age.map(|it| row.text(it)),
                ),
            );
        }
        Ok(())
    }

    /// Names the row's cells under `sum_over`, together with any label that was renamed.
    fn part(&mut self, row: Row<'_>) -> Name {
        let (summed, renamed) = (&self.columns.summed, self.renamed_label(row));
        row.key(summed, &mut self.key);
        self.key.push_str(&renamed);
        self.key.make_ascii_lowercase();
        let part = self.names.of(&self.key);
        let label = |&column| {
            let text = row.text(column);
            let known = self.parts.spellings.entry(text.to_ascii_lowercase());
            *known.or_insert_with(|| self.names.of(&text))
        };
        (self.parts.labels.entry(part)).or_insert_with(|| summed.iter().map(label).collect());
        part
    }

    /// Checks what only the whole table shows.
    fn check(&self, table: &Table, ledger: &mut Ledger) -> Result<(), ReadError> {
        let layout = self.layout;

        self.periods.doubt_weeks(table, layout, ledger);
        (self.copies.iter()).try_for_each(|it| it.check(table, layout.is_line_list(), ledger))
    }

    /// Whether the rows are dated by one day of each week, which the settings do not explain.
    fn dates_end_weeks(&self, ledger: &mut Ledger) -> bool {
        let layout = self.layout;
        let days = Vec::from_iter(BTreeSet::from_iter(
            self.periods.met().flat_map(|it| [it.first, it.last]),
        ));
        let steps = || {
            days.array_windows()
                .map(|[one, next]| days_between(*one, *next))
        };
        let is_open = layout.period.is_none()
            && layout.end_date_column.is_none()
            && layout.rolling_days.is_none()
            && !layout.is_cumulative();
        let are_weeks =
            is_open && steps().all(|step| step % 7 == 0) && steps().any(|step| step == 7);
        if are_weeks && !matches!(days[0].weekday(), Weekday::Saturday | Weekday::Sunday) {
            let text = r#"each date is taken for the last day of its week; if it is the first, set `period = "week-starting"`"#;
            ledger.warn(None, Kind::Assumed, text);
        }
        are_weeks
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
