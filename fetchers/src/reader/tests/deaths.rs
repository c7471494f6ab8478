use super::{assert_noted, lines, read};
use crate::fixtures::{assert_refused, data_frame, rds, zip};

const COVERAGE: &str = "\
Country,Region,Code,Date,Sex,Age,AgeInt,Cases,Deaths,Tests
Arland,All,c,01.05.2020,b,0,60,1,5.5,NA
Arland,All,c,01.05.2020,f,0,60,1,2,NA
Arland,All,c,01.05.2020,m,0,60,1,3,NA
Arland,All,c,01.05.2020,f,60,45,1,10.25,NA
Arland,All,c,01.05.2020,m,60,45,1,20,NA
Arland,Coast,c,01.05.2020,b,0,60,1,99,NA
Arland,All,c,02.05.2020,b,0,60,1,NA,NA
Arland,All,c,02.05.2020,f,60,45,1,11,NA
Arland,All,c,02.05.2020,m,60,45,1,NA,NA
";

#[test]
fn coverage_takes_both_sexes_or_their_sum_in_any_container() {
    let titled = format!("Counts by age\nBuilt: today\nCode: 1, 2\n{COVERAGE}");
    for bytes in [
        COVERAGE.into(),
        zip(&[("Data/Output_10.csv", titled.as_bytes())]),
        rds(data_frame(COVERAGE)),
    ] {
        let reading = read("reader = 'coverage'", bytes).unwrap();
        assert_eq!(
            lines(&reading, "Arland"),
            ["2020-05-01 0-59 5.5", "2020-05-01 60+ 30.25"]
        );
        assert_noted(&reading, "single regions set aside: 1");
        assert_noted(&reading, "without a number of deaths set aside: 2");
        assert_noted(&reading, "other sex is missing: 1");
    }
}

#[test]
fn coverage_never_adds_up_repeated_rows() {
    let repeats =
        "Arland,All,d,01.05.2020,b,0,60,1,5.5,NA\nArland,All,d,01.05.2020,m,60,45,1,21,NA\n";
    let reading = read("reader = 'coverage'", format!("{COVERAGE}{repeats}")).unwrap();
    assert_eq!(lines(&reading, "Arland"), ["2020-05-01 0-59 5.5"]);
    assert_noted(
        &reading,
        "warning: values left out because repeated rows disagree",
    );
}

const INED: &str = "\
country,excelsheet,age_group,death_reference_date,cum_death_male,cum_death_female,cum_death_unknown,cum_death_both
Arland,Office_Data,<60,01.04.2020,NA,NA,0,3
Arland,Office_Data,60+,01.04.2020,4,5,1,NA
Arland,Office_Data,Total,01.04.2020,NA,NA,0,13
Arland,Office_Data,0-79,02.04.2020,NA,NA,0,7
Arland,Office_Data,80+,02.04.2020,NA,NA,0,8
Arland,Office_Data,80-89,02.04.2020,NA,NA,0,6
Arland,Office_Data,90+,02.04.2020,NA,NA,0,2
Arland,Clinic_Data,0-49,02.04.2020,NA,NA,0,1
Arland,Clinic_Data,50+,02.04.2020,NA,NA,0,9
";

#[test]
fn ined_prefers_the_longest_series_and_says_so() {
    let reading = read("reader = 'ined'", INED).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2020-04-01 0-59 3",
            "2020-04-01 60+ 10",
            "2020-04-02 0-79 7",
            "2020-04-02 80-89 6",
            "2020-04-02 90+ 2"
        ]
    );
    assert_noted(
        &reading,
        "warning: dates of the series \"Clinic_Data\" set aside",
    );
}

#[test]
fn ined_says_how_many_deaths_have_no_age() {
    let rows = format!("{INED}Arland,Office_Data,Total unknown,02.04.2020,NA,NA,0,4\n");
    assert_noted(
        &read("reader = 'ined'", rows).unwrap(),
        "warning: 4 deaths of unknown age up to 2020-04-02 are not used, beside 15",
    );
}

#[test]
fn ined_series_are_kept_ordered_or_excluded_by_pattern() {
    let clinic = ["2020-04-02 0-49 1", "2020-04-02 50+ 9"];
    let with = |setting: &str| read(&format!("reader = 'ined'\n{setting}"), INED);
    assert_eq!(
        lines(&with("keep_sheets.XA = ['clinic*']").unwrap(), "Arland"),
        clinic
    );
    assert_eq!(
        lines(
            &with("exclude_sheets.Arland = ['Office*']").unwrap(),
            "Arland"
        ),
        clinic
    );
    let ordered = with("keep_sheets.Arland = ['Clinic_Data', '*']").unwrap();
    assert_eq!(lines(&ordered, "Arland")[2..], clinic);
    assert!(ordered.notes.iter().all(|note| !note.warning));
    assert_refused(
        with("keep_sheets.Arland = ['Clinc']"),
        &["excelsheet", "`keep_sheets`"],
    );
}

#[test]
fn a_weekly_who_file_is_noticed_and_keeps_its_dates() {
    let who = |days: [u8; 3]| {
        let rows = days.map(|day| format!("2021-01-{day:02},CZ,Czechia,EURO,,0,,{day}\n"));
        let header = "Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases,New_deaths,Cumulative_deaths\n";
        read("reader = 'who-daily'", header.to_owned() + &rows.concat()).unwrap()
    };
    assert_eq!(who([3, 4, 5]).notes, []);
    let weekly = who([17, 3, 10]);
    assert_eq!(
        lines(&weekly, "Czechia"),
        ["2021-01-03 0+ 3", "2021-01-10 0+ 10", "2021-01-17 0+ 17"]
    );
    assert_noted(&weekly, "warning: the rows are weekly");
}

#[test]
fn who_months_add_up_to_their_last_days() {
    let text = "Country,Year,Month,Agegroup,Deaths\nGreece,2020,2,65+,4\nGreece,2020,1,65+,1\nGreece,2020,1,0_64,2\nGreece,2020,2,0_64,\n";
    assert_eq!(
        lines(&read("reader = 'who-monthly'", text).unwrap(), "Greece"),
        [
            "2020-01-31 0-64 2",
            "2020-01-31 65+ 1",
            "2020-02-29 0-64 2",
            "2020-02-29 65+ 5"
        ]
    );
}

#[test]
fn a_missing_running_total_is_not_zero() {
    let text = "country;date;deaths_total\nArland;2021-01-01;1.204\nArland;2021-01-02;NA\n";
    let reading = read("reader = 'covidregionaldata'", text).unwrap();
    assert_eq!(lines(&reading, "Arland"), ["2021-01-01 0+ 1204"]);
    assert_noted(&reading, "a cell is missing: 1");
}
