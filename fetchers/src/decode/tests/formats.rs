//! JSON, Parquet, and the compressions and archives.

use polars_arrow::array::{Array, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType as Type, TimeUnit};

use super::{CLEAN, READ, rows, rows_with};
use crate::decode::{Decoding, Table};
use crate::fixtures::{assert_refused, bzip2, data_frame, file, gzip, parquet, rds, tar, xz, zip};

const RECORDS: [&str; 2] = [
    r#"{"date": "2021-03-01", "place": "Zürich", "count": 1234, "tags": ["a", "b"]}"#,
    r#"{"count": "0.5", "place": "Gen\u00e8ve", "date": "2021-03-13T00:00:00Z"}"#,
];

#[test]
fn every_shape_of_json_gives_the_same_rows() {
    let list = format!("[{}]", RECORDS.join(",\n"));
    for text in [
        list.clone(),
        format!("\u{feff} {list}"),
        RECORDS.join("\r\n"),
        format!(r#"{{"place": "all", "page": {{"next": null}}, "data": {{"rows": {list}}}}}"#),
        r#"{"date": ["2021-03-01", "2021-03-13"], "place": ["Zürich", "Genève"], "count": [1234, 0.5]}"#.into(),
        r#"[["date", "place", "count"], [20210301, "Zürich", 1234], [20210313, "Genève", 0.5]]"#.into(),
        r#"{"date": {"0": 1614556800000, "1": 1615593600000},
            "place": {"0": "Zürich", "1": "Genève"}, "count": {"0": 1234, "1": 0.5}}"#.into(),
    ] {
        assert_eq!(rows(&text).unwrap(), READ, "{text}");
    }
    assert_eq!(
        rows(encoding_rs::WINDOWS_1252.encode(&list).0).unwrap(),
        READ
    );
    assert_eq!(rows(gzip(&list)).unwrap(), READ);
}

#[test]
fn keys_and_the_values_beside_a_path_become_columns() {
    let keyed = r#"{"Zürich": {"date": ["2021-03-01"], "count": [1234]},
                    "Genève": {"date": ["2021-03-13"], "count": [0.5]}}"#;
    assert_eq!(rows_with(keyed, "records = '{place}'").unwrap(), READ);
    assert_eq!(rows_with(keyed, "rename.key = 'place'").unwrap(), READ);
    let nested = r#"{"data": [
        {"date": "2021-03-01", "parts": [{"place": "Zürich", "count": 1234}]},
        {"date": "2021-03-13", "parts": [{"place": "Genève", "count": 0.5}]}]}"#;
    assert_eq!(rows_with(nested, "records = 'data.parts'").unwrap(), READ);
    assert_refused(
        rows_with(nested, "records = 'data.prats'"),
        &["`records`", "\"data.parts\""],
    );
    let outer = r#"{"place": "Bern", "series": [{"date": "2021-03-01", "count": null}]}"#;
    assert_eq!(rows(outer).unwrap(), ["2021-03-01 Bern -"]);
}

#[test]
fn json_that_is_no_single_table_is_refused() {
    let two = format!(
        r#"{{"fields": [{{"name": "x"}}], "rows": [{}]}}"#,
        RECORDS.join(",")
    );
    assert_refused(rows(&two), &["several tables", "`records`", "\"rows\""]);
    assert_eq!(rows_with(&two, "records = 'rows'").unwrap(), READ);
    let uneven = r#"{"date": ["2021-03-01", "2021-03-02"], "place": ["a", "b"], "count": [1]}"#;
    assert_refused(
        rows(uneven),
        &["\"date\" has 2 values", "\"count\" beside it has 1"],
    );
    assert_refused(rows(r#"[{"count": 1, "count": 2}]"#), &["\"count\" twice"]);
    assert_refused(rows(&two[..60]), &["not valid JSON", "cut short"]);
    assert_refused(rows("[".repeat(9999)), &["not valid JSON"]);
    assert_refused(rows("[]"), &["no table"]);
}

fn with_dates(dates: impl Array) -> Vec<u8> {
    parquet(vec![
        ("date", dates.to_boxed()),
        (
            "place",
            Utf8ViewArray::from_slice_values(["Zürich", "Genève"]).boxed(),
        ),
        (
            "count",
            PrimitiveArray::from_slice([1234.0_f32, 0.5]).boxed(),
        ),
    ])
}

#[test]
fn parquet_gives_the_same_rows_however_it_keeps_its_dates() {
    let days = with_dates(PrimitiveArray::from_slice([18_687, 18_699]).to(Type::Date32));
    assert_eq!(rows(&days).unwrap(), READ);
    let times = |hours: i64, zone: Option<&str>| {
        let instants = [18_687, 18_699].map(|day: i64| (day * 24 + hours) * 3_600_000);
        let kind = Type::Timestamp(TimeUnit::Millisecond, zone.map(Into::into));
        rows(with_dates(PrimitiveArray::from_slice(instants).to(kind))).unwrap()
    };
    assert_eq!(times(23, None), READ);
    assert_eq!(times(-1, Some("Europe/Zurich")), READ);
    assert_eq!(times(28, Some("-05:00")), READ);
    assert_refused(rows(&days[..days.len() - 9]), &["cut short"]);
}

#[test]
fn every_compression_and_archive_gives_the_same_rows() {
    let long = format!("{}/metadata.tsv", "folder".repeat(30));
    let archive = tar(&[
        ("readme.txt", b"About"),
        (&long, CLEAN.as_bytes()),
        ("z.txt", b"z"),
    ]);
    for bytes in [
        xz(CLEAN),
        bzip2(CLEAN),
        [bzip2(&CLEAN[..20]), bzip2(&CLEAN[20..])].concat(),
        xz(&archive),
        gzip(&archive),
        archive,
        zip(&[
            ("a.parquet", b"copy"),
            ("a.json", b"{}"),
            ("a.csv", CLEAN.as_bytes()),
        ]),
        tar(&[("deaths", CLEAN.as_bytes())]),
        zip(&[("a.rds", &rds(data_frame(CLEAN)))]),
    ] {
        assert_eq!(rows(bytes).unwrap(), READ);
    }
}

#[test]
fn a_tar_archive_with_two_tables_or_cut_short_is_refused() {
    let other = CLEAN.replace("1234", "9");
    let archive = tar(&[("a.csv", other.as_bytes()), ("b.csv", CLEAN.as_bytes())]);
    assert_refused(
        rows(xz(&archive)),
        &["2 of the archive's files", "`member`", "\"b.csv\""],
    );
    assert_eq!(rows_with(xz(&archive), "member = 'b.csv'").unwrap(), READ);
    assert_refused(
        rows_with(&archive, "member = 'c*'"),
        &["no file \"c*\"", "\"a.csv\""],
    );
    // This cut falls between two rows, where the text alone would not show it.
    let first_row = other.rfind("2021").unwrap();
    assert_refused(rows(&archive[..512 + first_row]), &["cut short"]);
    let packed = xz(tar(&[("b.csv", CLEAN.as_bytes())]));
    assert_refused(rows(&packed[..packed.len() - 20]), &["cut short"]);
}

#[test]
fn a_member_that_is_passed_over_counts_toward_the_limit() {
    let mut header = ::tar::Header::new_gnu();
    header.set_path("padding.bin").unwrap();
    header.set_size(100 << 20);
    header.set_cksum();
    let mut zeros = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut zeros, &vec![0; 1 << 20]).unwrap();
    let bomb = [gzip(header.as_bytes()), zeros.finish().unwrap().repeat(100)].concat();
    assert_refused(rows(&bomb), &["limit of 64 MB"]);
    assert_refused(rows_with(&bomb, "members = '*.bin'"), &["limit of 64 MB"]);
}

#[test]
fn nan_in_json_is_a_missing_value_except_within_text() {
    let text = r#"[{"date": "2021-03-01", "place": "\" NaN", "count": NaN}]"#;
    assert_eq!(rows(text).unwrap(), ["2021-03-01 \" NaN -"]);
}

#[test]
fn one_page_of_a_longer_reply_gets_a_warning() {
    for (next, warnings) in [(r#""/data?page=2""#, 1), ("null", 0)] {
        let file = file(format!(
            r#"{{"next": {next}, "results": [{}]}}"#,
            RECORDS[0]
        ));
        let table = Table::open(file.path(), "in.json", &Decoding::default(), &[]).unwrap();
        assert_eq!(table.warnings().len(), warnings);
    }
}
