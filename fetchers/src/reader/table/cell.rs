//! Reading one value, with the rules for empty and suppressed cells.

use flow_models::diagnostic::Kind;

use super::layout::{Blank, Holds, Layout};
use crate::decode::{Column, ReadError, Row, Suppressed};
use crate::reader::ledger::{Ledger, Place};
use crate::records::Per;

const SET_SUPPRESSED: &str =
    r#"set `suppressed` to the number that such cells stand for, such as 2 for "<5""#;

/// Where one value of a row stands.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub row: Row<'a>,
    /// A row of a line list has no column of values, and counts once.
    pub column: Option<Column>,
    pub layout: &'a Layout,
    pub place: Place,
}

impl Cell<'_> {
    /// The number as the file has it, or `None` if the cell is empty.
    pub fn number(self) -> Result<Option<f64>, ReadError> {
        let Self { row, layout, .. } = self;
        let Some(column) = self.column else {
            return Ok(Some(1.0));
        };
        let number = match layout.unit {
            Some(Per::Percent) => row.optional_percentage(column),
            _ => row.optional_number(column),
        };
        number.map_err(|error| {
            if row.is_suppressed(column) && !layout.allows_missing() {
                row.reject(column, "is a suppressed count", SET_SUPPRESSED)
            } else if row.text(column).ends_with('%') && layout.unit.is_none() {
                let hint =
                    r#"set `unit` to "percent", and for doses set `holds` to "vaccinations""#;
                row.reject(column, "is a percentage", hint)
            } else {
                error
            }
        })
    }

    /// Counts the cell in the note `what`, with its amount unless it is a running total or a rate.
    pub fn set_aside(
        self,
        kind: Kind,
        what: &'static str,
        ledger: &mut Ledger,
    ) -> Result<(), ReadError> {
        if self.layout.is_cumulative() || self.layout.is_rate() {
            ledger.count(self.place, kind, what);
        } else {
            let amount = self.number()?.unwrap_or(0.0) * self.layout.scale.unwrap_or(1.0);
            ledger.count_amount(self.place, kind, what, amount);
        }
        Ok(())
    }

    /// The value, or `None` if it may be missing and is. An empty running total is always `None`,
    /// since only the earlier rows can tell whether it is 0.
    pub fn value(self, ledger: &mut Ledger) -> Result<Option<f64>, ReadError> {
        let Self {
            row, layout, place, ..
        } = self;
        let (number, Some(column)) = (self.number()?, self.column) else {
            return Ok(Some(1.0));
        };
        match number {
            // Publishers give "other" as a remainder, which is negative where they counted twice.
            Some(..0.0) if layout.holds == Holds::Sequences && !layout.is_cumulative() => {
                ledger.count_warning(
                    place,
                    Kind::CORRECTED,
                    "negative counts of sequences read as 0",
                );
                Ok(Some(0.0))
            }
            Some(..0.0) if layout.is_cumulative() || layout.holds == Holds::Population => {
                Err(row.reject(column, "is negative", "correct the cell"))
            }
            Some(value @ ..0.0) => {
                ledger.correct(place, "negative values kept as corrections", value);
                Ok(number)
            }
            Some(_) => Ok(number),
            None => self.missing(column, ledger),
        }
    }

    fn missing(self, column: Column, ledger: &mut Ledger) -> Result<Option<f64>, ReadError> {
        let Self {
            row, layout, place, ..
        } = self;
        let is_suppressed =
            layout.decoding.suppressed == Some(Suppressed::Missing) && row.is_suppressed(column);
        if layout.blank == Some(Blank::Zero) && !layout.is_cumulative() {
            if is_suppressed {
                let what = "suppressed counts read as 0, which loses them unless `suppressed` is set to a number";
                ledger.count_warning(place, Kind::CORRECTED, what);
            } else {
                ledger.count(place, Kind::CORRECTED, "empty cells read as 0");
            }
            Ok(Some(0.0))
        } else if layout.allows_missing() {
            Ok(None)
        } else if is_suppressed {
            let complaint = "is a suppressed count, and these values cannot be missing";
            Err(row.reject(column, complaint, SET_SUPPRESSED))
        } else {
            let hint = r#"fill it in, or set `blank` to "zero" if that is what it means"#;
            Err(row.error(column, "the value is missing", hint))
        }
    }
}
