//! Tables as Parquet.
//!
//! The pages are filled here, straight from the columns, and polars compresses them and writes the
//! file around them. Its own encoders would hash every text cell, and would be slow unless all of
//! polars were optimised, which a first build would have to wait for.

use std::collections::BTreeSet;

use flow_models::calendar::days_between;
use polars_arrow::bitmap::Bitmap;
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_error::{PolarsError, PolarsResult};
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::encoding::hybrid_rle;
use polars_parquet::parquet::page::{DataPage, DataPageHeader, DataPageHeaderV1, DictPage};
use polars_parquet::write::{
    CompressionOptions, Compressor, Descriptor, DynIter, DynStreamingIterator, Encoding,
    FallibleStreamingIterator, FileWriter, KeyValue, Page, StatisticsOptions, Version,
    WriteOptions, ZstdLevel, write_def_levels,
};

use super::{Table, Values};

/// A page of numbers then has the megabyte that readers expect.
const PAGE_ROWS: usize = 1 << 17;

impl Table {
    /// Writes the table as Parquet, with `notes` in the file's key-value metadata.
    pub fn to_parquet(&self, notes: &[(&str, &str)]) -> PolarsResult<Vec<u8>> {
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)),
            version: Version::V1,
            data_page_size: None,
        };
        let fields = (self.columns.iter())
            .map(|(name, values)| Field::new(name.into(), values.arrow_type(), true));
        let mut writer = FileWriter::try_new(Vec::new(), ArrowSchema::from_iter(fields), options)?;
        if self.rows > 0 {
            let descriptions = writer.parquet_schema().columns().to_vec();
            let columns = self.columns.iter().zip(descriptions);
            let chunks = columns.map(|((_, values), description)| {
                let pages = values.pages(&description.descriptor)?.into_iter().map(Ok);
                let compressed = Compressor::new(pages, options.compression, Vec::new());
                Ok(DynStreamingIterator::new(
                    compressed.map_err(PolarsError::from),
                ))
            });
            writer.write(self.rows as u64, DynIter::new(chunks))?;
        }
        let notes = notes
            .iter()
            .map(|&(key, value)| KeyValue::new(key.to_owned(), value.to_owned()));
        writer.end(Some(notes.collect()))?;
        Ok(writer.into_inner())
    }
}

impl Values {
    fn arrow_type(&self) -> ArrowDataType {
        match self {
            Self::Text(_) => ArrowDataType::Utf8View,
            Self::Date(_) => ArrowDataType::Date32,
            Self::Number(_) => ArrowDataType::Float64,
        }
    }

    fn pages(&self, column: &Descriptor) -> PolarsResult<Vec<Page>> {
        match self {
            Self::Text(runs) => text_pages(runs, column),
            Self::Date(dates) => (dates.chunks(PAGE_ROWS))
                .map(|dates| date_page(dates, column))
                .collect(),
            Self::Number(numbers) => (numbers.chunks(PAGE_ROWS))
                .map(|numbers| number_page(numbers, column))
                .collect(),
        }
    }
}

/// Gives a dictionary of the texts, and then pages of their places in it. The schema still says
/// text, so readers do not see a categorical column.
fn text_pages(runs: &[(String, usize)], column: &Descriptor) -> PolarsResult<Vec<Page>> {
    let texts = Vec::from_iter(BTreeSet::from_iter(runs.iter().map(|run| run.0.as_str())));
    let mut dictionary = Vec::new();
    for text in &texts {
        dictionary.extend((text.len() as u32).to_le_bytes());
        dictionary.extend(text.as_bytes());
    }
    let dictionary = DictPage::new(CowBuffer::Owned(dictionary), texts.len(), false);
    let mut codes = Vec::new();
    for (text, length) in runs {
        let code = texts.partition_point(|other| *other < text.as_str());
        codes.extend(std::iter::repeat_n(code as u32, *length));
    }
    let width = usize::BITS - texts.len().saturating_sub(1).leading_zeros();
    let mut pages = vec![Page::Dict(dictionary)];
    for codes in codes.chunks(PAGE_ROWS) {
        let mut page = Draft::new(codes.len(), None)?;
        page.bytes.push(width as u8);
        hybrid_rle::encode(&mut page.bytes, codes.iter().copied(), width)?;
        pages.push(page.finish(Encoding::RleDictionary, column));
    }
    Ok(pages)
}

fn date_page(dates: &[jiff::civil::Date], column: &Descriptor) -> PolarsResult<Page> {
    let epoch = jiff::civil::date(1970, 1, 1);
    let mut page = Draft::new(dates.len(), None)?;
    let days = dates.iter().map(|&date| days_between(epoch, date));
    page.bytes.extend(days.flat_map(i32::to_le_bytes));
    Ok(page.finish(Encoding::Plain, column))
}

fn number_page(numbers: &[f64], column: &Descriptor) -> PolarsResult<Page> {
    let is_there = numbers.iter().map(|number| !number.is_nan());
    let present = (is_there.clone().any(|there| !there)).then(|| is_there.collect());
    let mut page = Draft::new(numbers.len(), present)?;
    page.bytes.reserve(size_of_val(numbers));
    for number in numbers.iter().filter(|number| !number.is_nan()) {
        page.bytes.extend(number.to_le_bytes());
    }
    Ok(page.finish(Encoding::Plain, column))
}

/// A data page whose values are still to be added to its bytes.
struct Draft {
    rows: usize,
    bytes: Vec<u8>,
}

impl Draft {
    /// A page starts by saying which of its rows have a value. With `None`, all do.
    fn new(rows: usize, present: Option<Bitmap>) -> PolarsResult<Self> {
        let mut bytes = Vec::new();
        write_def_levels(&mut bytes, true, present.as_ref(), rows, Version::V1)?;
        Ok(Self { rows, bytes })
    }

    fn finish(self, encoding: Encoding, column: &Descriptor) -> Page {
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: self.rows as i32,
            encoding: encoding.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: None,
        });
        let bytes = CowBuffer::Owned(self.bytes);
        Page::Data(DataPage::new(header, bytes, column.clone(), self.rows))
    }
}
