//! The tables of `checks`.

use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{ALL_AGES, Table, significant, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::step::Checks;
use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, DATE, MEASURE, number, text};

const AGES: Column = text("ages");

#[derive(Clone, Serialize)]
pub struct AgainstCases(pub Port<Checks>);

impl CountryTable for AgainstCases {
    const NAME: &str = "check_cases";

    fn columns() -> Vec<Column> {
        vec![COUNTRY, DATE, AGES, number("reported"), number("inferred")]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for series in context.get(&self.0)?.cases {
            let ages = series.ages.to_string();
            for week in series.weeks {
                let (reported, inferred) =
                    (Number(week.reported), Number(significant(week.inferred, 5)));
                table.push(&[
                    Text(country),
                    Date(week.sunday),
                    Text(&ages),
                    reported,
                    inferred,
                ]);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct AgainstSerology(pub Port<Checks>);

impl CountryTable for AgainstSerology {
    const NAME: &str = "check_serology";

    fn columns() -> Vec<Column> {
        with_intervals(&[
            COUNTRY,
            DATE,
            AGES,
            text("study"),
            text("scope"),
            number("observed"),
        ])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for survey in context.get(&self.0)?.surveys {
            let ages = survey.ages.to_string();
            let keys = [
                Text(country),
                Date(survey.date),
                Text(&ages),
                Text(&survey.study),
                Text(if survey.national {
                    "national"
                } else {
                    "regional"
                }),
                Number(significant(survey.observed.median, 5)),
            ];
            table.push_estimate(&keys, survey.modelled, Some(5));
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Errors(pub Port<Checks>);

impl CountryTable for Errors {
    const NAME: &str = "check_errors";

    fn columns() -> Vec<Column> {
        vec![COUNTRY, AGES, MEASURE, number("points"), number("value")]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let checks = context.get(&self.0)?;
        let mut push = |ages: &str, measure, points: usize, value| {
            let (points, value) = (Number(points as f64), Number(significant(value, 4)));
            table.push(&[Text(country), Text(ages), Text(measure), points, value]);
        };
        for series in &checks.cases {
            let (ages, weeks) = (series.ages.to_string(), series.weeks.len());
            push(&ages, "cases_correlation", weeks, series.correlation());
            push(&ages, "cases_per_infection", weeks, series.ascertainment());
        }
        if let Some(error) = checks.survey_error() {
            push(ALL_AGES, "serology_mean_error", error.surveys, error.mean);
            push(
                ALL_AGES,
                "serology_mean_absolute_error",
                error.surveys,
                error.mean_absolute,
            );
        }
        Ok(())
    }
}
