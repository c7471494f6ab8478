//! Admissions, deaths and cases as counts by period.

use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;

use super::table::read;
use super::{assert_noted, lines, records};
use crate::fixtures::{assert_refused, seeded};
use crate::records::{Per, Records};

const NEW: &str =
    "holds = 'admissions'; date_column = 'day'; value_column = 'n'; cumulative = false";
const ROLLING: &str =
    "holds = 'admissions'; date_column = 'day'; value_column = 'n'; rolling_days = 7";

#[track_caller]
fn counts(settings: &str, rows: &str) -> Vec<String> {
    lines(&read(settings, rows).unwrap(), "Arland")
}

#[test]
fn a_missing_period_stays_missing_unless_a_setting_says_zero() {
    let rows = "day,n 2021-W01,4 2021-W03,NA 2021-W04,0";
    let (first, last) = ("2021-01-04..2021-01-10 4", "2021-01-25..2021-01-31 0");
    assert_eq!(counts(NEW, rows), [first, last]);
    assert_noted(
        &read(NEW, rows).unwrap(),
        "periods without a row left missing: 1",
    );
    assert_eq!(
        counts(&format!("{NEW}; absent = 'zero'"), rows),
        [first, "2021-01-11..2021-01-17 0", last]
    );
    assert_eq!(
        counts(&format!("{NEW}; blank = 'zero'"), rows),
        [first, "2021-01-18..2021-01-24 0", last]
    );
}

#[test]
fn the_total_is_the_files_own_or_else_the_sum_of_every_band() {
    let settings = format!("{NEW}; age_column = 'age'; period = 'month'");
    let rows = "day,age,n 2021-01,total,20 2021-01,<60,1 2021-01,60+,9 2021-01,60-79,4 2021-01,80+,5 \
        2021-02,<60,1 2021-02,60+,2 2021-02,unk,4 2021-03,80+,6 2021-04,<60,NA 2021-04,60+,3";
    assert_eq!(
        counts(&settings, rows),
        [
            "2021-01-01..2021-01-31 20 0-59=1 60-79=4 80+=5",
            "2021-02-01..2021-02-28 7 0-59=1 60+=2 unknown=4",
            "2021-03-01..2021-03-31 ? 80+=6",
            "2021-04-01..2021-04-30 ? 60+=3"
        ]
    );
    assert_noted(
        &read(&settings, rows).unwrap(),
        "which `absent = \"zero\"` reads as 0: 1",
    );
    assert_eq!(
        counts(&format!("{settings}; absent = 'zero'"), rows)[2..],
        [
            "2021-03-01..2021-03-31 6 80+=6",
            "2021-04-01..2021-04-30 ? 60+=3"
        ]
    );
}

#[test]
fn a_region_without_a_row_does_not_lower_the_count() {
    let settings = format!("{NEW}; sum_over = ['region']");
    let rows = "day,region,n 2021-01-01,a,1 2021-01-01,b,2 2021-01-02,a,5";
    assert_eq!(counts(&settings, rows), ["2021-01-01..2021-01-01 3"]);
    assert_noted(
        &read(&settings, rows).unwrap(),
        "warning: values that `absent = \"zero\"`",
    );
    assert_eq!(
        counts(&format!("{settings}; absent = 'zero'"), rows)[1],
        "2021-01-02..2021-01-02 5"
    );
}

#[test]
fn rates_keep_their_unit_and_are_never_added_up() {
    let settings = format!("{NEW}; age_column = 'age'; unit = 'per-100000'");
    let rows = "day,age,n 2021-W01,00+,2.5 2021-W01,80+,30 2021-W02,0-79,1 2021-W02,80+,20";
    let reading = read(&settings, rows).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2021-01-04..2021-01-10 2.5 80+=30",
            "2021-01-11..2021-01-17 ? 0-79=1 80+=20"
        ]
    );
    let Records::Counts(rates) = records(&reading, "Arland") else {
        panic!("no counts");
    };
    assert_eq!(rates.unit, Per::HundredThousand);
    assert_eq!(rates.unit.count(2.5, 2e6), 50.0);
    assert_refused(
        read(&format!("{settings}; sum_over = ['sex']"), rows),
        &["cannot be added up", "`keep`"],
    );
    assert_refused(
        read(&settings.replace("admissions", "deaths"), rows),
        &["\"death-counts\""],
    );
}

#[test]
fn rolling_sums_give_weeks_to_sunday_and_others_only_in_the_gaps() {
    let days = [2, 3, 4, 9, 10, 11, 18, 19, 24, 25, 26];
    let rows: String = days
        .iter()
        .map(|day| format!(" 2021-01-{day:02},{day}"))
        .collect();
    assert_eq!(
        counts(ROLLING, &format!("day,n{rows}")),
        [
            "2020-12-28..2021-01-03 3",
            "2021-01-04..2021-01-10 10",
            "2021-01-18..2021-01-24 24"
        ]
    );
    assert_eq!(
        counts(
            ROLLING,
            "day,n 2021-01-03,1 2021-01-10,NA 2021-01-11,2 2021-01-12,3"
        ),
        ["2020-12-28..2021-01-03 1", "2021-01-05..2021-01-11 2"]
    );
}

#[test]
fn rolling_sums_that_are_not_declared_are_pointed_out() {
    let rows = "day,n 2021-01-02,7 2021-01-03,8";
    for period in ["week", "week-ending"] {
        assert_refused(
            read(&format!("{NEW}; period = '{period}'"), rows),
            &["remove `period`", "`rolling_days`"],
        );
    }
    let reading = read(
        &NEW.replace("'n'", "'last_7_days'"),
        &rows.replace(",n", ",last_7_days"),
    );
    assert_noted(
        &reading.unwrap(),
        "warning: \"last_7_days\" is read as each day's own count",
    );
}

#[test]
fn running_totals_give_the_counts_between_their_dates() {
    let settings = NEW.replace("false", "true");
    let rows = "day,n 2021-01-01,100 2021-01-02,103 2021-01-03,NA 2021-01-05,110";
    assert_eq!(
        counts(&settings, rows),
        ["2021-01-02..2021-01-02 3", "2021-01-03..2021-01-05 7"]
    );
    assert_noted(
        &read(&settings, rows).unwrap(),
        "no start: 1, which add up to 100",
    );
}

#[test]
fn a_period_may_have_any_first_and_last_day() {
    let settings = format!("{NEW}; end_date_column = 'to'");
    let rows = "day,to,n 2021-01-01,2021-01-10,4 2021-01-11,2021-01-12,5";
    assert_eq!(
        counts(&settings, rows),
        ["2021-01-01..2021-01-10 4", "2021-01-11..2021-01-12 5"]
    );
    assert_refused(
        read(&settings, &rows.replace("01-11", "01-10")),
        &["line 3", "overlaps"],
    );
    assert_refused(
        read(&settings, &rows.replace("01-12", "01-02")),
        &["line 3", "is before"],
    );
}

#[test]
fn headings_may_be_dates() {
    let wide =
        |name: &str| format!("holds = 'death-counts'; cumulative = false; value_column = '{name}'");
    let weeks = format!("{}; period = 'week'; age_column = 'age'", wide("U{date}"));
    assert_eq!(
        counts(&weeks, "age,U53-2020,U01-2021 <65,1,2 65+,3,4"),
        [
            "2020-12-28..2021-01-03 4 0-64=1 65+=3",
            "2021-01-04..2021-01-10 6 0-64=2 65+=4"
        ]
    );
    let days = format!("{}; sum_over = ['region']", wide("{date}"));
    let expected = ["2021-01-12..2021-01-12 4", "2021-01-13..2021-01-13 6"];
    for headings in [
        "1/12/21,1/13/21",
        "12/01/2021,13/01/2021",
        "2021-01-12,2021-01-13",
    ] {
        assert_eq!(
            counts(&days, &format!("region,{headings},Total a,1,2,3 b,3,4,7")),
            expected
        );
    }
    let ambiguous = "region,1/2/21,1/3/21 a,1,2";
    assert_refused(read(&days, ambiguous), &["`date_order`"]);
    assert_eq!(
        counts(&format!("{days}; date_order = 'month-first'"), ambiguous)[1],
        "2021-01-03..2021-01-03 2"
    );
    let stranger = "region,iso2,2021-01-12 a,XA,1";
    assert_refused(
        read(&days, stranger),
        &["column \"iso2\"", "`exclude.NAME = []`"],
    );
    assert_eq!(
        counts(&format!("{days}; exclude.iso2 = []"), stranger),
        ["2021-01-12..2021-01-12 1"]
    );
}

#[test]
fn a_list_of_admissions_has_zeros_between_its_dates() {
    let settings = "holds = 'admissions'; date_column = 'day'; count_rows = true";
    assert_eq!(
        counts(settings, "day,id 2021-01-01,a 2021-01-03,b 2021-01-01,c"),
        [
            "2021-01-01..2021-01-01 2",
            "2021-01-02..2021-01-02 0",
            "2021-01-03..2021-01-03 1"
        ]
    );
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn rolling_sums_never_count_a_day_twice(days in prop::collection::btree_set(0..60_i32, 1..40)) {
        let row = |day: &i32| format!(" {},7", date(2021, 1, 1) + day.days());
        let reading = read(ROLLING, &format!("day,n{}", days.iter().map(row).collect::<String>())).unwrap();
        let Records::Counts(counts) = records(&reading, "Arland") else { unreachable!() };
        for pair in counts.rows.windows(2) {
            prop_assert!(pair[0].period.last < pair[1].period.first);
        }
        // A sum is passed over only if it shares a day with one that is kept.
        for day in days {
            let last = date(2021, 1, 1) + day.days();
            let mut kept = counts.rows.iter().map(|row| row.period);
            prop_assert!(kept.any(|it| it.first <= last && last - 6.days() <= it.last));
        }
    }
}
