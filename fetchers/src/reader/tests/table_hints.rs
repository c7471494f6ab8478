//! Following each hint of the table reader gives all of the file's deaths.

use super::table::{LONG, new_deaths, read};
use super::{assert_noted, lines, records};
use crate::fixtures::{assert_refused, zip};
use crate::reader::{ReadError, Reading};
use crate::records::Records;

const WIDE: &str =
    "holds = 'deaths'; date_column = 'day'; value_column = 'd_{age}'; cumulative = true";

/// The deaths at all ages on the last date.
fn deaths(reading: Result<Reading, ReadError>) -> f64 {
    let reading = reading.unwrap();
    let Records::Deaths(rows) = records(&reading, "Arland") else {
        panic!("no deaths");
    };
    let last = rows
        .iter()
        .filter(|row| row.date == rows[rows.len() - 1].date);
    last.map(|row| row.deaths).sum()
}

/// Adds the setting that the refusal spells out first, exactly as it is printed.
#[track_caller]
fn following_the_hint(settings: &str, rows: &str) -> Result<Reading, ReadError> {
    let error = read(settings, rows).unwrap_err();
    let mut quoted = error.hint().split('`').skip(1).step_by(2);
    let setting = quoted.find(|text| text.contains(" = "));
    let setting = setting.unwrap_or_else(|| panic!("{error}: {}", error.hint()));
    read(&format!("{settings}; {setting}"), rows)
}

fn long(cumulative: bool) -> String {
    format!("{LONG}; cumulative = {cumulative}")
}

/// One date's rows, with 1 death in the first band, 2 in the second, and so on.
fn one_date(labels: &[&str]) -> String {
    let rows = (1..)
        .zip(labels)
        .map(|(n, label)| format!(" 2021-01-01,{label},{n}"));
    format!("day,age,n{}", rows.collect::<String>())
}

#[test]
fn touching_bands_are_relabelled_all_at_once() {
    let rows = one_date(&["00-40", "40_60", "60-80", "80+"]);
    for cumulative in [false, true] {
        let reading = following_the_hint(&long(cumulative), &rows).unwrap();
        let expected = ["0-39 1", "40-59 2", "60-79 3", "80+ 4"];
        assert_eq!(
            lines(&reading, "Arland"),
            expected.map(|it| format!("2021-01-01 {it}"))
        );
    }
    let on_different_days = "day,age,n 2021-01-01,0-40,1 2021-01-02,40+,2";
    assert_eq!(
        deaths(following_the_hint(&long(false), on_different_days)),
        3.0
    );
    let population = "holds = 'population'; age_column = 'age'; value_column = 'n'";
    assert_eq!(
        lines(&following_the_hint(population, &rows).unwrap(), "Arland")[0],
        "0-39 1"
    );
}

#[test]
fn a_label_that_includes_its_age_is_relabelled() {
    let rows = one_date(&["<40", "41-89", ">90"]);
    let reading = following_the_hint(&long(true), &rows).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2021-01-01 0-40 1",
            "2021-01-01 41-89 2",
            "2021-01-01 90+ 3"
        ]
    );
    assert_noted(&read(&long(false), &rows).unwrap(), "\">90\" = \"90+\"");
    let population = "holds = 'population'; age_column = 'age'; value_column = 'n'";
    assert_eq!(
        lines(&following_the_hint(population, &rows).unwrap(), "Arland")[2],
        "90+ 3"
    );
}

#[test]
fn only_a_band_that_another_includes_is_offered_to_be_skipped() {
    let nested = "day,age,n 2021-01-01,<60,1 2021-01-01,60+,9 2021-01-01,60-69,2 2021-01-01,80+,4";
    assert_eq!(deaths(following_the_hint(&long(false), nested)), 10.0);
    let crossing = one_date(&["0-64", "60+"]);
    assert!(
        !new_deaths("", &crossing)
            .unwrap_err()
            .hint()
            .contains("skip")
    );
    assert_eq!(deaths(new_deaths("bands.0-64 = '0-59'", &crossing)), 3.0);
}

#[test]
fn empty_bands_do_not_displace_a_wider_one() {
    let settings = format!("{}; blank = 'zero'", WIDE.replace("true", "false"));
    let rows = "day,d_<80,d_80+,d_80-89,d_90+ 2021-01-01,1,5,, 2021-01-02,1,,2,3";
    assert_eq!(deaths(read(&settings, rows)), 12.0);
}

#[test]
fn running_totals_may_be_empty_or_absent_until_the_first_death() {
    let never = "day,d_0-9,d_10+ 2021-01-01,,4 2021-01-02,,6";
    assert_eq!(deaths(following_the_hint(WIDE, never)), 6.0);
    assert_eq!(
        deaths(following_the_hint(
            &long(true),
            &one_date(&["40-79", "80+"])
        )),
        3.0
    );

    let late = "day,d_0-9,d_10+ 2021-01-01,,4 2021-01-02,1,6 2021-01-03,,7";
    assert_noted(
        &read(WIDE, late).unwrap(),
        "warning: no date before 2021-01-02 can be used",
    );
    // A running total does not return to 0, so the last empty cell stays missing.
    let expected = ["01 0-9 0", "01 10+ 4", "02 0-9 1", "02 10+ 6", "03 10+ 7"]
        .map(|it| format!("2021-01-{it}"));
    assert_eq!(
        lines(
            &read(&format!("{WIDE}; blank = 'zero'"), late).unwrap(),
            "Arland"
        ),
        expected
    );
    let rows = "day,age,n 2021-01-01,10+,4 2021-01-02,0-9,1 2021-01-02,10+,6 2021-01-03,10+,7";
    assert_noted(&read(&long(true), rows).unwrap(), "`absent = \"zero\"`");
    assert_eq!(
        lines(
            &read(&format!("{}; absent = 'zero'", long(true)), rows).unwrap(),
            "Arland"
        ),
        expected
    );
}

#[test]
fn one_countrys_incomplete_bands_do_not_stop_the_others() {
    let settings = format!("reader = 'table'; country_column = 'c'; {}", long(true));
    let rows = "c,day,age,n\nXA,2021-01-01,all,3\nGreece,2021-01-01,80+,1";
    let reading = super::read(&settings.replace("; ", "\n"), rows).unwrap();
    assert_eq!(lines(&reading, "Arland"), ["2021-01-01 0+ 3"]);
    assert_noted(&reading, "warning: no date has deaths for every age");
}

#[test]
fn suppressed_new_deaths_are_given_a_number() {
    let rows = "day,age,n 2021-01-01,<60,<5 2021-01-01,60+,9";
    for settings in ["", "suppressed = 'missing'"] {
        let error = new_deaths(settings, rows).unwrap_err();
        assert!(error.hint().starts_with("set `suppressed` to the number"));
        assert!(!error.hint().contains("missing") && !error.hint().contains("blank"));
    }
    assert_eq!(deaths(new_deaths("suppressed = 2", rows)), 11.0);
    let as_zero = new_deaths("suppressed = 'missing'; blank = 'zero'", rows).unwrap();
    assert_noted(&as_zero, "warning: suppressed counts read as 0");
    let running = format!("{}; suppressed = 'missing'", long(true));
    assert_refused(read(&running, rows), &["set `suppressed` to the number"]);
}

#[test]
fn other_columns_of_a_wide_table_are_skipped_by_pattern() {
    let rows = "day,d_0-59,d_60+,d_total_f,d_60+_f,d_north 2021-01-01,2,9,5,4,6";
    let reading = following_the_hint(WIDE, rows);
    assert_noted(
        reading.as_ref().unwrap(),
        r#"labels skipped as `bands` says: "60+_f", "north", "total_f""#,
    );
    assert_eq!(deaths(reading), 11.0);
    assert_eq!(
        deaths(read(
            &format!("{WIDE}; bands = {{ '*_F' = 'skip', north = 'skip' }}"),
            rows
        )),
        11.0
    );

    let by_sex = "day,d_north,d_0_59_f,d_0_59_m,d_60_plus_f,d_60_plus_m 2021-01-01,9,1,2,3,4";
    let names = r#"["d_{age}_f", "d_{age}_m"]"#;
    assert_refused(read(WIDE, by_sex), &[names]);
    assert_eq!(
        deaths(read(
            &WIDE.replace("column = 'd_{age}'", &format!("columns = {names}")),
            by_sex
        )),
        10.0
    );
    assert_refused(
        read(&format!("{WIDE}; bands.'*' = 'skip'"), by_sex),
        &["skips every column"],
    );
}

#[test]
fn each_row_of_a_line_list_is_one_death() {
    let settings = "holds = 'deaths'; date_column = 'day'; age_column = 'age'; cumulative = false";
    let rows = "day,age 2021-01-01,80 2021-01-01,80 2021-01-09,72.9 2021-01-19,1.04E+02";
    assert_refused(read(settings, rows), &["`count_rows`"]);
    for way in ["count_rows = true", "sum_over = ['*']"] {
        let reading = read(&format!("{settings}; {way}"), rows).unwrap();
        assert!(lines(&reading, "Arland").contains(&"2021-01-09 72 1".to_owned()));
        assert!(reading.notes.iter().all(|note| !note.warning));
        assert_eq!(deaths(Ok(reading)), 4.0);
    }
    let counted = "day,age,deaths 2021-01-01,80,7";
    let settings = format!("{settings}; sum_over = ['*']");
    assert_refused(
        read(&settings, counted),
        &["set `value_column` to \"deaths\""],
    );
    assert_eq!(
        deaths(read(
            &format!("{settings}; value_column = 'deaths'"),
            counted
        )),
        7.0
    );

    let undated = "day,age 2021-01-01,80 NA,50";
    assert_refused(
        read(&settings, undated),
        &["line 3", "list \"NA\" for this column under `exclude`"],
    );
    assert_eq!(
        deaths(read(&format!("{settings}; exclude.day = ['NA']"), undated)),
        1.0
    );
}

#[test]
fn a_total_among_the_parts_is_kept_alone() {
    let rows = "day,Sex,age,n 2021-01-01,f,0+,1 2021-01-01,m,0+,2 2021-01-01,Total,0+,4";
    let settings = format!("{}; sum_over = ['sex']", long(false));
    assert_eq!(deaths(following_the_hint(&settings, rows)), 4.0);
}

#[test]
fn a_week_or_month_names_the_period_that_reads_it() {
    for (label, period) in [("2021-30", "week"), ("2021M03", "month")] {
        let rows = format!("day,age,n {label},all,2");
        assert_refused(
            new_deaths("", &rows),
            &[&format!("set `period` to \"{period}\"")],
        );
        assert_eq!(
            deaths(new_deaths(&format!("period = '{period}'"), &rows)),
            2.0
        );
    }
}

#[test]
fn deaths_that_only_the_total_has_get_a_warning() {
    let rows = "day,age,n 2021-01-01,<60,1 2021-01-01,60+,2 2021-01-01,unk,3 2021-01-01,total,10";
    assert_noted(
        &new_deaths("", rows).unwrap(),
        "warning: the file's totals have 4 deaths that are in no age band",
    );
    let agreeing = new_deaths("", &rows.replace("10", "6")).unwrap();
    assert!(agreeing.notes.iter().all(|note| !note.warning));
}

#[test]
fn a_band_may_end_just_before_an_age() {
    let rows =
        "day,age,n\n2021-01-01,0 to under 75,1\n2021-01-01,75-<80,2\n2021-01-01,80 ans et plus,3";
    let settings = format!("reader = 'table'; country = 'Arland'; {}", long(true));
    let reading = super::read(&settings.replace("; ", "\n"), rows).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2021-01-01 0-74 1",
            "2021-01-01 75-79 2",
            "2021-01-01 80+ 3"
        ]
    );
}

#[test]
fn a_row_that_nearly_passes_keep_gets_a_warning() {
    for slip in ["covid.", "ｃｏｖｉｄ"] {
        let rows = format!(
            "day,of,age,n 2021-01-01,covid,all,1 2021-01-02,{slip},all,2 2021-01-02,flu,all,4"
        );
        let reading = new_deaths("keep.of = ['covid']", &rows).unwrap();
        assert_noted(&reading, &format!("warning: rows of {slip:?} set aside"));
        assert_eq!(reading.notes.iter().filter(|note| note.warning).count(), 1);
    }
}

#[test]
fn a_file_a_day_is_one_table_whose_faults_name_both_files() {
    let day = |deaths: u8| format!("age,n\n<60,1\n60+,{deaths}\n");
    let settings = format!(
        "reader = 'table'; country = 'Arland'; members = '*'; file_name = '{{day}}_*.csv'; {}",
        long(true)
    );
    let read = |second: &str| {
        let files = zip(&[
            ("2021-01-01_a.csv", day(2).as_bytes()),
            (second, day(5).as_bytes()),
        ]);
        super::read(&settings.replace("; ", "\n"), files)
    };
    assert_eq!(deaths(read("2021-01-02_a.csv")), 6.0);
    assert_refused(
        read("2021-01-01_b.csv"),
        &["2021-01-01_b.csv", "as line 2 of", "2021-01-01_a.csv"],
    );
}
