//! The tables of `clean`.

use flow_models::deaths::{Deaths, Origin, Setting};
use flow_models::doses::Doses;
use flow_models::repair::Repair;
use flow_workflow::{Context, Failure};

use super::write::{Params, Spec, by_country};
use crate::code::code;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Kind, significant};

pub fn specs() -> Vec<Spec> {
    vec![
        Spec::new("deaths", &["deaths"], code!(), deaths),
        Spec::new("death_quality", &["deaths"], code!(), quality),
        Spec::new("doses", &["doses"], code!(), doses),
        Spec::new("repairs", &["repairs of "], code!(), repairs),
    ]
}

fn deaths(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("date", Kind::Date),
        ("age_group", Kind::Text),
        ("setting", Kind::Text),
        ("deaths", Kind::Number),
        ("origin", Kind::Text),
    ];
    by_country(params, context, &columns, |country, table| {
        let deaths: Deaths = country.read("deaths")?;
        let origins: Vec<_> = deaths.origin.iter().map(Origin::to_string).collect();
        for (group, setting) in Setting::series() {
            let (ages, place) = (group.to_string(), setting.to_string());
            for ((date, &count), origin) in deaths
                .timeline
                .dates()
                .zip(deaths.daily(group, setting))
                .zip(&origins)
            {
                table.push(&[
                    Text(country.name),
                    Date(date),
                    Text(&ages),
                    Text(&place),
                    Number(count.into()),
                    Text(origin),
                ]);
            }
        }
        Ok(())
    })
}

fn quality(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let numbers = [
        "deaths",
        "reported",
        "interpolated",
        "filled",
        "extended",
        "coarse_share",
    ]
    .map(|name| (name, Kind::Number));
    by_country(
        params,
        context,
        &[&[("country", Kind::Text)], &numbers[..]].concat(),
        |country, table| {
            let deaths: Deaths = country.read("deaths")?;
            let origins = [
                Origin::Reported,
                Origin::Interpolated,
                Origin::Filled,
                Origin::Extended,
            ];
            let by_origin =
                origins.map(|wanted| Number(deaths.total(|origin| origin == wanted) as f64));
            let start = [Text(country.name), Number(deaths.total(|_| true) as f64)];
            table.push(
                &[
                    &start[..],
                    &by_origin,
                    &[Number(significant(deaths.coarse_share, 4))],
                ]
                .concat(),
            );
            Ok(())
        },
    )
}

fn doses(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let keys = [
        ("country", Kind::Text),
        ("date", Kind::Date),
        ("age_group", Kind::Text),
    ];
    let numbers = ["a1", "a2", "b1", "b2"].map(|name| (name, Kind::Number));
    by_country(
        params,
        context,
        &[&keys[..], &numbers].concat(),
        |country, table| {
            let doses: Doses = country.read("doses")?;
            for (group, given) in doses.given.iter() {
                let ages = group.to_string();
                for (day, date) in doses.timeline.dates().enumerate() {
                    let [a1, a2, b1, b2] = [&given.a1, &given.a2, &given.b1, &given.b2]
                        .map(|series| Number(significant(series[day], 5)));
                    table.push(&[Text(country.name), Date(date), Text(&ages), a1, a2, b1, b2]);
                }
            }
            Ok(())
        },
    )
}

fn repairs(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("data", Kind::Text),
        ("repair", Kind::Text),
        ("first_date", Kind::Date),
        ("last_date", Kind::Date),
        ("amount", Kind::Number),
        ("detail", Kind::Text),
    ];
    by_country(params, context, &columns, |country, table| {
        for (data, repairs) in country.read_all::<Vec<Repair>>("repairs of ")? {
            for Repair {
                kind,
                first,
                last,
                amount,
                detail,
            } in repairs
            {
                let amount = Number(significant(amount.unwrap_or(f64::NAN), 5));
                table.push(&[
                    Text(country.name),
                    Text(data),
                    Text(&kind.to_string()),
                    Date(first),
                    Date(last),
                    amount,
                    Text(&detail),
                ]);
            }
        }
        Ok(())
    })
}
