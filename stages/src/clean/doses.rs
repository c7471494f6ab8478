//! `clean/COUNTRY/doses`: daily doses per person by age group, type and dose.

use flow_fetchers::manifest::DoseRules;
use flow_fetchers::records;
use flow_models::calendar::{Timeline, days_between};
use flow_models::doses::{self, Given, Lags, Peculiarities};
use flow_models::vaccine::{Dose, VaccineType};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

use crate::code::code;
use crate::records::required;
use crate::stage::{Stage, band, refused, warn_all, with_cautions};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub products: Products,
    pub lags: Lags,
}

/// Product codes by type of vaccine. A product in neither list is taken as type A.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Products {
    pub a: Vec<String>,
    pub b: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let codes = |codes: &[&str]| codes.iter().map(|&code| code.to_owned()).collect();
        let products = Products {
            a: codes(&["AZ", "BECNBG", "BHACOV", "JANSS", "NVXD", "SIN", "SPU"]),
            b: codes(&["COM", "MOD"]),
        };
        Self {
            products,
            lags: Lags::default(),
        }
    }
}

impl Products {
    fn listed_type(&self, product: &str) -> Option<VaccineType> {
        let lists = [(&self.b, VaccineType::B), (&self.a, VaccineType::A)];
        let has = |codes: &[String]| codes.iter().any(|code| code.eq_ignore_ascii_case(product));
        lists
            .into_iter()
            .find(|(codes, _)| has(codes))
            .map(|(_, vaccine)| vaccine)
    }

    fn type_of(&self, product: &str) -> VaccineType {
        self.listed_type(product).unwrap_or(VaccineType::A)
    }

    pub(super) fn typed(&self, rows: &[records::Doses]) -> Vec<Given> {
        let both = |row: &records::Doses| {
            [(Dose::First, row.first), (Dose::Second, row.second)].map(|(dose, count)| Given {
                first_day: row.period.first,
                last_day: row.period.last,
                band: row.ages.map(band),
                vaccine: row.product.as_deref().map(|product| self.type_of(product)),
                dose,
                count,
            })
        };
        rows.iter().flat_map(both).collect()
    }
}

#[derive(Serialize)]
pub struct Params {
    pub timeline: Timeline,
    pub source: String,
    pub products: Products,
    pub rules: DoseRules,
}

pub fn stage() -> Stage<Params> {
    Stage::new("clean", code!(), run)
}

fn run(
    Params {
        timeline,
        source,
        products,
        rules,
    }: &Params,
    context: &mut Context,
) -> Result<(), Failure> {
    let rows: Vec<records::Doses> = required(context, &format!("doses/{source}"))?;
    let uptake = rules.uptake.iter().flat_map(|uptake| &uptake.by_age);
    let peculiarities = Peculiarities {
        types_from_all_ages: rules.types_from_all_ages.is_some(),
        unknown_type: rules
            .unknown_product
            .as_ref()
            .map(|rule| products.type_of(&rule.product)),
        backlog_until: rules.backlog.as_ref().map(|rule| rule.until.0),
        uptake: uptake.map(|(ages, &value)| (band(ages.0), value)).collect(),
    };
    let (population, pool) = (context.read("population")?, context.read("pool")?);
    let cleaned = doses::clean(
        &products.typed(&rows),
        &peculiarities,
        &population,
        &pool,
        *timeline,
    )
    .map_err(refused(
        "check the country's source of doses, its `doses` rules and `dose_pool`",
    ))?;

    let mut warnings = with_cautions(&cleaned.cautions, &cleaned.warnings);
    let given = rows
        .iter()
        .filter(|row| row.period.first <= timeline.last() && row.first + row.second > 0.0);
    let named = given.filter_map(|row| row.product.as_deref()).chain(
        rules
            .unknown_product
            .iter()
            .map(|rule| rule.product.as_str()),
    );
    let unlisted: std::collections::BTreeSet<_> = named
        .filter(|product| products.listed_type(product).is_none())
        .collect();
    for product in unlisted {
        warnings.push(format!(
            "the product `{product}` is taken as type A; list it under `doses.products.a` or `.b`"
        ));
    }
    if let Some(last) = cleaned
        .last_report
        .filter(|&last| days_between(last, timeline.last()) > 14)
    {
        warnings.push(format!(
            "doses are known only to {last}, and none are counted after it"
        ));
    }
    context.write("repairs", &cleaned.repairs)?;
    context.write("doses", &cleaned)?;
    warn_all(context, &warnings)
}
