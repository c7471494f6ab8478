//! The tables of `checks`.

use flow_workflow::{Context, Failure};

use super::write::{Params, Spec, by_country};
use crate::checks::Checks;
use crate::code::code;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{ALL_AGES, Kind, significant, with_intervals};

const KEYS: [(&str, Kind); 3] = [
    ("country", Kind::Text),
    ("date", Kind::Date),
    ("ages", Kind::Text),
];

pub fn specs() -> Vec<Spec> {
    vec![
        Spec::new("check_cases", &["checks"], code!(), cases),
        Spec::new("check_serology", &["checks"], code!(), serology),
        Spec::new("check_errors", &["checks"], code!(), errors),
    ]
}

fn cases(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        &KEYS[..],
        &[("reported", Kind::Number), ("inferred", Kind::Number)],
    ]
    .concat();
    by_country(params, context, &columns, |country, table| {
        for series in country.read::<Checks>("checks")?.cases {
            let ages = series.ages.to_string();
            for week in series.weeks {
                table.push(&[
                    Text(country.name),
                    Date(week.sunday),
                    Text(&ages),
                    Number(week.reported),
                    Number(significant(week.inferred, 5)),
                ]);
            }
        }
        Ok(())
    })
}

fn serology(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let own = [
        ("study", Kind::Text),
        ("scope", Kind::Text),
        ("observed", Kind::Number),
    ];
    by_country(
        params,
        context,
        &with_intervals(&[KEYS, own].concat()),
        |country, table| {
            for survey in country.read::<Checks>("checks")?.surveys {
                let (ages, scope) = (
                    survey.ages.to_string(),
                    if survey.national {
                        "national"
                    } else {
                        "regional"
                    },
                );
                let keys = [
                    Text(country.name),
                    Date(survey.date),
                    Text(&ages),
                    Text(&survey.study),
                    Text(scope),
                    Number(significant(survey.observed.median, 5)),
                ];
                table.push_estimate(&keys, survey.modelled, Some(5));
            }
            Ok(())
        },
    )
}

fn errors(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        KEYS[0],
        KEYS[2],
        ("measure", Kind::Text),
        ("points", Kind::Number),
        ("value", Kind::Number),
    ];
    by_country(params, context, &columns, |country, table| {
        let checks: Checks = country.read("checks")?;
        let mut push = |ages: &str, measure, points: usize, value| {
            table.push(&[
                Text(country.name),
                Text(ages),
                Text(measure),
                Number(points as f64),
                Number(significant(value, 4)),
            ]);
        };
        for series in &checks.cases {
            push(
                &series.ages.to_string(),
                "cases_correlation",
                series.weeks.len(),
                series.correlation(),
            );
            push(
                &series.ages.to_string(),
                "cases_per_infection",
                series.weeks.len(),
                series.ascertainment(),
            );
        }
        if let (surveys @ 1.., mean, absolute) = checks.survey_error() {
            push(ALL_AGES, "serology_mean_error", surveys, mean);
            push(ALL_AGES, "serology_mean_absolute_error", surveys, absolute);
        }
        Ok(())
    })
}
