use proptest::prelude::*;

use super::{assert_noted, lines, records};
use crate::fixtures::{assert_refused, seeded};
use crate::reader::{ReadError, Reading};
use crate::records::Records;

/// `settings` are separated by semicolons, and rows by spaces.
pub(super) fn read(settings: &str, rows: &str) -> Result<Reading, ReadError> {
    let settings = format!("reader = 'table'; country = 'Arland'; {settings}");
    super::read(&settings.replace("; ", "\n"), rows.replace(' ', "\n"))
}

pub(super) const LONG: &str =
    "holds = 'deaths'; date_column = 'day'; age_column = 'age'; value_column = 'n'";

pub(super) fn new_deaths(settings: &str, rows: &str) -> Result<Reading, ReadError> {
    read(&format!("{LONG}; cumulative = false; {settings}"), rows)
}

#[test]
fn new_deaths_become_running_totals_for_every_band_and_day() {
    let rows = "day,sex,age,n 2021-01-03,f,>64,4 2021-01-01,f,<65,1 2021-01-01,m,<65,2 2021-01-03,m,NA,7 2021-01-03,f,00+,4";
    let reading = new_deaths("sum_over = ['sex']", rows).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2021-01-01 0-64 3",
            "2021-01-01 65+ 0",
            "2021-01-02 0-64 3",
            "2021-01-02 65+ 0",
            "2021-01-03 0-64 3",
            "2021-01-03 65+ 4"
        ]
    );
    assert_noted(&reading, "unknown age kept apart: 1, which add up to 7");
    assert_noted(&reading, "finer bands set aside: 1");
    assert_noted(&reading, "dates without a row taken to have no deaths: 1");
    assert_refused(
        new_deaths("", rows),
        &["line 4", "as line 3", "sum_over = [\"sex\"]"],
    );
}

#[test]
fn a_total_is_never_added_to_its_parts() {
    let rows = "day,sex,age,n 2021-01-01,f,0+,1 2021-01-01,m,0+,2 2021-01-01,Both,0+,3";
    assert_refused(
        new_deaths("sum_over = ['sex']", rows),
        &["line 4, column \"sex\"", "`exclude.\"sex\" = "],
    );
    for settings in [
        "sum_over = ['sex']; exclude.sex = ['b*']",
        "keep.sex = ['both']",
    ] {
        assert_eq!(
            lines(&new_deaths(settings, rows).unwrap(), "Arland"),
            ["2021-01-01 0+ 3"]
        );
    }
    assert_refused(
        new_deaths("keep.sex = ['all']", rows),
        &["column \"sex\"", "no row is left"],
    );
}

#[test]
fn weeks_and_months_end_on_their_last_day() {
    let last = |settings, first: &str, second: &str| {
        let reading =
            new_deaths(settings, &format!("day,age,n {first},all,1 {second},all,2")).unwrap();
        lines(&reading, "Arland").pop().unwrap()
    };
    assert_eq!(last("", "2020-W53", "2021-W01"), "2021-01-10 0+ 3");
    assert_eq!(
        last("period = 'week'", "2020-53", "2021-02"),
        "2021-01-17 0+ 3"
    );
    assert_eq!(
        last("period = 'month'", "2020-12", "2021-02"),
        "2021-02-28 0+ 3"
    );
    assert_eq!(
        last("period = 'week-starting'", "2021-01-02", "2021-01-09"),
        "2021-01-15 0+ 3"
    );
    assert_eq!(
        last("period = 'week-ending'", "2021-01-02", "2021-01-09"),
        "2021-01-09 0+ 3"
    );
    let settings = "holds = 'cases'; year_column = 'y'; week_column = 'w'; value_column = 'n'";
    assert_eq!(
        lines(&read(settings, "y,w,n 2020,53,1").unwrap(), "Arland"),
        ["2020-12-28..2021-01-03 0+ 1"]
    );
    assert_refused(
        read(settings, "y,w,n 2021,53,1"),
        &["not a week of the year 2021"],
    );
}

#[test]
fn doubt_about_the_period_stops_the_reading() {
    assert_refused(
        new_deaths("", "day,age,n 2021-02,all,1"),
        &["line 2", "`period`"],
    );
    let weekly = "day,age,n 2021-01-01,all,1 2021-01-08,all,1 2021-01-15,all,1";
    assert_refused(new_deaths("", weekly), &["not be daily", "`period`"]);
    assert_refused(
        new_deaths("period = 'week-ending'", &weekly.replace("15", "16")),
        &["line 4", "out of step"],
    );
    assert_refused(
        new_deaths("", "day,age,n 2021-01-01,all,1 1921-01-02,all,1"),
        &["line 2", "20 years"],
    );
}

#[test]
fn bands_are_merged_or_refused_where_they_cannot_be_added_up() {
    let changing = "day,age,n 2021-01-01,80+,1 2021-01-02,80-89,1 2021-01-02,90+,1";
    let merged = new_deaths("", changing).unwrap();
    assert_eq!(lines(&merged, "Arland")[3], "2021-01-02 80+ 3");
    assert_noted(&merged, "warning: the bands change between 80+ and 80-89");
    let shifting = "day,age,n 2021-01-01,0-64,1 2021-01-02,60+,1";
    assert_refused(
        new_deaths("", shifting),
        &["bands change", "cannot be merged"],
    );
    assert_refused(
        new_deaths("", "day,age,n 2021-01-01,0-64,1 2021-01-01,60+,1"),
        &["line 3", "0-64 and 60+ overlap"],
    );
    let own = "day,age,n 2021-01-01,elderly,1 2021-01-01,staff,9";
    assert_refused(new_deaths("", own), &["line 2, column \"age\"", "`bands`"]);
    let reading = new_deaths("bands = { Elderly = '65+', staff = 'skip' }", own).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2021-01-01 0-64 0", "2021-01-01 65+ 1"]
    );
    assert_noted(&reading, "warning: no row has the ages 0-64");
}

#[test]
fn a_blank_among_new_deaths_needs_a_setting() {
    let rows = "day,age,n 2021-01-01,all,2 2021-01-02,all,NA";
    assert_refused(new_deaths("", rows), &["line 3, column \"n\"", "`blank`"]);
    assert_eq!(
        lines(&new_deaths("blank = 'zero'", rows).unwrap(), "Arland")[1],
        "2021-01-02 0+ 2"
    );
}

#[test]
fn a_wide_running_total_needs_all_its_parts() {
    let settings = "holds = 'deaths'; date_column = 'day'; cumulative = true; value_columns = ['d_{age}_f', 'd_{age}_m']";
    let rows = "day,d_f,d_0_79_f,D_0_79_M,d_80_plus_f,d_80_plus_m 2021-01-01,9,1,2,3,4 2021-01-09,9,2,,5,6";
    assert_eq!(
        lines(&read(settings, rows).unwrap(), "Arland"),
        ["2021-01-01 0-79 3", "2021-01-01 80+ 7", "2021-01-09 80+ 11"]
    );
    assert_refused(
        read(settings, &rows.replace("80_plus_m", "old_m")),
        &["column \"d_old_m\"", "`bands`"],
    );

    let regions = "day,region,age,n 2021-01-01,a,all,1 2021-01-01,b,all,2 2021-01-02,a,all,2";
    let reading = read(
        &format!("{LONG}; cumulative = true; sum_over = ['region']"),
        regions,
    )
    .unwrap();
    assert_eq!(lines(&reading, "Arland"), ["2021-01-01 0+ 3"]);
    assert_noted(
        &reading,
        "warning: values left out because a row to be added is missing: 1",
    );
}

#[test]
fn running_totals_of_doses_become_doses_per_period() {
    let settings = "holds = 'doses'; date_column = 'day'; cumulative = true; product_column = 'p'; \
        first_dose_column = 'one_{age}'; second_dose_column = 'two_{age}'";
    let rows =
        "day,p,one_60+,two_60+,one_total,two_total 2021-01-01,com,5,0,6,0 2021-01-04,com,8,2,10,2";
    assert_eq!(
        lines(&read(settings, rows).unwrap(), "Arland"),
        [
            "2021-01-01..2021-01-01 all COM 6 0",
            "2021-01-01..2021-01-01 60+ COM 5 0",
            "2021-01-02..2021-01-04 all COM 4 2",
            "2021-01-02..2021-01-04 60+ COM 3 2"
        ]
    );
}

#[test]
fn daily_sequences_are_counted_by_week() {
    let settings = "holds = 'sequences'; date_column = 'day'; value_column = 'n_{lineage}'";
    let reading = read(settings, "day,n_AY.4,n_other 2021-03-06,1,2 2021-03-07,3,4").unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2021-03-07 - AY.4 4", "2021-03-07 - Other 6"]
    );
}

#[test]
fn a_population_needs_every_part_of_every_band() {
    let settings = "holds = 'population'; age_column = 'age'; value_column = 'n'; sum_over = ['sex']; scale = 10";
    let rows = "age,sex,n <50,f,1 <50,m,2 50+,f,3";
    assert_refused(read(settings, rows), &["no band covers the ages 50+"]);
    assert_eq!(
        lines(
            &read(settings, &format!("{rows} 50+,m,4")).unwrap(),
            "Arland"
        ),
        ["0-49 30", "50+ 70"]
    );
}

#[test]
fn incomplete_settings_name_the_next_step() {
    assert_refused(read(LONG, "day,age,n"), &["set `cumulative`"]);
    assert_refused(
        new_deaths("country_column = 'c'", "day,age,n"),
        &["either `country` or"],
    );
    assert_refused(
        new_deaths("blank = 'missing'", "day,age,n"),
        &["cannot be missing"],
    );
    assert_refused(
        new_deaths("value_columns = ['N']", "day,age,n"),
        &["counted twice"],
    );
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn row_order_changes_no_bit_and_no_death_is_lost(
        (rows, shuffled) in prop::collection::vec((1..6, 0..2_usize, 0.0..1e3_f64), 1..30)
            .prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle())),
    ) {
        let reading = |rows: &[(i32, usize, f64)]| {
            let rows = rows.iter().map(|(day, band, n)| format!(" 2021-01-0{day},{},{n}", ["<60", "60+"][*band]));
            new_deaths("sum_over = ['*']", &format!("day,age,n{}", rows.collect::<String>())).unwrap()
        };
        let (one, other) = (reading(&rows), reading(&shuffled));
        prop_assert_eq!(&one, &other);
        let Records::Deaths(deaths) = records(&one, "Arland") else { unreachable!() };
        let last: f64 = deaths.iter().rev().take(2).map(|row| row.deaths).sum();
        prop_assert!((last - rows.iter().map(|row| row.2).sum::<f64>()).abs() < 1e-6);
    }
}
