//! Tables as CSV.

use std::borrow::Cow;
use std::fmt::Write;

use super::{Cell, Table};

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    match text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        true => Cow::Owned(format!("'{text}")),
        false => Cow::Borrowed(text),
    }
}

impl Table {
    /// UTF-8 with ISO dates. Numbers read back exactly; a missing one is an empty cell.
    pub fn to_csv(&self) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|(name, _)| name))?;
        let mut columns: Vec<_> = self
            .columns
            .iter()
            .map(|(_, values)| values.cells())
            .collect();
        let mut field = String::new();
        for _ in 0..self.rows {
            for cell in columns.iter_mut().filter_map(Iterator::next) {
                field.clear();
                match cell {
                    Cell::Text(text) => field.push_str(&spreadsheet_text(text)),
                    Cell::Date(date) => write!(field, "{date}")?,
                    Cell::Number(number) if number.is_nan() => {}
                    // Adding 0 turns -0 into 0.
                    Cell::Number(number) => write!(field, "{}", number + 0.0)?,
                }
                writer.write_field(&field)?;
            }
            writer.write_record(None::<&str>)?;
        }
        Ok(writer.into_inner().map_err(|error| error.into_error())?)
    }
}
