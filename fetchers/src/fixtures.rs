//! Made-up files in each format, for the tests of decoding and of the readers.

use std::fmt::Debug;
use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use proptest::test_runner::{Config, RngSeed};
use rds2rust::{DataFrameData, RObject};
use tempfile::NamedTempFile;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::decode::ReadError;

pub fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook of sheets given as comma-separated text. `@44256` is a cell formatted as a date.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook_in(
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        sheets,
    )
}

/// A workbook in strict OOXML, in which `#2021-03-01` is a cell that holds a date.
pub fn strict_workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook_in(
        "http://purl.oclc.org/ooxml/officeDocument/relationships",
        sheets,
    )
}

fn workbook_in(book: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    let (mut listed, mut related, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, text)) in (1..).zip(sheets) {
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        let kind = format!("{book}/worksheet");
        related +=
            &format!(r#"<Relationship Id="r{id}" Type="{kind}" Target="worksheets/{id}.xml"/>"#);
        let mut rows = String::new();
        for (line, cells) in (1..).zip(text.lines()) {
            rows += &format!(r#"<row r="{line}">"#);
            for (letter, cell) in ('A'..)
                .zip(cells.split(','))
                .filter(|cell| !cell.1.is_empty())
            {
                let content = match cell.strip_prefix('@') {
                    Some(serial) => format!(r#"s="1"><v>{serial}</v>"#),
                    None if cell.starts_with("#2") => {
                        format!(r#"s="1" t="d"><v>{}</v>"#, &cell[1..])
                    }
                    None if cell.parse::<f64>().is_ok() => format!("><v>{cell}</v>"),
                    None => format!(r#"t="inlineStr"><is><t>{cell}</t></is>"#),
                };
                rows += &format!(r#"<c r="{letter}{line}" {content}</c>"#);
            }
            rows += "</row>";
        }
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let fixed = [
        (
            "_rels/.rels",
            format!(
                r#"<Relationships><Relationship Id="r" Type="{book}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
            ),
        ),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{book}"><sheets>{listed}</sheets></workbook>"#),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{related}</Relationships>"),
        ),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
                .to_owned(),
        ),
    ];
    parts.extend(fixed.map(|(name, text)| (name.to_owned(), text)));
    let members: Vec<_> = parts
        .iter()
        .map(|(name, text)| (&**name, text.as_bytes()))
        .collect();
    zip(&members)
}

/// A data frame of comma-separated text. Columns of numbers are stored as numbers.
pub fn data_frame(text: &str) -> DataFrameData {
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = |index: usize| {
        let cells = rows[1..]
            .iter()
            .map(move |row| Some(row[index]).filter(|&cell| cell != "NA"));
        let numbers = cells
            .clone()
            .map(|cell| cell.map_or(Ok(f64::NAN), str::parse));
        match numbers.collect::<Result<Vec<f64>, _>>() {
            Ok(numbers) => RObject::Real(numbers.into()),
            Err(_) => RObject::Character(
                cells
                    .map(|cell| cell.map(Into::into))
                    .collect::<Vec<_>>()
                    .into(),
            ),
        }
    };
    DataFrameData {
        columns: (rows[0].iter().enumerate())
            .map(|(index, &name)| (name.into(), column(index)))
            .collect(),
        row_names: (1..rows.len())
            .map(|row| Some(row.to_string().into()))
            .collect(),
    }
}

pub fn rds(frame: DataFrameData) -> Vec<u8> {
    rds2rust::write_rds(&RObject::DataFrame(Box::new(frame))).unwrap()
}

/// Asserts that reading failed, with each of `parts` in the message or its hint.
#[track_caller]
pub fn assert_refused(outcome: Result<impl Debug, ReadError>, parts: &[&str]) {
    let error = outcome.unwrap_err();
    let message = format!("{error}\nhint: {}", error.hint());
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2021),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// An xz stream with up to 64 kB in one stored chunk, which spares building an encoder.
pub fn xz(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let bytes = bytes.as_ref();
    let crc = |bytes: &[u8]| {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        crc.sum().to_le_bytes().to_vec()
    };
    let checked = |bytes: &[u8]| [bytes, &crc(bytes)].concat();
    let padded = |mut bytes: Vec<u8>| {
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        bytes
    };
    let varying = |mut number: usize| {
        let mut digits = Vec::new();
        while number >= 0x80 {
            digits.push(number as u8 | 0x80);
            number >>= 7;
        }
        [digits, vec![number as u8]].concat()
    };
    let length = u16::try_from(bytes.len() - 1).unwrap().to_be_bytes();
    let block = [
        &checked(&[2, 0, 0x21, 1, 16, 0, 0, 0])[..],
        &[1],
        &length,
        bytes,
        &[0],
    ]
    .concat();
    let index = checked(&padded(
        [vec![0, 1], varying(block.len() + 4), varying(bytes.len())].concat(),
    ));
    let footer = vec![(index.len() / 4 - 1) as u8, 0, 0, 0, 0, 1];
    let start = [b"\xfd7zXZ\0".to_vec(), checked(&[0, 1])].concat();
    [
        start,
        padded(block),
        crc(bytes),
        index,
        crc(&footer),
        footer,
        b"YZ".to_vec(),
    ]
    .concat()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn parquet(columns: Vec<(&str, Box<dyn Array>)>) -> Vec<u8> {
    use polars_parquet::write::{
        CompressionOptions, Encoding, FileWriter, RowGroupIterator, StatisticsOptions, Version,
        WriteOptions,
    };
    let fields = (columns.iter())
        .map(|(name, array)| Field::new((*name).into(), array.dtype().clone(), true));
    let schema = ArrowSchema::from_iter(fields);
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let encodings = vec![vec![Encoding::Plain]; columns.len()];
    let height = columns[0].1.len();
    let arrays = columns.into_iter().map(|(_, array)| array).collect();
    let batch = RecordBatchT::new(height, schema.clone().into(), arrays);
    let groups =
        RowGroupIterator::try_new([Ok(batch)].into_iter(), &schema, options, encodings.into());
    let mut bytes = Vec::new();
    let mut writer = FileWriter::try_new(&mut bytes, schema, options).unwrap();
    for group in groups.unwrap() {
        writer.write(height as u64, group.unwrap()).unwrap();
    }
    writer.end(None).unwrap();
    drop(writer);
    bytes
}
