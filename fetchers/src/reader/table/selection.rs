//! Choosing the rows of the wanted countries that `keep` and `exclude` let through.

use flow_models::diagnostic::Kind;

use super::headings;
use super::layout::Layout;
use super::time::Time;
use crate::decode::{Column, ReadError, Row, Table};
use crate::reader::filters::{Filters, Verdict};
use crate::reader::ledger::{Ledger, Place};

/// The choice of rows, with what it has met so far.
pub struct Selection {
    country: Option<Column>,
    /// This is the country of a file without a column for it, if that country is wanted.
    only: Option<Place>,
    filters: Filters,
}

impl Selection {
    pub fn new(table: &Table, layout: &Layout, ledger: &mut Ledger) -> Result<Self, ReadError> {
        Ok(Self {
            filters: Filters::new(table, &layout.keep, &layout.exclude)?,
            country: headings::optional(table, &layout.country_column)?,
            only: layout.country.as_deref().and_then(|name| ledger.find(name)),
        })
    }

    /// The country of a row that is to be read. Any other row is counted in the ledger.
    pub fn place_of(&mut self, row: Row<'_>, time: Time, ledger: &mut Ledger) -> Option<Place> {
        let place = match (self.country, self.only) {
            (Some(column), _) => ledger.place_of(row, column)?,
            (None, Some(place)) => place,
            (None, None) => {
                ledger.pass_over();
                return None;
            }
        };
        match self.filters.judge(row) {
            Verdict::Kept if time.is_total(row) => {
                ledger.count(place, Kind::Redundant, "rows of totals over time set aside");
                return None;
            }
            Verdict::Kept => return Some(place),
            Verdict::NearlyKept(what) => ledger.count_fault(place, Kind::EXCLUDED, what),
            Verdict::SetAside => {}
        }
        ledger.count(place, Kind::EXCLUDED, "rows set aside by the filters");
        None
    }

    /// Refuses filters that no row passed.
    pub fn check(&self, table: &Table) -> Result<(), ReadError> {
        let hint = "check the year, or the values under `keep` and `exclude`, against this column";
        self.filters.check(table, hint)
    }
}
