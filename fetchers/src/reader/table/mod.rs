//! The general reader, which a manifest configures.

mod columns;
mod combine;
mod gather;
mod layout;
mod shape;
mod time;

pub use layout::{Blank, Holds, Layout, Spacing};
pub(super) use time::are_not_daily;

use super::input::Input;
use super::ledger::Ledger;
use super::reading::{Reading, Wanted};
use crate::decode::{ReadError, Table};
use columns::Columns;
use combine::Combiner;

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
    if let Some(hint) = layout.flaw() {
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
    let columns = Columns::find(&table, layout)?;
    for values in columns.values.iter().filter(|_| numbers == Numbers::Whole) {
        table.expect_whole(values.column);
    }
    let mut ledger = Ledger::new(wanted);
    let gathered = gather::gather(&mut table, layout, &columns, &mut ledger)?;
    for (place, entries) in gathered.entries {
        let mut combiner = Combiner {
            table: &table,
            layout,
            ledger: &mut ledger,
            place,
        };
        let totals = combiner.totals(entries)?;
        combiner.file(totals, &gathered.names)?;
    }
    Ok(ledger.finish(&table))
}
