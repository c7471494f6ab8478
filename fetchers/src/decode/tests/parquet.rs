//! Valid layouts of Parquet that common writers do not make, so they are put together here.

use polars_parquet_format::thrift::protocol::TCompactOutputProtocol;
use polars_parquet_format::{
    ColumnChunk, ColumnMetaData, CompressionCodec, ConvertedType, DataPageHeader, Encoding,
    FieldRepetitionType, FileMetaData, PageHeader, PageType, RowGroup, SchemaElement, Statistics,
    Type,
};

use super::rows;
use crate::fixtures::{assert_refused, gzip};

const READ: [&str; 2] = ["2021-03-01 7 1234", "2021-03-13 8 5"];

/// A file whose three columns of integers are each one page, which `store` may change. It is given
/// the page's values and the column's description.
fn file(store: impl Fn(&mut Vec<u8>, &mut ColumnMetaData)) -> Vec<u8> {
    let element = |name: &str| {
        SchemaElement::new(
            None,
            None,
            None,
            name.into(),
            None,
            None,
            None,
            None,
            None,
            None,
        )
    };
    let mut schema = vec![SchemaElement {
        num_children: Some(3),
        ..element("table")
    }];
    let (mut bytes, mut chunks) = (b"PAR1".to_vec(), Vec::new());
    let columns = [
        ("date", [20_210_301, 20_210_313]),
        ("place", [7, 8]),
        ("count", [1234, 5]),
    ];
    for (name, values) in columns {
        let start = bytes.len() as i64;
        let (encodings, path) = (vec![Encoding::PLAIN], vec![name.to_owned()]);
        let codec = CompressionCodec::UNCOMPRESSED;
        let mut chunk = ColumnMetaData::new(
            Type::INT32,
            encodings,
            path,
            codec,
            2,
            8,
            0,
            None,
            start,
            None,
            None,
            None,
            None,
            None,
            None,
            None,
        );
        // Statistics are bytes that need not be text.
        let most = values[0].max(values[1]);
        let most = i32::to_le_bytes(most).to_vec();
        chunk.statistics = Some(Statistics::new(
            None, None, None, None, most, None, None, None,
        ));
        let mut page = values.map(i32::to_le_bytes).concat();
        store(&mut page, &mut chunk);
        let data = DataPageHeader::new(2, chunk.encodings[0], Encoding::RLE, Encoding::RLE, None);
        let size = page.len() as i32;
        let mut sum = flate2::Crc::new();
        sum.update(&page);
        let (sum, kind) = (sum.sum().cast_signed(), PageType::DATA_PAGE);
        let header = PageHeader::new(kind, 8, size, sum, data, None, None, None);
        (header.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut bytes))).unwrap();
        bytes.extend(page);
        chunk.total_compressed_size = bytes.len() as i64 - start;
        let is_decimal = chunk.type_ != Type::INT32;
        schema.push(SchemaElement {
            type_: Some(chunk.type_),
            type_length: is_decimal.then_some(4),
            converted_type: is_decimal.then_some(ConvertedType::DECIMAL),
            precision: is_decimal.then_some(9),
            scale: is_decimal.then_some(0),
            repetition_type: Some(FieldRepetitionType::REQUIRED),
            ..element(name)
        });
        chunks.push(ColumnChunk::new(
            None, start, chunk, None, None, None, None, None, None,
        ));
    }
    finish(bytes, schema, chunks)
}

fn finish(mut bytes: Vec<u8>, schema: Vec<SchemaElement>, chunks: Vec<ColumnChunk>) -> Vec<u8> {
    let groups = vec![RowGroup::new(chunks, 24, 2, None, None, None, None)];
    let footer = FileMetaData::new(1, schema, 2, groups, None, None, None, None, None);
    let start = bytes.len();
    (footer.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut bytes))).unwrap();
    bytes.extend(((bytes.len() - start) as u32).to_le_bytes());
    [&bytes[..], b"PAR1"].concat()
}

#[test]
fn a_page_may_have_several_members_of_gzip() {
    let in_two = |page: &mut Vec<u8>, chunk: &mut ColumnMetaData| {
        *page = [gzip(&page[..3]), gzip(&page[3..])].concat();
        chunk.codec = CompressionCodec::GZIP;
    };
    assert_eq!(rows(file(in_two)).unwrap(), READ);
    let cut = file(|page, chunk| {
        in_two(page, chunk);
        page.truncate(page.len() - 20);
    });
    assert_refused(rows(cut), &["damaged"]);
}

#[test]
fn a_changed_value_is_found_by_its_page_s_checksum() {
    let mut file = file(|_, _| {});
    let at = file.windows(4).position(|it| it == 1234_i32.to_le_bytes());
    file[at.unwrap() + 1] = 9;
    assert_refused(rows(file), &["column \"count\"", "checksum", "damaged"]);
}

#[test]
fn a_dictionary_at_offset_0_is_none() {
    let file = file(|_, chunk| chunk.dictionary_page_offset = Some(0));
    assert_eq!(rows(file).unwrap(), READ);
}

#[test]
fn a_column_of_an_unknown_logical_type_is_read_as_it_is_stored() {
    let mut file = file(|_, _| {});
    // This is field 10 after field 4, holding an empty struct as its field 100.
    let logical_type = [0x6c, 0x0c, 0xc8, 0x01, 0, 0];
    let name = file.windows(5).position(|it| it == b"place").unwrap();
    file.splice(name + 5..name + 5, logical_type);
    let length = file.len() - 8;
    file[length] += logical_type.len() as u8;
    assert_eq!(rows(file).unwrap(), READ);
}

#[test]
fn split_bytes_are_read_in_integers_and_named_in_decimals() {
    let split = |kind| {
        file(move |page, chunk| {
            *page = [0, 4, 1, 5, 2, 6, 3, 7].map(|at| page[at]).to_vec();
            (chunk.type_, chunk.encodings) = (kind, vec![Encoding::BYTE_STREAM_SPLIT]);
        })
    };
    assert_eq!(rows(split(Type::INT32)).unwrap(), READ);
    let words = ["column \"date\"", "BYTE_STREAM_SPLIT", "not supported"];
    assert_refused(rows(split(Type::FIXED_LEN_BYTE_ARRAY)), &words);
}
