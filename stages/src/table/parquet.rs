//! Tables as Parquet.

use flow_models::calendar::days_between;
use polars::prelude::*;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, KeyValue, RowGroupIterator, Version, WriteOptions,
    ZstdLevel,
};

use super::{Table, Values, expand};

impl Table {
    /// `notes` go into the file's key-value metadata.
    pub fn to_parquet(&self, notes: &[(&str, &str)]) -> PolarsResult<Vec<u8>> {
        let columns = self
            .columns
            .iter()
            .map(|(name, values)| column(name.into(), values));
        let frame = DataFrame::new(self.rows, columns.collect())?;
        let schema = frame.schema().to_arrow(CompatLevel::newest());
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)),
            version: Version::V1,
            data_page_size: None,
        };
        // polars' own writer would hash every cell into a dictionary, which takes longer than all
        // the rest. Compression does as well on long runs of one text.
        let encodings = schema.iter().map(|_| vec![Encoding::Plain]).collect();
        let chunks = frame
            .iter_chunks(CompatLevel::newest(), false)
            .filter(|chunk| !chunk.is_empty());
        let groups = RowGroupIterator::try_new(chunks.map(Ok), &schema, options, encodings)?;
        let mut writer = FileWriter::try_new(Vec::new(), schema, options)?;
        for group in groups {
            writer.write(self.rows as u64, group?)?;
        }
        let notes = notes
            .iter()
            .map(|&(key, value)| KeyValue::new(key.to_owned(), value.to_owned()));
        writer.end(Some(notes.collect()))?;
        Ok(writer.into_inner())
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
