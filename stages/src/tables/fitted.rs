//! The tables of `variants`, `protection` and `deconvolve`.

use flow_models::age::ByGroup;
use flow_models::deaths::Setting;
use flow_models::protection::Day;
use flow_workflow::{Context, Failure};

use super::write::{Params, Spec, by_country};
use crate::code::code;
use crate::deconvolve::Fit;
use crate::variants::Variants;
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Kind, significant};

pub fn specs() -> Vec<Spec> {
    vec![
        Spec::new("variants", &["variants"], code!(), variants),
        Spec::new("variant_fits", &["variants"], code!(), variant_fits),
        Spec::new("coverage", &["protection"], code!(), coverage),
        Spec::new("deconvolved", &["fit "], code!(), deconvolved),
        Spec::new("deconvolution_fits", &["fit "], code!(), deconvolution_fits),
    ]
}

fn variants(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("date", Kind::Date),
        ("variant", Kind::Text),
        ("share", Kind::Number),
        ("sequences", Kind::Number),
    ];
    by_country(params, context, &columns, |country, table| {
        let Variants {
            groups,
            counts,
            fit,
        } = country.read("variants")?;
        for (index, group) in groups.iter().enumerate() {
            for (date, shares) in fit.timeline.dates().zip(&fit.shares) {
                let week = counts.binary_search_by_key(&date, |&(date, _)| date);
                let sequences = week.map_or(f64::NAN, |week| counts[week].1[index]);
                table.push(&[
                    Text(country.name),
                    Date(date),
                    Text(group),
                    Number(significant(shares[index], 6)),
                    Number(sequences),
                ]);
            }
        }
        Ok(())
    })
}

fn variant_fits(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("model", Kind::Text),
        ("aic_linear", Kind::Number),
        ("aic_spline", Kind::Number),
    ];
    by_country(params, context, &columns, |country, table| {
        let fit = country.read::<Variants>("variants")?.fit;
        let [linear, spline] = [fit.aic_linear, fit.aic_spline]
            .map(|aic| Number(significant(aic.unwrap_or(f64::NAN), 10)));
        table.push(&[
            Text(country.name),
            Text(&fit.chosen.to_string()),
            linear,
            spline,
        ]);
        Ok(())
    })
}

fn coverage(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let keys = [
        ("country", Kind::Text),
        ("date", Kind::Date),
        ("age_group", Kind::Text),
    ];
    let numbers = [
        "coverage",
        "against_infection",
        "against_disease",
        "against_hospitalisation",
        "against_death",
    ];
    by_country(
        params,
        context,
        &[&keys[..], &numbers.map(|name| (name, Kind::Number))].concat(),
        |country, table| {
            for (group, days) in country.read::<ByGroup<Vec<Day>>>("protection")?.iter() {
                let ages = group.to_string();
                for (
                    date,
                    &Day {
                        coverage,
                        effectiveness: e,
                    },
                ) in params.timeline.dates().zip(days)
                {
                    let against = |value| {
                        Number(if coverage > 0.0 {
                            significant(value, 4)
                        } else {
                            f64::NAN
                        })
                    };
                    let [i, d, h, m] =
                        [e.infection, e.disease, e.hospitalisation, e.death].map(against);
                    table.push(&[
                        Text(country.name),
                        Date(date),
                        Text(&ages),
                        Number(significant(coverage, 5)),
                        i,
                        d,
                        h,
                        m,
                    ]);
                }
            }
            Ok(())
        },
    )
}

fn deconvolved(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("date", Kind::Date),
        ("age_group", Kind::Text),
        ("setting", Kind::Text),
        ("incidence", Kind::Number),
        ("expected_deaths", Kind::Number),
    ];
    by_country(params, context, &columns, |country, table| {
        for (group, setting) in Setting::series() {
            let fit: Fit = country.read(&format!("fit {group}/{setting}"))?;
            let (ages, place) = (group.to_string(), setting.to_string());
            for (day, date) in params.timeline.dates().enumerate() {
                let [incidence, expected] = [fit.incidence[day], fit.expected[day]]
                    .map(|value| Number(significant(value.into(), 5)));
                table.push(&[
                    Text(country.name),
                    Date(date),
                    Text(&ages),
                    Text(&place),
                    incidence,
                    expected,
                ]);
            }
        }
        Ok(())
    })
}

fn deconvolution_fits(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let columns = [
        ("country", Kind::Text),
        ("age_group", Kind::Text),
        ("setting", Kind::Text),
        ("dof", Kind::Number),
        ("lambda", Kind::Number),
    ];
    by_country(params, context, &columns, |country, table| {
        for (group, setting) in Setting::series() {
            let Fit { dof, lambda, .. } = country.read(&format!("fit {group}/{setting}"))?;
            let [dof, lambda] =
                [dof.map(|dof| dof as f64), lambda].map(|value| Number(value.unwrap_or(f64::NAN)));
            table.push(&[
                Text(country.name),
                Text(&group.to_string()),
                Text(&setting.to_string()),
                dof,
                lambda,
            ]);
        }
        Ok(())
    })
}
