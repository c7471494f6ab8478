//! Tables as polars' data frames, which it writes as Parquet.

use flow_models::calendar::days_between;
use polars::prelude::*;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, KeyValue, RowGroupIterator, Version, WriteOptions,
    ZstdLevel,
};

use super::{Table, Values, expand};

impl Table {
    /// Gives the table as a data frame, in which a missing number is null.
    pub fn to_frame(&self) -> PolarsResult<DataFrame> {
        let columns = self
            .columns
            .iter()
            .map(|(name, values)| values.to_column(name.into()));
        DataFrame::new(self.rows, columns.collect())
    }

    /// Writes the table as Parquet, with `notes` in the file's key-value metadata.
    ///
    /// This uses the writer beneath polars' `ParquetWriter`. That one would hash every text cell for
    /// a dictionary, which takes three times as long, and would mark text as a type that older
    /// releases of Arrow cannot read.
    pub fn to_parquet(&self, notes: &[(&str, &str)]) -> PolarsResult<Vec<u8>> {
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)),
            version: Version::V1,
            data_page_size: None,
        };
        let frame = self.to_frame()?;
        let schema = frame.schema().to_arrow(CompatLevel::newest());
        let chunks = frame.iter_chunks(CompatLevel::newest(), false);
        let chunks = chunks.filter(|chunk| !chunk.is_empty()).map(Ok);
        let encodings = vec![vec![Encoding::Plain]; frame.width()];
        let groups = RowGroupIterator::try_new(chunks, &schema, options, encodings.into())?;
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

impl Values {
    fn to_column(&self, name: PlSmallStr) -> Column {
        match self {
            Self::Text(runs) => StringChunked::from_iter_values(name, expand(runs)).into_column(),
            Self::Date(dates) => {
                let epoch = jiff::civil::date(1970, 1, 1);
                let days = dates.iter().map(|&date| days_between(epoch, date));
                Int32Chunked::from_vec(name, days.collect())
                    .into_date()
                    .into_column()
            }
            Self::Number(numbers) => {
                let is_there = numbers.iter().map(|number| !number.is_nan());
                let present = is_there
                    .clone()
                    .any(|there| !there)
                    .then(|| is_there.collect());
                Float64Chunked::from_vec_validity(name, numbers.clone(), present).into_column()
            }
        }
    }
}
