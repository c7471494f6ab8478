//! Checks Parquet's pages, and rewrites a valid file that polars cannot read so that it can.
//!
//! The file's pages stay where they are. Changed columns and a new footer go behind them.

use std::cell::Cell;
use std::io::{self, Read};

use flate2::Crc;
use flate2::read::MultiGzDecoder;
use polars_parquet_format::thrift::protocol::{
    TCompactInputProtocol, TCompactOutputProtocol, TInputProtocol, TType,
};
use polars_parquet_format::{
    ColumnMetaData, CompressionCodec, Encoding, FileMetaData, PageHeader, Type,
};

use crate::decode::error::ReadError;
use crate::decode::limits::IN_MEMORY_BYTES;
use crate::decode::origin::Origin;

const MAGIC: &[u8] = b"PAR1";
const LARGEST: usize = IN_MEMORY_BYTES as usize;

/// The same table in a simpler layout, or `None` if the file is damaged. It is an error if a
/// column is stored in a way that has no simpler form here.
pub fn simplified(origin: &Origin, file: &[u8]) -> Result<Option<Vec<u8>>, ReadError> {
    let Some(mut footer) = footer_of(file) else {
        return Ok(None);
    };
    let mut simpler = file.to_vec();
    let chunks = footer.row_groups.iter_mut().flat_map(|it| &mut it.columns);
    for chunk in chunks.filter_map(|chunk| chunk.meta_data.as_mut()) {
        if let Some(layout) = unsupported(chunk) {
            let problem = format!("is valid Parquet, but {layout} is not supported");
            let hint = "save the table with the writer's default settings, or as CSV";
            let error = origin.error(problem, hint);
            return Err(error.in_column(&chunk.path_in_schema.join(".")));
        }
        // Some writers give the offset 0 for a dictionary that is absent, or is the first page.
        chunk.dictionary_page_offset.take_if(|offset| *offset == 0);
        if chunk.codec == CompressionCodec::GZIP && inflate(chunk, file, &mut simpler).is_none() {
            return Ok(None);
        }
    }
    let start = simpler.len();
    let written = footer.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut simpler));
    simpler.extend(((simpler.len() - start) as u32).to_le_bytes());
    simpler.extend(MAGIC);
    Ok(written.ok().map(|_| simpler))
}

/// The first column with a page that differs from its checksum, which polars never looks at.
pub fn damaged_column(file: &[u8]) -> Option<String> {
    let is_damaged = |(header, page): &(PageHeader, &[u8])| {
        header.crc.is_some_and(|stated| {
            let mut sum = Crc::new();
            sum.update(page);
            sum.sum() != stated.cast_unsigned()
        })
    };
    let groups = footer_of(file)?.row_groups.into_iter();
    let mut chunks = groups
        .flat_map(|it| it.columns)
        .filter_map(|it| it.meta_data);
    let damaged = chunks.find(|it| pages(it, file).is_some_and(|it| it.iter().any(is_damaged)));
    Some(damaged?.path_in_schema.join("."))
}

fn unsupported(chunk: &ColumnMetaData) -> Option<&'static str> {
    let has = |it| chunk.type_ == Type::FIXED_LEN_BYTE_ARRAY && chunk.encodings.contains(&it);
    if has(Encoding::BYTE_STREAM_SPLIT) {
        return Some("the encoding BYTE_STREAM_SPLIT of decimals and other values of fixed length");
    } else if has(Encoding::DELTA_BYTE_ARRAY) {
        return Some("the encoding DELTA_BYTE_ARRAY of decimals and other values of fixed length");
    }
    (chunk.codec == CompressionCodec::LZO).then_some("the compression LZO")
}

fn footer_of(file: &[u8]) -> Option<FileMetaData> {
    let (rest, length) = file.strip_suffix(MAGIC)?.split_last_chunk()?;
    let start = (rest.len()).checked_sub(u32::from_le_bytes(*length) as usize)?;
    let mut footer = rest[start..].to_vec();
    // The format says that a column of an unknown logical type is read as its physical type. The
    // high half of a field's first byte is the step to its number, so this makes it an unknown field.
    for at in unknown_logical_types(&footer) {
        footer[at] = footer[at].checked_add(0x10)?;
    }
    let mut thrift = TCompactInputProtocol::new(&footer[..], LARGEST);
    FileMetaData::read_from_in_protocol(&mut thrift).ok()
}

/// Finds where the `footer` gives a column a logical type that is newer than polars.
fn unknown_logical_types(footer: &[u8]) -> Vec<usize> {
    // These are the numbers of fields in parquet.thrift.
    const SCHEMA: i16 = 2;
    const LOGICAL_TYPE: i16 = 10;
    const NEWEST_KNOWN_TYPE: i16 = 15;

    let rest = Cell::new(footer);
    let mut thrift = TCompactInputProtocol::new(Watched(&rest), LARGEST);
    let mut found = Vec::new();
    each_field(&mut thrift, |thrift, number, kind| {
        if number != SCHEMA {
            return thrift.skip(kind).ok();
        }
        for _ in 0..thrift.read_list_begin().ok()?.size {
            each_field(thrift, |thrift, number, kind| {
                if number != LOGICAL_TYPE {
                    return thrift.skip(kind).ok();
                }
                let at = footer.len() - rest.get().len() - 1;
                each_field(thrift, |thrift, number, kind| {
                    found.extend((number > NEWEST_KNOWN_TYPE).then_some(at));
                    thrift.skip(kind).ok()
                })
            })?;
        }
        // The walk ends with the schema, because `skip` would take binary statistics for text.
        None
    });
    found
}

/// Has `read` take the value of each field of a struct, given the field's number and type.
fn each_field<T: TInputProtocol>(
    thrift: &mut T,
    mut read: impl FnMut(&mut T, i16, TType) -> Option<()>,
) -> Option<()> {
    thrift.read_struct_begin().ok()?;
    loop {
        let field = thrift.read_field_begin().ok()?;
        match field.field_type {
            TType::Stop => return thrift.read_struct_end().ok(),
            kind => read(thrift, field.id?, kind)?,
        }
    }
}

/// A reader whose owner can see what is left to read.
struct Watched<'a>(&'a Cell<&'a [u8]>);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut rest = self.0.get();
        let count = rest.read(buffer);
        self.0.set(rest);
        count
    }
}

fn size(stated: i32) -> Option<usize> {
    usize::try_from(stated).ok()
}

/// The chunk's pages as they are stored, each with its header.
fn pages<'a>(chunk: &ColumnMetaData, file: &'a [u8]) -> Option<Vec<(PageHeader, &'a [u8])>> {
    let dictionary = chunk.dictionary_page_offset.filter(|&offset| offset > 0);
    let rest = file.get(usize::try_from(dictionary.unwrap_or(chunk.data_page_offset)).ok()?..)?;
    let mut rest = rest.get(..usize::try_from(chunk.total_compressed_size).ok()?)?;
    let mut pages = Vec::new();
    while !rest.is_empty() {
        let mut thrift = TCompactInputProtocol::new(&mut rest, LARGEST);
        let header = PageHeader::read_from_in_protocol(&mut thrift).ok()?;
        let page = rest.split_off(..size(header.compressed_page_size)?)?;
        pages.push((header, page));
    }
    Some(pages)
}

/// Adds the chunk's pages to `out` without their gzip, of which polars reads only the first member.
fn inflate(chunk: &mut ColumnMetaData, file: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    for (mut header, page) in pages(chunk, file)? {
        header.compressed_page_size = header.uncompressed_page_size;
        (header.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut *out))).ok()?;
        let end = Some(out.len() + size(header.uncompressed_page_size)?);
        let end = end.filter(|&end| end <= file.len() + LARGEST)?;
        // In a page of version 2 the levels are never compressed, and the values need not be.
        let plain = match &header.data_page_header_v2 {
            Some(v2) if v2.is_compressed == Some(false) => page.len(),
            Some(v2) => {
                size(v2.definition_levels_byte_length)? + size(v2.repetition_levels_byte_length)?
            }
            None => 0,
        };
        let (plain, packed) = page.split_at_checked(plain)?;
        out.extend(plain);
        let left = end.checked_sub(out.len())? as u64;
        MultiGzDecoder::new(packed)
            .take(left)
            .read_to_end(out)
            .ok()?;
        (out.len() == end).then_some(())?;
    }
    chunk.codec = CompressionCodec::UNCOMPRESSED;
    chunk.dictionary_page_offset = None;
    chunk.data_page_offset = start as i64;
    chunk.total_compressed_size = (out.len() - start) as i64;
    Some(())
}
