//! `clean/dose-pool`: the means over countries that stand in for unreported products and ages.

use flow_fetchers::typed::AnyDoses;
use flow_models::age::ByYear;
use flow_models::calendar::Date;
use flow_models::doses::{Member, Pool};
use flow_workflow::step::Step;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::dose_rows::DoseRows;
use super::population::CountPeople;
use super::settings::Products;
use crate::analysis::common::wiring::{ByCountry, Wiring};
use crate::analysis::read::{self, Rows, roles};

#[derive(Serialize)]
pub struct PoolDoses {
    until: Date,
    products: Products,
    /// These are sorted by name, so that the order of the manifest's lists changes no sum.
    members: ByCountry<MemberSources>,
}

#[derive(Serialize)]
struct MemberSources {
    doses: Option<Rows<AnyDoses>>,
    /// Only a country that lends its ages to others needs its population.
    donor: Option<CountPeople>,
}

outputs!(pub struct Pooled => PooledPorts { pool: Pool });

impl PoolDoses {
    pub fn new(wiring: &mut Wiring<'_>, read: &read::Wired, products: &Products) -> Self {
        let pool = &wiring.manifest.dose_pool;
        let mut members = ByCountry::new();
        for country in pool.donors.iter().chain(&pool.others) {
            let sources = MemberSources {
                doses: read.one(wiring, country, roles::DOSES),
                donor: (pool.donors.contains(country))
                    .then(|| CountPeople::new(wiring, read, country)),
            };
            members.insert(country.clone(), sources);
        }
        Self {
            until: wiring.timeline.last(),
            products: products.clone(),
            members,
        }
    }
}

impl Step for PoolDoses {
    type Output = Pooled;

    fn run(&self, context: &mut Context) -> Result<Pooled, Failure> {
        let mut members = Vec::new();
        for (country, sources) in &self.members {
            let rows = sources.doses.as_ref().map(|doses| doses.optional(context));
            let Some(rows) = rows.transpose()?.flatten() else {
                context.warn(format!(
                    "{country} has no doses, so the pool is made without it"
                ));
                continue;
            };
            let donor = sources.donor.as_ref().map(|donor| donor.people(context));
            let donor = donor.transpose().map_err(|failure| Failure {
                message: format!("{country}: {failure}"),
                ..failure
            })?;
            // The others lend only their mix of products, which does not depend on their size.
            let anyone = ByYear::from_fn(|_| 1.0);
            let rows = DoseRows::of(&rows, &self.products, donor.as_ref().unwrap_or(&anyone)).given;
            members.push(Member { rows, donor });
        }
        let pool = Pool::new(&members, self.until);
        Ok(Pooled { pool })
    }
}
