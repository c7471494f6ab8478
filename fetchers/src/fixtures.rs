//! Made-up files in each format, for the tests of decoding and of the readers.

use std::fmt::Debug;
use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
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
    let (mut listed, mut related, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, text)) in (1..).zip(sheets) {
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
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
    let book = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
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
