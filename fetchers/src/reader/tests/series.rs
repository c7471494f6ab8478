use crate::decode::Decoding;
use crate::fixtures::{assert_refused, file};
use crate::reader::{DailyCounts, Delay, ReadError, read_daily_counts, read_delay};

fn counts(rows: &str) -> Result<DailyCounts, ReadError> {
    read_daily_counts(
        file(format!("date,count\n{rows}")).path(),
        "in.csv",
        &Decoding::default(),
    )
}

fn delay(rows: &str) -> Result<Delay, ReadError> {
    read_delay(
        file(format!("lag,probability\n{rows}")).path(),
        "in.csv",
        &Decoding::default(),
    )
}

#[test]
fn daily_counts_are_sorted() {
    let series = counts("2021-03-01,3\n2021-02-27,1\n2021-02-28,2.0\nTotal,6").unwrap();
    assert_eq!(
        (series.first.to_string(), series.counts),
        ("2021-02-27".to_owned(), vec![1.0, 2.0, 3.0])
    );
    assert_eq!(series.notes, ["rows of totals set aside: 1"]);
}

#[test]
fn a_series_that_is_not_one_count_a_day_is_refused() {
    assert_refused(
        counts("2021-03-01,1\n2021-03-01,2"),
        &["line 3", "also on line 2"],
    );
    assert_refused(
        counts("2021-03-01,1\n2021-03-02,1\n2021-03-04,2"),
        &["line 4", "between 2021-03-02 and 2021-03-04"],
    );
    assert_refused(
        counts("2021-03-01,1\n2021-03-08,1\n2021-03-15,2"),
        &["7 or more days apart"],
    );
    assert_refused(counts("2021-03-01,-1"), &["line 2", "negative"]);
    assert_refused(counts("2021-03-01,1.5"), &["whole number"]);
    assert_refused(counts("2021-03-01,"), &["missing"]);
    assert_refused(
        counts("2021-03-01,1\n2121-03-02,1"),
        &["line 3", "20 years"],
    );
    assert_refused(counts("Total,1"), &["no row of counts"]);
}

#[test]
fn a_delay_is_indexed_by_its_lag() {
    assert_eq!(
        delay("2,0.25\n1,75%").unwrap().probabilities,
        [0.0, 0.75, 0.25]
    );
    assert_refused(delay("0,0.5\n2,0.5"), &["no row for lag 1"]);
    assert_refused(delay("0,0.5\n0,0.5"), &["line 3", "already"]);
    assert_refused(delay("0,0.5\n1,0.25"), &["add up to 0.750"]);
    assert_refused(delay("0,-0.5\n1,1"), &["line 2", "from 0 to 1"]);
    assert_refused(delay("99999,1"), &["limit"]);
}
