//! A source's doses as the model takes them: counts of first and second doses, by vaccine type.

use std::collections::BTreeMap;

use flow_fetchers::records::{DoseKind, Recipients};
use flow_fetchers::typed::AnyDoses;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::Date;
use flow_models::doses::Given;
use flow_models::vaccine::{Dose, VaccineType};

use super::settings::Products;

#[derive(Default)]
pub struct DoseRows {
    pub given: Vec<Given>,
    pub unknown_age: Vec<Given>,
    /// The rows of each product that is in neither list of the settings. `given` has them too.
    pub unlisted: BTreeMap<String, Vec<Given>>,
    /// The boosters, which this method does not count, each by the first day of its period.
    pub boosters: Vec<(Date, f64)>,
}

impl DoseRows {
    /// The `population` turns a coverage into doses.
    pub fn of(doses: &AnyDoses, products: &Products, population: &ByYear) -> Self {
        let (doses, mut rows) = (&doses.0, Self::default());
        for row in &doses.rows {
            let band = match row.recipients {
                Recipients::Aged(ages) => Some(ages.into()),
                Recipients::Everyone | Recipients::OfUnknownAge => None,
            };
            let count = (doses.unit).count(row.value, population.sum(band.unwrap_or(AgeBand::ALL)));
            let dose = match row.dose {
                DoseKind::First => Dose::First,
                DoseKind::Second => Dose::Second,
                DoseKind::Booster | DoseKind::LaterBooster => {
                    rows.boosters.push((row.period.first, count));
                    continue;
                }
            };
            let given = Given {
                first_day: row.period.first,
                last_day: row.period.last,
                band,
                vaccine: None,
                dose,
                count,
            };
            let given = rows.typed(given, row.product.as_deref(), products);
            match row.recipients {
                Recipients::OfUnknownAge => rows.unknown_age.push(given),
                _ => rows.given.push(given),
            }
        }
        rows
    }

    /// Gives the row the type of its product, and keeps it apart too if that product is not listed.
    fn typed(&mut self, mut given: Given, product: Option<&str>, products: &Products) -> Given {
        if let Some(product) = product {
            let listed = products.listed_type(product);
            given.vaccine = Some(listed.unwrap_or(VaccineType::A));
            if listed.is_none() {
                self.unlisted
                    .entry(product.to_owned())
                    .or_default()
                    .push(given);
            }
        }
        given
    }
}
