//! Settling an ambiguous cell by reading the table again for one that is not.

use std::collections::BTreeSet;

use super::dates;
use super::error::ReadError;
use super::grid::Value;
use super::numbers::{self, without_percent};
use super::row::Row;
use super::settings::{DateOrder, DecimalMark};
use super::table::Column;
use super::times::{TELLING_INSTANTS, Zone};

/// After this many rows, other columns may speak for one that has not shown its decimal mark.
const ROWS_TO_CONVINCE: u64 = 1000;

impl Row<'_> {
    pub(super) fn look_for_date_order(
        self,
        column: Column,
    ) -> Result<Option<DateOrder>, ReadError> {
        let mut table = self.0.again()?;
        while let Some(row) = table.next_row()? {
            if let Some(dates::Spelling::Shows(order, _)) = dates::spelling(&row.text(column)) {
                return Ok(Some(order));
            }
        }
        Ok(None)
    }

    /// The zone of a column whose instants are written in UTC.
    pub(super) fn look_for_zone(self, column: Column) -> Result<Zone, ReadError> {
        let (mut table, mut seconds) = (self.0.again()?, BTreeSet::new());
        while seconds.len() < TELLING_INSTANTS
            && let Some(row) = table.next_row()?
        {
            let written = row.instant(column, &row.text(column));
            seconds.extend(written.map(|it| it.instant.as_second()));
        }
        Ok(Zone::guess(&self.0.name(column), &seconds))
    }

    /// The decimal mark of a column with a cell like `1,234`, in which `seen` is the mark.
    pub(super) fn look_for_decimal_mark(
        self,
        column: Column,
        seen: DecimalMark,
    ) -> Result<Option<DecimalMark>, ReadError> {
        let mut table = self.0.again()?;
        let (mut points, mut commas, mut unmarked) = (false, false, false);
        let mut rows = 0;
        while let Some(row) = table.next_row()? {
            for other in self.0.columns() {
                let Value::Text(text) = row.0.cell(other.0) else {
                    continue;
                };
                match numbers::spelling(without_percent(text)) {
                    Some(numbers::Spelling::Shows(mark, _)) if other == column => {
                        return Ok(Some(mark));
                    }
                    Some(numbers::Spelling::Shows(DecimalMark::Point, _)) => points = true,
                    Some(numbers::Spelling::Shows(DecimalMark::Comma, _)) => commas = true,
                    Some(numbers::Spelling::Plain(_)) if other == column => unmarked = true,
                    _ => {}
                }
            }
            rows += 1;
            if rows >= ROWS_TO_CONVINCE && points != commas {
                break;
            }
        }
        let separator = self.0.part.rows.separator();
        Ok(match (points, commas, seen) {
            _ if self.0.habits[column.0].whole => Some(seen.other()),
            (true, false, _) => Some(DecimalMark::Point),
            (false, true, _) => Some(DecimalMark::Comma),
            // Where commas separate cells, they are not the decimal mark.
            (false, false, DecimalMark::Comma) if separator == Some(b',') => {
                Some(DecimalMark::Point)
            }
            (false, false, DecimalMark::Point) if separator == Some(b',') && !unmarked => {
                Some(seen)
            }
            _ => None,
        })
    }
}
