//! The zeros that a table of running totals leaves out before anything has been counted.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::diagnostic::Kind;

use super::combiner::Combiner;
use super::entries::{self, Entry, Stratum, bands_of};
use super::layout::{Blank, Holds};
use crate::reader::bands;
use crate::records::Ages;

impl Combiner<'_> {
    /// Applies `blank` and `absent` to sorted running totals. A total never returns to 0, so what
    /// is empty or absent after its first count stays missing.
    pub fn start_at_zero(&mut self, entries: &mut Vec<Entry>) {
        if !self.layout.is_cumulative() {
            return;
        }
        if self.layout.blank == Some(Blank::Zero) {
            self.fill_empty_cells(entries);
        }
        if self.layout.absent_is_zero() {
            self.add_absent_rows(entries);
        }
    }

    fn fill_empty_cells(&mut self, entries: &mut [Entry]) {
        let mut begun = BTreeSet::new();
        for entry in entries {
            let key = (entry.stratum, entry.part);
            if entry.value.is_some_and(|value| value > 0.0) {
                begun.insert(key);
            } else if entry.value.is_none() && !begun.contains(&key) {
                entry.value = Some(0.0);
                self.count(Kind::CORRECTED, "empty cells read as 0");
            }
        }
    }

    fn add_absent_rows(&mut self, entries: &mut Vec<Entry>) {
        let mut awaited =
            BTreeMap::from_iter(entries.iter().map(|it| ((it.stratum, it.part), *it)));
        let overall = bands_of(entries.iter().map(|entry| entry.stratum));
        if self.layout.holds == Holds::Deaths && !overall.is_empty() {
            for ages in bands::gaps(&bands::merged(&overall)) {
                let stratum = Stratum {
                    ages,
                    ..entries[0].stratum
                };
                awaited.insert(
                    (stratum, entries[0].part),
                    Entry {
                        stratum,
                        ..entries[0]
                    },
                );
                self.warn(
                    Kind::CORRECTED,
                    format!("no row has the ages {ages}, so they are taken to have no deaths"),
                );
            }
        }
        let mut zeros = Vec::new();
        for rows in entries.chunk_by(|one, next| one.period == next.period) {
            for entry in rows {
                awaited.remove(&(entry.stratum, entry.part));
            }
            for entry in awaited
                .values()
                .filter(|it| fits_beside(it.stratum.ages, rows))
            {
                self.count(Kind::CORRECTED, "absent rows read as 0");
                zeros.push(Entry {
                    period: rows[0].period,
                    value: Some(0.0),
                    ..*entry
                });
            }
        }
        entries.append(&mut zeros);
        entries::sort(entries);
    }
}

/// Whether `ages` is one of the bands of `rows`, or shares no age with any of them.
fn fits_beside(ages: Ages, rows: &[Entry]) -> bool {
    let present = bands_of(rows.iter().map(|entry| entry.stratum));
    rows.iter().any(|entry| entry.stratum.ages == ages)
        || (!present.is_empty() && !present.iter().any(|&band| bands::share_an_age(band, ages)))
}
