use std::process::Command;

use rds2rust::{Attributes, FactorData, RObject, S3ObjectData};

use super::{CLEAN, READ, rows, rows_with};
use crate::fixtures::{assert_refused, data_frame, file, rds};

#[test]
fn r_factors_and_dates_are_read_as_they_print() {
    let mut frame = data_frame(CLEAN);
    frame.columns["place"] = RObject::Factor(Box::new(FactorData {
        values: vec![2, 1],
        levels: vec![Some("Genève".into()), Some("Zürich".into())],
        ordered: false,
    }));
    frame.columns["date"] = RObject::S3Object(Box::new(S3ObjectData {
        base: Box::new(RObject::Real(vec![18_687.0, 18_699.0].into())),
        class: vec!["Date".into()],
        attributes: Attributes::new(),
    }));
    assert_eq!(rows(rds(frame)).unwrap(), READ);
}

#[test]
fn padded_repeated_and_missing_text_reads_as_in_a_csv_file() {
    let text =
        "place,count,date\n a ,1,2021-03-01\n a ,2,2021-03-01\nb,3,2021-03-02\nNA,4,2021-03-02";
    let expected = rows(text.replace("NA", "")).unwrap();
    assert_eq!(rows(rds(data_frame(text))).unwrap(), expected);
}

/// The frame `x` as R saves it after `change`.
fn saved_by_r(change: &str, version: u8) -> Vec<u8> {
    written_by_r(&format!("{change}\nsaveRDS(x, path, version = {version})"))
}

/// The file at `path` after `code`, which finds a frame in `x`.
fn written_by_r(code: &str) -> Vec<u8> {
    let script = format!(
        r#"x <- data.frame(n = 1:2, date = c("2021-03-01", "2021-03-13"),
             place = c("Z\u00fcrich", "Gen\u00e8ve"), count = c(1234, 0.5))
           path <- commandArgs(TRUE)
           {code}"#
    );
    let (script, saved) = (file(script), file(""));
    let mut r = Command::new("Rscript");
    let status = r.args([script.path(), saved.path()]).status();
    assert!(status.unwrap().success());
    std::fs::read(saved.path()).unwrap()
}

#[test]
#[ignore = "needs R"]
fn frames_that_r_saved_are_read_whatever_stands_before_their_text() {
    for change in [
        "",
        "x$date <- as.Date(x$date)",
        "x$n <- factor(x$n); x$date <- factor(x$date)",
        "x$n <- c(NA, TRUE)",
        "x$date <- as.POSIXct(x$date, tz = 'Asia/Tokyo')",
        "x$date <- as.POSIXct(paste(x$date, '23:30'), tz = 'America/Lima')",
        "Sys.setenv(TZ = 'Europe/Athens'); x$date <- as.POSIXct(x$date)",
        "x$date <- strptime(x$date, '%F', tz = 'UTC')",
        "attr(x$n, 'labels') <- list(a = 1, b = quote(a)); attr(x$date, 'label') <- 'Day'",
        "attr(x$n, 'made_by') <- new.env()",
        "x$place <- iconv(x$place, 'UTF-8', 'latin1')",
        "x$count <- as.character(x$count)",
        "class(x) <- c('tbl_df', 'tbl', 'data.frame')",
    ] {
        for version in [2, 3] {
            let read = rows(saved_by_r(change, version)).map_err(|error| error.to_string());
            assert_eq!(read, Ok(READ.map(String::from).into()), "{change}");
        }
    }
    assert_refused(rows(saved_by_r("names(x)[1] <- 'count'", 3)), &["name"]);
}

#[test]
#[ignore = "needs R"]
fn a_workspace_gives_its_data_frame_in_any_compression() {
    for options in [
        "",
        ", compress = 'xz'",
        ", compress = 'bzip2'",
        ", compress = FALSE, version = 2",
    ] {
        let code = format!(
            "a <- list(b = 1); f <- function(y) y + 1; save(a, f, x, file = path{options})"
        );
        assert_eq!(rows(written_by_r(&code)).unwrap(), READ, "{options}");
    }
    let two = written_by_r("old <- x[1, ]; save(old, x, file = path)");
    assert_refused(rows(&two), &["2 data frames", "`object`", "\"old\", \"x\""]);
    assert_eq!(rows_with(&two, "object = 'x'").unwrap(), READ);
    let twice = written_by_r("a <- 1; names(x)[1] <- 'count'; save(a, x, file = path)");
    assert_refused(rows(twice), &["name of their own"]);
}

#[test]
fn r_times_fall_on_the_day_of_their_time_zone() {
    let read = |hours: [f64; 2], zone: &str, settings: &str| {
        let mut frame = data_frame(CLEAN);
        let mut attributes = Attributes::new();
        attributes.insert(
            "tzone".into(),
            RObject::Character(vec![Some(zone.into())].into()),
        );
        let seconds =
            [18_687.0 * 24.0 + hours[0], 18_699.0 * 24.0 + hours[1]].map(|it| it * 3600.0);
        frame.columns["date"] = RObject::S3Object(Box::new(S3ObjectData {
            base: Box::new(RObject::Real(seconds.to_vec().into())),
            class: vec!["POSIXct".into(), "POSIXt".into()],
            attributes,
        }));
        rows_with(rds(frame), settings)
    };
    assert_eq!(read([0.0, 23.9], "UTC", "").unwrap(), READ);
    assert_eq!(read([-1.0, 22.9], "Europe/Zurich", "").unwrap(), READ);
    assert_eq!(read([-1.0, -2.0], "", "").unwrap(), READ);
    assert_eq!(read([12.0, 12.0], "", "").unwrap(), READ);
    assert_eq!(
        read([5.0, 28.0], "", "time_zone = 'America/Lima'").unwrap(),
        READ
    );
    assert_refused(
        read([0.0, 0.0], "Mars", ""),
        &["no time zone \"Mars\"", "`time_zone`"],
    );
}
