//! What every step from one country's cells to its records works with.

use std::fmt::Display;

use flow_models::diagnostic::Kind;

use super::age_labels::AgeLabels;
use super::entries::Names;
use super::layout::Layout;
use crate::decode::{ReadError, Table};
use crate::reader::ledger::{Ledger, Place};

/// One country's part of the work.
pub struct Combiner<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub labels: &'a AgeLabels,
    pub names: &'a Names,
    pub ledger: &'a mut Ledger,
    pub place: Place,
}

impl Combiner<'_> {
    pub fn error(&self, problem: impl Display, hint: impl Into<String>) -> ReadError {
        let country = self.ledger.name(self.place);
        self.table.error(format!("for {country}, {problem}"), hint)
    }

    pub fn warn(&mut self, kind: Kind, text: impl Into<String>) {
        self.ledger.warn(Some(self.place), kind, text.into());
    }
}
