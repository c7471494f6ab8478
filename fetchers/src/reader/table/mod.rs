//! The general reader, which a manifest or `--set` configures.

mod age_labels;
mod banding;
mod cell;
mod columns;
mod combine;
mod combiner;
mod copies;
mod counts;
mod deaths;
mod dose_labels;
mod entries;
mod faults;
mod gather;
mod headings;
mod layout;
mod levels;
pub(super) mod lists;
mod parts;
mod plants;
mod relabel;
mod releases;
mod repeats;
mod running;
mod selection;
mod series;
mod shape;
mod subtotals;
mod sums;
mod surveys;
mod suspects;
mod time;
mod values;
mod zeros;

pub use counts::PeriodCount;
pub use layout::{Blank, DoseMeaning, Holds, Layout, Spacing};
pub use levels::{says_not_detected, speaks_of_wastewater};
pub use releases::is_release_heading;
pub use series::{CountsRequest, CountsTable, PlaceCounts, Release, read_counts};
pub(super) use time::are_not_daily;

use super::input::Input;
use super::ledger::Ledger;
use super::reading::Reading;
use crate::decode::{ReadError, Table};
use crate::records::{Counts, Per, Records};
use combiner::Combiner;
use gather::{Gathered, Plan};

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
    if let Some(hint) = faults::first(layout) {
        return Err(ReadError::new(input.label, faults::PROBLEM, hint));
    }
    read_opened(input.open(&layout.headings())?, layout, numbers, input)
}

/// Reads a table that is already open, because its header was needed to choose the layout.
pub(super) fn read_opened(
    mut table: Table,
    layout: &Layout,
    numbers: Numbers,
    input: Input<'_>,
) -> Result<Reading, ReadError> {
    let mut ledger = Ledger::new(input.wanted);
    if layout.holds.is_unitless() {
        for levels in levels::read(&mut table, layout, None, &mut ledger)? {
            let counts = |rows| Records::Counts(Counts::new(Per::Unitless, rows));
            ledger.file(levels.place, counts, levels.rows?);
        }
        return Ok(ledger.finish(&table));
    }
    if layout.holds == Holds::Surveys {
        surveys::read(&mut table, layout, &mut ledger)?;
        return Ok(ledger.finish(&table));
    }
    for values in layout.value_names().filter(|_| numbers == Numbers::Whole) {
        table.expect_whole(table.column(values.name)?);
    }
    let Gathered { scan, places, .. } =
        gather::gather(table, input, layout, Plan::default(), &mut ledger)?;
    let (countries, mut unusable) = (places.len(), Vec::new());
    for (place, releases) in places {
        let entries = releases::latest(releases, place, &mut ledger);
        let mut combiner = Combiner::new(&scan, place, &mut ledger);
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
    Ok(scan.finish(ledger))
}
