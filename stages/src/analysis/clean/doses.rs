//! `clean/COUNTRY/doses`: daily doses per person by age group, type and dose.

use flow_fetchers::manifest::DoseRules;
use flow_fetchers::typed::AnyDoses;
use flow_models::age::ByYear;
use flow_models::calendar::Timeline;
use flow_models::doses::{self, BorrowingErrors, Doses, Given, Peculiarities, Pool, Supplement};
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::dose_rows::DoseRows;
use super::settings::{Products, unlisted_product};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, SourceRows, roles};

/// A country outside the pool gets a warning if this share of its doses takes the pool's mix.
const NOTABLE_POOLED_SHARE: f64 = 0.05;

#[derive(Serialize)]
pub struct CleanDoses {
    pub timeline: Timeline,
    pub products: Products,
    pub rules: DoseRules,
    pub doses: Option<SourceRows<AnyDoses>>,
    /// Another source's rows for the country, whose mix the unknown products take.
    pub product_mix: Option<Rows<AnyDoses>>,
    pub population: Port<ByYear>,
    pub pool: Port<Pool>,
    /// Whether the manifest counts the country among those whose doses are alike.
    pub is_in_pool: bool,
}

outputs! {
    pub struct Cleaned => DosePorts {
        doses: Doses,
        /// These say how far the coverage may be out, where the doses borrow their ages.
        errors: BorrowingErrors,
    }
}

impl Diagnose for CleanDoses {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        let population = context.get(&self.population)?;
        let rows = Rows::required_of(
            self.doses.as_ref().map(|it| &it.rows),
            roles::DOSES,
            context,
        )?;
        let rows = DoseRows::of(&rows, &self.products, &population);
        let doses::Cleaned {
            doses,
            errors,
            pooled_share,
            ..
        } = doses::clean_with(
            &rows.given,
            &self.supplement(&rows, &population, context)?,
            &self.peculiarities(),
            &population,
            &context.get(&self.pool)?,
            self.timeline,
        )
        .map_err(refused(
            "check the country's source of doses, its `doses` rules and `dose_pool`",
        ))?;

        doses.cautions.iter().for_each(|text| found.caution(text));
        doses.warnings.iter().for_each(|text| found.warn(text));
        if !self.is_in_pool && pooled_share > NOTABLE_POOLED_SHARE {
            found.advise(
                format!(
                    "{:.0}% of doses name no product, and take the mix of vaccines in other countries",
                    100.0 * pooled_share
                ),
                "`dose_pool` lists those countries; give the source a `product_column`, or set the \
                 country's `inputs.dose_products` or `doses.unknown_product`",
            );
        }
        found.extend(doses.repairs.clone());
        self.unlisted_products(&rows, found);
        found.extend(self.boosters(&rows));
        if let Some(source) = &self.doses {
            found.extend(source.repairs(self.timeline, context)?);
        }
        Ok(Cleaned { doses, errors })
    }
}

impl CleanDoses {
    fn supplement(
        &self,
        own: &DoseRows,
        population: &ByYear,
        context: &Context,
    ) -> Result<Supplement, Failure> {
        let given = |rows: AnyDoses| DoseRows::of(&rows, &self.products, population).given;
        let mut supplement = Supplement::default();
        supplement.unknown_age.clone_from(&own.unknown_age);
        if let Some(source) = &self.doses {
            (supplement.unknown_age).extend(
                source
                    .unknown_age
                    .optional(context)?
                    .into_iter()
                    .flat_map(given),
            );
        }
        if let Some(source) = &self.product_mix {
            (supplement.products).extend(source.optional(context)?.into_iter().flat_map(given));
        }
        Ok(supplement)
    }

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

    /// The doses within the analysis. Rows by age and all-age rows count the same doses.
    fn count(&self, rows: &[Given]) -> f64 {
        let within = (rows.iter()).filter(|row| row.first_day <= self.timeline.last());
        let of = |by_age| {
            let alike = within.clone().filter(|row| row.band.is_some() == by_age);
            alike.map(|row| row.count).sum::<f64>()
        };
        of(true).max(of(false))
    }

    /// Tells of the products that are in neither list of the settings.
    fn unlisted_products(&self, rows: &DoseRows, found: &mut Diagnostics) {
        for (product, own) in &rows.unlisted {
            let doses = self.count(own);
            if doses > 0.0 {
                let detail = format!("the unlisted product `{product}` taken as type A");
                found.push(
                    self.throughout(RepairKind::ProductsImputed, &detail)
                        .of(doses),
                );
                let share = doses / self.count(&rows.given);
                found.audit(|audit| audit.guessed(share, unlisted_product(product).to_string()));
            }
        }
        let assumed = self.rules.unknown_product.iter().map(|rule| &rule.product);
        let assumed = assumed.filter(|product| self.products.listed_type(product).is_none());
        found.extend(assumed.map(|product| unlisted_product(product)));
    }

    fn boosters(&self, rows: &DoseRows) -> Option<Repair> {
        let within = (rows.boosters.iter()).filter(|(day, _)| *day <= self.timeline.last());
        let boosters: f64 = within.map(|(_, count)| count).sum();
        let repair = self.throughout(RepairKind::Excluded, "boosters, which this method ignores");
        (boosters > 0.0).then(|| repair.of(boosters))
    }

    fn throughout(&self, kind: RepairKind, detail: &str) -> Repair {
        Repair::new(kind, self.timeline.first(), self.timeline.last(), detail)
    }
}
