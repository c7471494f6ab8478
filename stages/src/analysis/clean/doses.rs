//! `clean/COUNTRY/doses`: daily doses per person by age group, type and dose.

use std::collections::BTreeSet;

use flow_fetchers::manifest::DoseRules;
use flow_fetchers::records;
use flow_models::age::ByYear;
use flow_models::calendar::{Timeline, days_between};
use flow_models::doses::{self, Doses, Peculiarities, Pool};
use flow_models::repair::Repair;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, Notice, outputs};
use serde::Serialize;

use super::settings::Products;
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, roles};

/// Doses that end more than this many days before the analysis does get a warning.
const LONGEST_SILENCE: i32 = 14;

#[derive(Serialize)]
pub struct CleanDoses {
    pub timeline: Timeline,
    pub products: Products,
    pub rules: DoseRules,
    pub doses: Option<Rows<Vec<records::Doses>>>,
    pub population: Port<ByYear>,
    pub pool: Port<Pool>,
}

outputs!(pub struct Cleaned => DosePorts { doses: Doses, repairs: Vec<Repair> });

impl Step for CleanDoses {
    type Output = Cleaned;

    fn run(&self, context: &mut Context) -> Result<Cleaned, Failure> {
        let rows = Rows::required_of(self.doses.as_ref(), roles::DOSES, context)?;
        let doses = doses::clean(
            &self.products.typed(&rows),
            &self.peculiarities(),
            &context.get(&self.population)?,
            &context.get(&self.pool)?,
            self.timeline,
        )
        .map_err(refused(
            "check the country's source of doses, its `doses` rules and `dose_pool`",
        ))?;

        context.notify(doses.cautions.iter().map(Notice::caution));
        context.notify(doses.warnings.iter().map(Notice::warning));
        for product in self.unlisted_products(&rows) {
            context.warn(format!(
                "the product `{product}` is taken as type A; list it under `doses.products.a` or `.b`"
            ));
        }
        let is_early = |last: &_| days_between(*last, self.timeline.last()) > LONGEST_SILENCE;
        if let Some(last) = doses.last_report.filter(is_early) {
            context.warn(format!(
                "doses are known only to {last}, and none are counted after it"
            ));
        }
        let repairs = doses.repairs.clone();
        Ok(Cleaned { doses, repairs })
    }
}

impl CleanDoses {
    fn peculiarities(&self) -> Peculiarities {
        let rules = &self.rules;
        let uptake = rules.uptake.iter().flat_map(|uptake| &uptake.by_age);
        Peculiarities {
            types_from_all_ages: rules.types_from_all_ages.is_some(),
            unknown_type: (rules.unknown_product.as_ref())
                .map(|rule| self.products.type_of(&rule.product)),
            backlog_until: rules.backlog.as_ref().map(|rule| rule.until.0),
            uptake: uptake
                .map(|(ages, &value)| (ages.0.into(), value))
                .collect(),
        }
    }

    /// The products that were given within the analysis and are in neither list of the settings.
    fn unlisted_products<'a>(&'a self, rows: &'a [records::Doses]) -> BTreeSet<&'a str> {
        let given = (rows.iter())
            .filter(|row| row.period.first <= self.timeline.last() && row.first + row.second > 0.0)
            .filter_map(|row| row.product.as_deref());
        let assumed = self
            .rules
            .unknown_product
            .iter()
            .map(|rule| rule.product.as_str());
        (given.chain(assumed))
            .filter(|product| self.products.listed_type(product).is_none())
            .collect()
    }
}
