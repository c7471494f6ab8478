//! Tables as Parquet.

use flow_models::calendar::days_between;
use polars::prelude::*;

use super::{Table, Values, expand};

impl Table {
    /// `notes` go into the file's key-value metadata.
    pub fn to_parquet(&self, notes: &[(&str, &str)]) -> PolarsResult<Vec<u8>> {
        let columns = self
            .columns
            .iter()
            .map(|(name, values)| column(name.into(), values));
        let mut frame = DataFrame::new(self.rows, columns.collect())?;
        let notes = notes
            .iter()
            .map(|&(key, value)| (key.to_owned(), value.to_owned()));
        let mut bytes = Vec::new();
        ParquetWriter::new(&mut bytes)
            .with_key_value_metadata(Some(KeyValueMetadata::from_static(notes.collect())))
            .with_statistics(StatisticsOptions::empty())
            // The scheduler already keeps the cores busy.
            .set_parallel(false)
            .finish(&mut frame)?;
        Ok(bytes)
    }
}

fn column(name: PlSmallStr, values: &Values) -> Column {
    match values {
        Values::Text(runs) => StringChunked::from_iter_values(name, expand(runs)).into_column(),
        Values::Date(dates) => {
            let epoch = jiff::civil::date(1970, 1, 1);
            let days = dates
                .iter()
                .map(|&date| days_between(epoch, date))
                .collect();
            Int32Chunked::from_vec(name, days).into_date().into_column()
        }
        Values::Number(numbers) => {
            let present = numbers
                .iter()
                .map(|&number| (!number.is_nan()).then_some(number));
            Float64Chunked::from_iter_options(name, present).into_column()
        }
    }
}
