//! Instants that have lost their time zone.

use polars_arrow::array::PrimitiveArray;
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};

use crate::decode::Table;
use crate::fixtures::{file, parquet};

/// The days of the column `date`, and whether there was a warning.
fn days(bytes: impl AsRef<[u8]>, settings: &str) -> (String, bool) {
    let (file, decoding) = (file(bytes), toml::from_str(settings).unwrap());
    let mut table = Table::open(file.path(), "in", &decoding, &["date"]).unwrap();
    let (date, mut days) = (table.column("date").unwrap(), Vec::new());
    while let Some(row) = table.next_row().unwrap() {
        days.push(row.date(date).unwrap().strftime("%m-%d").to_string());
    }
    (days.join(" "), !table.warnings().is_empty())
}

#[test]
fn every_format_gives_an_instant_the_same_day() {
    let brussels = "time_zone = 'Europe/Brussels'";
    for (times, settings, expected, is_warned) in [
        // These are midnights in Brussels, London, Auckland and New York, in winter and summer.
        (["01-09T23:00", "07-09T22:00"], "", "01-10 07-10", false),
        (["01-10T00:00", "07-09T23:00"], "", "01-10 07-10", false),
        (["01-09T11:00", "07-09T12:00"], "", "01-10 07-10", false),
        (["01-10T05:00", "07-10T04:00"], "", "01-10 07-10", false),
        // These are reports at noon in London and at six in Rome, and then any times.
        (["01-10T12:00", "07-10T11:00"], "", "01-10 07-10", false),
        (["01-10T17:00", "07-10T16:00"], "", "01-10 07-10", false),
        (["01-10T23:41", "07-10T02:17"], "", "01-10 07-10", false),
        // One time throughout could be midnight or the hour of a report.
        (["01-09T18:30", "07-09T18:30"], "", "01-10 07-10", true),
        (["01-10T12:00", "07-10T12:00"], "", "01-10 07-10", true),
        (["01-09T23:00", "01-10T23:00"], "", "01-10 01-11", true),
        (
            ["01-09T23:00", "01-10T23:00"],
            brussels,
            "01-10 01-11",
            false,
        ),
        (
            ["01-09T23:00", "01-10T23:00"],
            "time_zone = 'UTC'",
            "01-09 01-10",
            false,
        ),
        (
            ["01-10T23:41", "07-10T02:17"],
            "time_zone = '-05:00'",
            "01-10 07-09",
            false,
        ),
    ] {
        let iso = times.map(|time| format!("2021-{time}:00.000Z"));
        let counts =
            (iso.each_ref()).map(|it| it.parse::<jiff::Timestamp>().unwrap().as_millisecond());
        let in_utc = ArrowDataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into()));
        let in_csv = |ending: &str| {
            let lines = times.map(|time| format!("2021-{}{ending},1\n", time.replace('T', " ")));
            format!("date,n\n{}", lines.concat()).into_bytes()
        };
        for bytes in [
            format!(r#"{{"date": {iso:?}, "n": [1, 2]}}"#).into_bytes(),
            format!(r#"{{"date": {counts:?}, "n": [1, 2]}}"#).into_bytes(),
            in_csv(":00+00"),
            in_csv(":00 UTC"),
            parquet(vec![(
                "date",
                PrimitiveArray::from_slice(counts).to(in_utc).boxed(),
            )]),
        ] {
            let expected = (expected.to_owned(), is_warned);
            assert_eq!(days(bytes, settings), expected, "{times:?} {settings}");
        }
    }
}

#[test]
fn a_time_on_a_local_clock_keeps_its_day() {
    let text = "date,n\n2021-01-09 23:00:00,1\n2021-01-10T23:30:00+01:00,1\n";
    assert_eq!(days(text, "").0, "01-09 01-10");
    assert_eq!(days(text, "time_zone = 'Asia/Tokyo'").0, "01-09 01-11");
}
