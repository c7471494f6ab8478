//! Surveys in a table of the user's own.

use jiff::civil::date;

use super::table::read;
use super::{assert_noted, records};
use crate::fixtures::assert_refused;
use crate::records::{Ages, Measured, Period, Records, Survey};

const SETTINGS: &str = "holds = 'surveys'; date_column = 'from'; end_date_column = 'to'; age_column = 'age'; \
    measure_column = 'what'; value_column = 'p'; lower_column = 'low'; upper_column = 'high'; \
    sample_size_column = 'n'; unit = 'percent'";
const ROWS: &str = "from,to,age,what,p,low,high,n 2022-01-01,2022-03-31,18-85,anti-N,25,,,800 \
    2021-05-01,2021-12-31,2+,infected_in_period,12.5%,10,50,";

#[test]
fn each_row_is_one_estimate() {
    let period = |first, last| Period { first, last };
    let ages = |first, last| Ages { first, last };
    let expected = vec![
        Survey {
            interval: Some([0.1, 0.5]),
            ..Survey::new(
                period(date(2021, 5, 1), date(2021, 12, 31)),
                ages(2, None),
                Measured::InfectedInPeriod,
                0.125,
            )
        },
        Survey {
            sample_size: Some(800),
            ..Survey::new(
                period(date(2022, 1, 1), date(2022, 3, 31)),
                ages(18, Some(85)),
                Measured::Nucleocapsid,
                0.25,
            )
        },
    ];
    assert_eq!(
        records(&read(SETTINGS, ROWS).unwrap(), "Arland"),
        &Records::Surveys(expected)
    );
}

#[test]
fn an_estimate_that_cannot_be_right_is_refused() {
    for (from, to, complaint) in [
        (",25,", ",125,", "from 0 to 100"),
        (",10,50", ",20,50", "between a lower and an upper bound"),
        (",10,50", ",10,", "between a lower and an upper bound"),
        ("anti-N", "IgG", "does not say what was measured"),
        (",800", ",0", "no sample size"),
        ("2021-12-31", "2021-05-01", "the period is one day"),
    ] {
        assert_refused(read(SETTINGS, &ROWS.replace(from, to)), &[complaint]);
    }
    assert_refused(
        read(&SETTINGS.replace("; unit = 'percent'", ""), ROWS),
        &["set `unit`"],
    );
}

#[test]
fn two_surveys_of_one_day_are_told_apart_by_their_study() {
    let settings = "holds = 'surveys'; date_column = 'day'; measure = 'ever-infected'; value_column = 'p'; unit = 'percent'";
    let rows = "day,study,p 2021-06-15,a,0.25 2021-06-15,b,0.5";
    assert_refused(read(settings, rows), &["line 3", "`study_column`"]);
    let settings = format!("{settings}; study_column = 'study'");
    assert_noted(
        &read(&settings, rows).unwrap(),
        "warning: no estimate is above 1%",
    );
    let reading = read(&settings.replace("percent", "fraction"), rows).unwrap();
    let Records::Surveys(surveys) = records(&reading, "Arland") else {
        panic!("no surveys");
    };
    assert_eq!(
        Vec::from_iter(surveys.iter().map(|it| it.share)),
        [0.25, 0.5]
    );
}
