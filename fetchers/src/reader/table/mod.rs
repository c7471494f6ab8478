//! The general reader, which a manifest configures.

mod age_labels;
mod banding;
mod cell;
mod columns;
mod combine;
mod combiner;
mod counts;
mod deaths;
mod dose_labels;
mod entries;
mod flaws;
mod gather;
mod headings;
mod layout;
mod parts;
mod relabel;
mod selection;
mod shape;
mod surveys;
mod time;
mod values;
mod zeros;

pub(super) use entries::{Name, Names};
pub use layout::{Blank, DoseMeaning, Holds, Layout, Spacing};
pub(super) use parts::Parts;
pub(super) use time::{Time, are_not_daily, next as next_period};

use flow_models::diagnostic::{Diagnostic, Kind};

use super::input::Input;
use super::ledger::Ledger;
use super::reading::{Reading, Wanted};
use crate::decode::{ReadError, Table};
use age_labels::AgeLabels;
use columns::Columns;
use combiner::Combiner;

/// What is known of a table's values before it is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    Whole,
    Any,
}

pub(super) fn read(
    input: Input<'_>,
    layout: &Layout,
    numbers: Numbers,
) -> Result<Reading, ReadError> {
    if let Some(hint) = flaws::first(layout) {
        return Err(ReadError::new(
            input.label,
            "its settings do not describe a table",
            hint,
        ));
    }
    read_opened(
        input.open(&layout.headings())?,
        layout,
        numbers,
        input.wanted,
    )
}

/// Reads a table that is already open, because its header was needed to choose the layout.
pub(super) fn read_opened(
    mut table: Table,
    layout: &Layout,
    numbers: Numbers,
    wanted: &Wanted,
) -> Result<Reading, ReadError> {
    let mut ledger = Ledger::new(wanted);
    let mut labels = AgeLabels::new(&table, layout)?;
    if layout.holds == Holds::Surveys {
        surveys::read(&mut table, layout, &mut labels, &mut ledger)?;
    } else {
        read_values(&mut table, layout, numbers, &mut labels, &mut ledger)?;
    }
    if let Some(text) = labels.skipped() {
        ledger.record(None, Diagnostic::info(Kind::EXCLUDED, text));
    }
    Ok(ledger.finish(&table))
}

fn read_values(
    table: &mut Table,
    layout: &Layout,
    numbers: Numbers,
    labels: &mut AgeLabels,
    ledger: &mut Ledger,
) -> Result<(), ReadError> {
    let columns = Columns::find(table, layout, labels)?;
    if numbers == Numbers::Whole {
        for column in columns.values.iter().filter_map(|values| values.column) {
            table.expect_whole(column);
        }
    }
    let gathered = gather::gather(table, layout, &columns, labels, ledger)?;
    let countries = gathered.entries.len();
    let mut unusable = Vec::new();
    for (place, entries) in gathered.entries {
        let mut combiner = Combiner {
            table,
            layout,
            labels,
            names: &gathered.names,
            ledger,
            place,
        };
        let totals = combiner.totals(entries)?;
        if layout.holds == Holds::Deaths && layout.is_cumulative() {
            unusable.extend(combiner.check_running_totals(&totals));
        }
        combiner.file(totals)?;
    }
    // One country's incomplete bands are only a warning while the file serves another.
    if unusable.len() == countries && countries > 0 {
        return Err(unusable.swap_remove(0));
    }
    Ok(())
}
