//! `clean/dose-pool`: the means over countries that stand in for unreported products and ages.

use flow_fetchers::records::{Country, Doses};
use flow_models::calendar::Date;
use flow_models::doses::{Member, Pool};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::doses::Products;
use super::population;
use crate::code::code;
use crate::records::{names_under, optional};
use crate::stage::{Stage, warn_all};

#[derive(Serialize)]
pub struct Params {
    pub until: Date,
    pub products: Products,
    pub donors: Vec<Country>,
    pub others: Vec<Country>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("clean", code!(), run).taking(0.05)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (mut members, mut warnings) = (Vec::new(), Vec::new());
    // Sorted, so that the order of the lists changes no sum.
    let countries: std::collections::BTreeSet<_> =
        params.donors.iter().chain(&params.others).collect();
    for country in countries {
        let source = names_under(context, &format!("{country}/doses")).pop();
        let rows = source
            .map(|name| optional::<Vec<Doses>>(context, &name))
            .transpose()?;
        let Some(rows) = rows.flatten() else {
            warnings.push(format!(
                "{country} has no doses, so the pool is made without it"
            ));
            continue;
        };
        let donor = params
            .donors
            .contains(country)
            .then(|| population::of(context, &format!("{country}/")));
        let donor = donor.transpose().map_err(|failure| Failure {
            message: format!("{country}: {failure}"),
            ..failure
        })?;
        members.push(Member {
            rows: params.products.typed(&rows),
            donor,
        });
    }
    context.write("pool", &Pool::new(&members, params.until))?;
    warn_all(context, &warnings)
}
