//! The tables of `simulate` and `burden`, whose numbers come with intervals.

use flow_models::age::ByGroup;
use flow_models::burden::Burden;
use flow_models::immunity::{Daily, Day};
use flow_models::interval::Interval;
use flow_models::protection;
use flow_workflow::{Context, Failure};

use super::write::{Params, Spec, by_country};
use crate::code::code;
use crate::view::View;
use flow_report::table::Cell::{Date, Text};
use flow_report::table::{ALL_AGES, Kind, Table, with_intervals};

/// Daily estimates are far less certain than this many digits.
const DIGITS: i32 = 5;

const COUNTRY: (&str, Kind) = ("country", Kind::Text);
const DATE: (&str, Kind) = ("date", Kind::Date);
const AGES: (&str, Kind) = ("age_group", Kind::Text);
const MEASURE: (&str, Kind) = ("measure", Kind::Text);

pub fn specs() -> Vec<Spec> {
    vec![
        Spec::new("ifr", &["ifr", "protection"], code!(), ifr),
        Spec::new("infections", &["states"], code!(), infections),
        Spec::new("immune_states", &["states"], code!(), states),
        Spec::new("burden", &["burden"], code!(), burden),
        Spec::new("scenarios", &["burden", "scenario "], code!(), scenarios),
    ]
}

fn ifr(params: &Params, context: &mut Context) -> Result<(), Failure> {
    by_country(
        params,
        context,
        &with_intervals(&[COUNTRY, DATE, AGES]),
        |country, table| {
            let unvaccinated: ByGroup<Interval> = country.read("ifr")?;
            for (group, days) in country
                .read::<ByGroup<Vec<protection::Day>>>("protection")?
                .iter()
            {
                let ages = group.to_string();
                for (date, day) in params.timeline.dates().zip(days) {
                    let risk = unvaccinated[group].scaled(day.fatality_multiplier());
                    table.push_estimate(
                        &[Text(country.name), Date(date), Text(&ages)],
                        risk,
                        Some(DIGITS),
                    );
                }
            }
            Ok(())
        },
    )
}

fn by_age(country: View<'_>) -> Result<Vec<(String, Vec<Day>)>, Failure> {
    let Daily {
        groups, all_ages, ..
    } = country.read("states")?;
    let groups = flow_models::age::AgeGroup::ALL
        .map(|group| group.to_string())
        .into_iter()
        .zip(groups.0);
    Ok(groups.chain([(ALL_AGES.to_owned(), all_ages)]).collect())
}

fn infections(params: &Params, context: &mut Context) -> Result<(), Failure> {
    by_country(
        params,
        context,
        &with_intervals(&[COUNTRY, DATE, AGES]),
        |country, table| {
            for (ages, days) in by_age(country)? {
                for (date, day) in params.timeline.dates().zip(days) {
                    table.push_estimate(
                        &[Text(country.name), Date(date), Text(&ages)],
                        day.infections,
                        Some(DIGITS),
                    );
                }
            }
            Ok(())
        },
    )
}

fn states(params: &Params, context: &mut Context) -> Result<(), Failure> {
    by_country(
        params,
        context,
        &with_intervals(&[COUNTRY, DATE, AGES, ("state", Kind::Text)]),
        |country, table| {
            for (ages, days) in by_age(country)? {
                for (index, state) in ["susceptible", "vaccinated", "infected", "recovered"]
                    .into_iter()
                    .enumerate()
                {
                    for (date, day) in params.timeline.dates().zip(&days) {
                        let people =
                            [day.susceptible, day.vaccinated, day.infected, day.recovered][index];
                        table.push_estimate(
                            &[Text(country.name), Date(date), Text(&ages), Text(state)],
                            people,
                            Some(DIGITS),
                        );
                    }
                }
            }
            Ok(())
        },
    )
}

fn push_burden(table: &mut Table, keys: &[&str], burden: &Burden) {
    let groups = burden
        .groups
        .iter()
        .map(|(group, measures)| (group.to_string(), measures));
    for (ages, measures) in groups.chain([(ALL_AGES.to_owned(), &burden.all_ages)]) {
        for (measure, value) in measures.iter() {
            let keys = keys.iter().copied().chain([ages.as_str(), measure.name()]);
            table.push_estimate(&keys.map(Text).collect::<Vec<_>>(), value, None);
        }
    }
}

fn burden(params: &Params, context: &mut Context) -> Result<(), Failure> {
    by_country(
        params,
        context,
        &with_intervals(&[COUNTRY, AGES, MEASURE]),
        |country, table| {
            push_burden(table, &[country.name], &country.read("burden")?);
            Ok(())
        },
    )
}

/// The scenarios whose every country has the baseline's result.
fn idle_scenarios(params: &Params, context: &Context) -> Vec<String> {
    let (countries, _) = View::split(context, &params.countries);
    let is_idle = |scenario: &&str| {
        countries.iter().all(|country| {
            let digest = |part: &str| context.digest(&format!("{}/{part}", country.name)).ok();
            digest("burden") == digest(&format!("scenario {scenario}"))
        })
    };
    let names = countries
        .iter()
        .take(1)
        .flat_map(|country| country.parts("scenario "));
    names.filter(is_idle).map(str::to_owned).collect()
}

fn scenarios(params: &Params, context: &mut Context) -> Result<(), Failure> {
    for name in idle_scenarios(params, context) {
        context.warn(format!("the scenario `{name}` changes no result; its settings are the baseline's, or are not in use"));
    }
    let columns = with_intervals(&[("scenario", Kind::Text), COUNTRY, AGES, MEASURE]);
    by_country(params, context, &columns, |country, table| {
        push_burden(
            table,
            &[crate::stage::BASELINE, country.name],
            &country.read("burden")?,
        );
        for (scenario, burden) in country.read_all("scenario ")? {
            push_burden(table, &[scenario, country.name], &burden);
        }
        Ok(())
    })
}
