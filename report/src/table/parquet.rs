//! Tables as Parquet.

use std::collections::BTreeSet;

use flow_models::calendar::days_between;
use polars::prelude::*;
use polars_arrow::array::{DictionaryArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::record_batch::RecordBatch;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, KeyValue, RowGroupIterator, Version, WriteOptions,
    ZstdLevel,
};

use super::{Table, Values};

impl Table {
    /// Writes the table as Parquet, with `notes` in the file's key-value metadata.
    pub fn to_parquet(&self, notes: &[(&str, &str)]) -> PolarsResult<Vec<u8>> {
        let (mut schema, mut arrays, mut encodings) = (Schema::default(), Vec::new(), Vec::new());
        for (name, values) in &self.columns {
            let (kind, array, encoding) = match values {
                Values::Text(runs) => (DataType::String, coded(runs)?, Encoding::RleDictionary),
                Values::Date(dates) => (DataType::Date, days(dates), Encoding::Plain),
                Values::Number(numbers) => (DataType::Float64, present(numbers), Encoding::Plain),
            };
            schema.with_column(name.into(), kind);
            arrays.push(array);
            encodings.push(vec![encoding]);
        }
        let schema = schema.to_arrow(CompatLevel::newest());
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)),
            version: Version::V1,
            data_page_size: None,
        };
        let batch =
            (self.rows > 0).then(|| RecordBatch::try_new(self.rows, schema.clone().into(), arrays));
        let groups =
            RowGroupIterator::try_new(batch.into_iter(), &schema, options, encodings.into())?;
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

/// Encodes a text column as a dictionary, straight from its runs. polars' own writer would hash
/// every cell, which takes longer than writing the rest of the file. The schema still says text,
/// so readers do not see a categorical column.
fn coded(runs: &[(String, usize)]) -> PolarsResult<ArrayRef> {
    let texts = Vec::from_iter(BTreeSet::from_iter(runs.iter().map(|run| run.0.as_str())));
    let mut codes = Vec::new();
    for (text, length) in runs {
        let code = texts.partition_point(|other| *other < text.as_str());
        codes.extend(std::iter::repeat_n(code as u32, *length));
    }
    let texts = Utf8ViewArray::from_slice_values(texts).boxed();
    Ok(DictionaryArray::try_from_keys(PrimitiveArray::from_vec(codes), texts, false)?.boxed())
}

fn days(dates: &[jiff::civil::Date]) -> ArrayRef {
    let epoch = jiff::civil::date(1970, 1, 1);
    let days = dates.iter().map(|&date| days_between(epoch, date));
    (PrimitiveArray::from_vec(days.collect()).to(ArrowDataType::Date32)).boxed()
}

fn present(numbers: &[f64]) -> ArrayRef {
    let is_there = numbers.iter().map(|number| !number.is_nan());
    let validity = is_there
        .clone()
        .any(|there| !there)
        .then(|| is_there.collect());
    PrimitiveArray::from_slice(numbers)
        .with_validity(validity)
        .boxed()
}
