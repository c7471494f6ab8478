//! What every step from one place's cells to its records works with.

use std::fmt::Display;

use flow_models::diagnostic::Kind;

use super::age_labels::AgeLabels;
use super::entries::Names;
use super::gather::Scan;
use super::layout::Layout;
use crate::decode::{ReadError, Table};
use crate::reader::ledger::{Ledger, Place};

/// One place's part of the work.
pub struct Combiner<'a> {
    pub scan: &'a Scan<'a>,
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub labels: &'a AgeLabels,
    pub names: &'a Names,
    pub ledger: &'a mut Ledger,
    pub place: Place,
}

impl<'a> Combiner<'a> {
    pub fn new(scan: &'a Scan<'a>, place: Place, ledger: &'a mut Ledger) -> Self {
        Self {
            scan,
            table: &scan.table,
            layout: scan.layout,
            labels: &scan.labels,
            names: &scan.names,
            ledger,
            place,
        }
    }

    pub fn error(&self, problem: impl Display, hint: impl Into<String>) -> ReadError {
        self.ledger.error(self.table, self.place, problem, hint)
    }

    /// The next step for rows that are closer together than `period` says.
    pub fn hint_at_days(&self) -> &'static str {
        match self.layout.holds.is_counts() {
            true => {
                r#"remove `period` and set `rolling_days` to 7 for sums over the last 7 days, or `absent` to "zero" for reports on shifting days; for daily counts set `period = "day"`"#
            }
            false => r#"count each row on its own date with `period = "day"`"#,
        }
    }

    pub fn warn(&mut self, kind: Kind, text: impl Into<String>) {
        self.ledger.warn(self.place, kind, text);
    }

    /// Counts one more of `what` in this place, as [`Ledger::count`] does.
    pub fn count(&mut self, kind: Kind, what: &'static str) {
        self.ledger.count(self.place, kind, what);
    }
}
