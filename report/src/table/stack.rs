//! Puts Parquet files that have the same columns one below the other, without decoding them.

use polars::prelude::{PolarsResult, polars_err};
use polars_parquet_format::thrift::protocol::{TCompactInputProtocol, TCompactOutputProtocol};
use polars_parquet_format::{FileMetaData, RowGroup};

const MAGIC: &[u8] = b"PAR1";

/// Gives the file `top` with the rows of each of the `others` below its own. All must come from
/// [`Table::to_parquet`](super::Table::to_parquet), and the notes are those of `top`.
pub fn stack_parquet(top: &[u8], others: &[Vec<u8>]) -> PolarsResult<Vec<u8>> {
    let unreadable = || polars_err!(ComputeError: "a part of a table is not Parquet");
    let (pages, mut footer) = split(top).ok_or_else(unreadable)?;
    let mut file = [MAGIC, pages].concat();
    for other in others {
        let (pages, own) = split(other).ok_or_else(unreadable)?;
        if own.schema != footer.schema {
            return Err(polars_err!(ComputeError: "the parts of a table differ in their columns"));
        }
        let shift = (file.len() - MAGIC.len()) as i64;
        (footer.row_groups).extend(own.row_groups.into_iter().map(|it| moved(it, shift)));
        footer.num_rows += own.num_rows;
        file.extend(pages);
    }
    let start = file.len();
    (footer.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut file)))
        .map_err(|cause| polars_err!(ComputeError: "{cause}"))?;
    file.extend(((file.len() - start) as u32).to_le_bytes());
    file.extend(MAGIC);
    Ok(file)
}

/// Gives a file's pages and its footer.
fn split(file: &[u8]) -> Option<(&[u8], FileMetaData)> {
    let inner = file.strip_prefix(MAGIC)?.strip_suffix(MAGIC)?;
    let (rest, length) = inner.split_last_chunk()?;
    let start = (rest.len()).checked_sub(u32::from_le_bytes(*length) as usize)?;
    let mut thrift = TCompactInputProtocol::new(&rest[start..], usize::MAX);
    let footer = FileMetaData::read_from_in_protocol(&mut thrift).ok()?;
    Some((&rest[..start], footer))
}

/// Describes a group of rows whose pages now lie `shift` bytes later.
fn moved(mut group: RowGroup, shift: i64) -> RowGroup {
    group.ordinal = None;
    group.file_offset = group.file_offset.map(|offset| offset + shift);
    for column in &mut group.columns {
        column.file_offset += shift;
        // The optional index of pages has the old positions inside it.
        (column.offset_index_offset, column.offset_index_length) = (None, None);
        if let Some(chunk) = &mut column.meta_data {
            chunk.data_page_offset += shift;
            chunk.dictionary_page_offset = chunk.dictionary_page_offset.map(|it| it + shift);
        }
    }
    group
}
