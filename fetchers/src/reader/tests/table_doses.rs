//! Doses with boosters, as counts and as coverage.

use super::table::read;
use super::{assert_noted, lines, lines_of};
use crate::fixtures::assert_refused;
use crate::reader::Reading;
use crate::records::Country;

const BY_ROW: &str = "holds = 'vaccinations'; date_column = 'day'; value_column = 'n'; dose_column = 'dose'; cumulative = false";
const COVERAGE: &str =
    "holds = 'vaccinations'; date_column = 'day'; cumulative = true; unit = 'percent'";

#[track_caller]
fn doses(settings: &str, rows: &str) -> Vec<String> {
    lines(&read(settings, rows).unwrap(), "Arland")
}

fn unknown_age(reading: &Reading) -> Vec<String> {
    lines_of(&reading.unknown_age[&Country("Arland".into())])
}

#[test]
fn doses_may_be_numbered_or_named_in_words() {
    let expected = ["First 1", "Second 2", "Booster 3", "LaterBooster 9"];
    let expected = expected.map(|dose| format!("2021-01-01..2021-01-01 all {dose}"));
    for labels in [
        ["1", "2.0", "3", "4", "5"],
        ["first", "Second", "booster", "second_booster", "Booster3"],
        ["1st_dose", "Dose2", "third-dose", "4th", "fifth"],
    ] {
        let rows = (1..)
            .zip(labels)
            .map(|(n, label)| format!(" 2021-01-01,{label},{n}"));
        assert_eq!(
            doses(BY_ROW, &format!("day,dose,n{}", rows.collect::<String>())),
            expected
        );
    }
}

#[test]
fn other_labels_of_doses_are_explained_by_a_setting() {
    let rows = "day,dose,n 2021-01-01,A,5 2021-01-01,B,3 2021-01-01,C,2 2021-01-01,E,7";
    let primary = BY_ROW.replace("vaccinations", "doses");
    assert_refused(
        read(&primary, rows),
        &["line 2", "`dose_labels = { \"A\" = \"…\" }`"],
    );
    let labels = "dose_labels = { a = 'first', B = 'second', C = 'first', E = 'booster' }";
    let reading = read(&format!("{primary}; {labels}"), rows).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2021-01-01..2021-01-01 all ? 7 3"]
    );
    assert_noted(&reading, "other doses set aside: 1, which add up to 7");
    assert_eq!(
        doses(&format!("{BY_ROW}; {labels}"), rows)[2],
        "2021-01-01..2021-01-01 all Booster 7"
    );
    assert_refused(
        read(BY_ROW, "day,dose,n 2021-01-01,11,5"),
        &["names no dose"],
    );
}

#[test]
fn a_campaign_keeps_its_total_its_finest_bands_and_its_unknown_ages() {
    let settings = "holds = 'vaccinations'; date_column = 'month'; period = 'month'; age_column = 'group'; \
        value_column = 'n'; dose = 'later-booster'; cumulative = false; bands.HCW = 'skip'";
    let rows = "month,group,n 2023-10,ALL,20 2023-10,Age60+,9 2023-10,Age60_79,4 2023-10,Age80+,5 2023-10,HCW,3 2023-10,AgeUNK,2";
    let expected = [
        "all LaterBooster 20",
        "60-79 LaterBooster 4",
        "80+ LaterBooster 5",
        "unknown LaterBooster 2",
    ];
    assert_eq!(
        doses(settings, rows),
        expected.map(|it| format!("2023-10-01..2023-10-31 {it}"))
    );
}

#[test]
fn coverage_becomes_the_points_gained_in_each_period() {
    let settings = format!(
        "{COVERAGE}; dose_columns = {{ first = ['one_{{age}}'], booster = ['three_{{age}}'], later-booster = ['spring_{{age}}', 'autumn_{{age}}'] }}"
    );
    let rows = "day,one_60-79,one_80+,three_60+,spring_80+,autumn_80+ 2022-01-01,80,99%,,0,0 2022-02-01,85.5,101%,40,30,5";
    assert_eq!(
        doses(&settings, rows),
        [
            "..2022-01-01 60-79 First 80",
            "..2022-01-01 80+ First 99",
            "..2022-01-01 80+ LaterBooster 0",
            "..2022-02-01 60+ Booster 40",
            "2022-01-02..2022-02-01 60-79 First 5.5",
            "2022-01-02..2022-02-01 80+ First 2",
            "2022-01-02..2022-02-01 80+ LaterBooster 35"
        ]
    );
    let settings = format!("{COVERAGE}; value_column = 'n'; dose = 'first'");
    assert_noted(
        &read(&settings, "day,n 2022-01-01,0.85").unwrap(),
        "warning: no coverage is above 1%",
    );
}

#[test]
fn running_totals_whose_bands_change_count_nobody_twice() {
    let settings = "holds = 'vaccinations'; date_column = 'day'; age_column = 'age'; value_column = 'n'; dose = 'first'; cumulative = true";
    let rows = "day,age,n 2021-01-01,80+,10 2021-01-02,80-89,8 2021-01-02,90+,5";
    assert_eq!(
        doses(settings, rows),
        [
            "..2021-01-01 80+ First 10",
            "2021-01-02..2021-01-02 80+ First 3"
        ]
    );
    assert_refused(
        read(&format!("{settings}; unit = 'percent'"), rows),
        &["cannot be merged"],
    );
}

#[test]
fn rows_of_unknown_age_keep_their_amounts() {
    let columns = "date_column = 'day'; age_column = 'age'";
    let rows = "day,age,n,m 2021-01-01,<60,1,0 2021-01-01,60+,1,0 2021-01-01,unknown,2,1 2021-01-01,NA,1,0 2021-01-02,unknown,4,2";
    let of = |settings: &str| unknown_age(&read(&format!("{columns}; {settings}"), rows).unwrap());
    let deaths = "holds = 'deaths'; value_column = 'n'";
    assert_eq!(
        of(&format!("{deaths}; cumulative = false")),
        ["2021-01-01 0+ 3", "2021-01-02 0+ 7"]
    );
    assert_eq!(
        of(&format!("{deaths}; cumulative = true")),
        ["2021-01-01 0+ 3", "2021-01-02 0+ 4"]
    );
    assert_eq!(
        of("holds = 'doses'; first_dose_column = 'n'; second_dose_column = 'm'; cumulative = true"),
        [
            "2021-01-01..2021-01-01 all ? 3 1",
            "2021-01-02..2021-01-02 all ? 1 1"
        ]
    );
    assert_eq!(
        of("holds = 'cases'; value_column = 'n'")[1],
        "2021-01-02..2021-01-02 0+ 4"
    );

    let in_the_total = "day,age,n 2021-01-01,total,5 2021-01-01,unknown,2";
    let reading = read(
        &format!("{columns}; {deaths}; cumulative = false"),
        in_the_total,
    )
    .unwrap();
    assert_eq!(lines(&reading, "Arland"), ["2021-01-01 0+ 5"]);
    assert!(reading.unknown_age.is_empty());
}

#[test]
fn lineages_may_be_renamed_and_then_add_up() {
    let settings = "holds = 'sequences'; date_column = 'day'; lineages = { omicron = 'B.1.1.529', 'BA.1' = 'B.1.1.529' }";
    let expected = ["2022-01-02 - B.1.1.529 5", "2022-01-02 - Other 1"];
    let wide = format!("{settings}; value_column = '{{lineage}}'");
    assert_eq!(
        doses(&wide, "day,Omicron,BA.1,other 2022-01-02,2,3,1"),
        expected
    );
    let long =
        format!("{settings}; lineage_column = 'v'; value_column = 'n'; keep.what = ['count']");
    let rows = "day,v,what,n 2022-01-02,omicron,count,2 2022-01-02,BA.1,count,3 2022-01-02,BA.1,share,50 2022-01-02,other,count,1";
    assert_eq!(doses(&long, rows), expected);
}
