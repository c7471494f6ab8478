//! The tables of `simulate` for the method `waning`. Each country's rows end on its own last date.

use flow_models::interval::Interval;
use flow_models::waning::{Basis, Daily, Quantity, Surveyed};
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant, with_intervals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::standing::Standing;
use crate::analysis::common::tables::{
    AGE_GROUP, COUNTRY, Column, CountryTable, DATE, MEASURE, date, groups_then_all, number, text,
};

/// Daily estimates are far less certain than this many digits.
const DIGITS: i32 = 4;

#[derive(Clone, Serialize)]
pub struct Infections(pub Port<Daily>);

impl CountryTable for Infections {
    const NAME: &str = "infections";
    const IS_LONG: bool = true;

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, AGE_GROUP])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let daily = context.get(&self.0)?;
        for (ages, series) in groups_then_all(&daily.groups, &daily.all_ages) {
            for (date, value) in daily
                .timeline
                .dates()
                .zip(series.days(Quantity::Infections))
            {
                table.push_estimate(
                    &[Text(country), Date(date), Text(&ages)],
                    value,
                    Some(DIGITS),
                );
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Immunity(pub Port<Daily>);

impl CountryTable for Immunity {
    const NAME: &str = "immunity";
    const IS_LONG: bool = true;

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, AGE_GROUP, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let daily = context.get(&self.0)?;
        let dates = Vec::from_iter(daily.timeline.dates());
        for (ages, series) in groups_then_all(&daily.groups, &daily.all_ages) {
            for measure in Quantity::IMMUNITY {
                for (&date, value) in dates.iter().zip(series.days(measure)) {
                    let keys = [Text(country), Date(date), Text(&ages), Text(measure.name())];
                    table.push_estimate(&keys, value, Some(DIGITS));
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Trends {
    pub daily: Port<Daily>,
    pub basis: Port<Basis>,
}

impl CountryTable for Trends {
    const NAME: &str = "trend";
    const IS_LONG: bool = true;

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, DATE, text("signal"), MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let (daily, basis) = (context.get(&self.daily)?, context.get(&self.basis)?);
        for (date, trend) in daily.timeline.dates().zip(&daily.trend) {
            let Some(trend) = trend else { continue };
            let span = basis.span_on(date).filter(|span| span.is_observed);
            let signal = span.map_or("none".into(), |span| span.kind.to_string());
            for (measure, value) in [
                ("growth_rate", trend.growth),
                ("reproduction_number", trend.reproduction),
            ] {
                let keys = [Text(country), Date(date), Text(&signal), Text(measure)];
                table.push_estimate(&keys, value, Some(DIGITS));
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Surveys(pub Port<Basis>);

impl CountryTable for Surveys {
    const NAME: &str = "surveys";

    fn columns() -> Vec<Column> {
        let what = [
            COUNTRY,
            text("survey"),
            text("ages"),
            MEASURE,
            date("first_date"),
            date("last_date"),
        ];
        let how = ["fitted", "floor", "agrees"].map(text);
        let numbers = ["observed", "predicted_lower", "predicted_upper"].map(number);
        with_intervals(&[&what[..], &how, &numbers].concat())
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        for check in context.get(&self.0)?.surveys {
            let (survey, last) = (&check.survey, check.survey.measure.last_day());
            let (measure, first) = match survey.measure {
                Surveyed::InfectedWithin(period) => ("infected_within", period.first()),
                _ => ("ever_infected", last),
            };
            let ages = survey.ages.to_string();
            let what = [
                Text(country),
                Text(&survey.label),
                Text(&ages),
                Text(measure),
                Date(first),
                Date(last),
            ];
            let how = [check.is_fitted, survey.is_floor, check.agrees()]
                .map(|is| Text(if is { "true" } else { "false" }));
            let numbers = [survey.share, check.predicted.lower, check.predicted.upper];
            let numbers = numbers.map(|share| Number(significant(share, DIGITS)));
            table.push_estimate(
                &[&what[..], &how, &numbers].concat(),
                check.model,
                Some(DIGITS),
            );
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct Levels(pub Port<Basis>);

impl CountryTable for Levels {
    const NAME: &str = "levels";

    fn columns() -> Vec<Column> {
        with_intervals(&[COUNTRY, MEASURE])
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let basis = context.get(&self.0)?;
        for (measure, value) in [
            ("before_omicron", basis.first_level),
            ("on_last_date", basis.last_level),
            ("furthest_shift", Interval::exact(basis.fit.shift)),
            ("possible_draws", Interval::exact(basis.fit.possible)),
            ("distinct_draws", Interval::exact(basis.fit.distinct)),
            ("unmixed_draws", Interval::exact(basis.fit.unmixed)),
            ("capped_draws", Interval::exact(basis.capped())),
        ] {
            table.push_estimate(&[Text(country), Text(measure)], value, Some(DIGITS));
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct LastDates(pub Port<Standing>);

impl CountryTable for LastDates {
    const NAME: &str = "last_dates";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            date("last_date"),
            text("signal"),
            text("infections"),
            text("caveats"),
            text("trend_date"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let standing = context.get(&self.0)?;
        let direction = standing.trend.map(|trend| trend.direction.to_string());
        let day = standing.trend.map(|trend| trend.date.to_string());
        table.push(&[
            Text(country),
            Date(standing.last_date),
            Text(&standing.signal.to_string()),
            Text(&direction.unwrap_or_default()),
            Text(&standing.caveats_in_brief()),
            Text(&day.unwrap_or_default()),
        ]);
        Ok(())
    }
}
