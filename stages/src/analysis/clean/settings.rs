//! The sections `deaths` and `doses` of the configuration.

use flow_fetchers::manifest::{Fault, Manifest};
use flow_models::diagnostic::Diagnostic;
use flow_models::doses::Lags;
use flow_models::error::{ModelError, require};
use flow_models::vaccine::VaccineType;
use serde::{Deserialize, Serialize};

use super::product_names;
use crate::analysis::common::settings::{Section, check_rates_source};

/// How reported deaths are cleaned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DeathSettings {
    /// The longest gap between reports, in days, that a straight line bridges.
    pub longest_interpolation: u16,
    /// The source of the fatality risks by which an age band is split between two age groups.
    pub weights: String,
}

impl Default for DeathSettings {
    fn default() -> Self {
        Self {
            longest_interpolation: 14,
            weights: "age-weights".into(),
        }
    }
}

impl Section for DeathSettings {
    fn check(&self) -> Result<(), ModelError> {
        let gap = self.longest_interpolation;
        require(
            (1..=366).contains(&gap),
            "longest_interpolation",
            gap,
            "from 1 to 366",
        )
    }

    fn check_against(&self, manifest: &Manifest) -> Result<(), Fault> {
        check_rates_source(manifest, &["deaths", "weights"], &self.weights)
    }
}

/// How reported vaccine doses are counted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DoseSettings {
    pub products: Products,
    pub lags: Lags,
}

/// Product codes by type of vaccine. A product in neither list is taken as type A.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Products {
    /// The products of type A, a viral vector or an inactivated virus. Makers and brands count as
    /// their codes.
    pub a: Vec<String>,
    /// The products of type B, the mRNA vaccines.
    pub b: Vec<String>,
}

impl Default for DoseSettings {
    fn default() -> Self {
        let codes = |codes: &[&str]| codes.iter().map(|&code| code.to_owned()).collect();
        Self {
            products: Products {
                a: codes(&["AZ", "BECNBG", "BHACOV", "JANSS", "NVXD", "SIN", "SPU"]),
                b: codes(&["COM", "MOD"]),
            },
            lags: Lags::default(),
        }
    }
}

impl Section for DoseSettings {}

impl Products {
    /// The type of a product that is in one of the lists, by its own name or by ECDC's code for it.
    pub(super) fn listed_type(&self, product: &str) -> Option<VaccineType> {
        let by_code = || self.type_of_code(product_names::code_of(product)?);
        self.type_of_code(product).or_else(by_code)
    }

    fn type_of_code(&self, product: &str) -> Option<VaccineType> {
        let has = |codes: &[String]| codes.iter().any(|code| code.eq_ignore_ascii_case(product));
        if has(&self.b) {
            Some(VaccineType::B)
        } else {
            has(&self.a).then_some(VaccineType::A)
        }
    }

    pub(super) fn type_of(&self, product: &str) -> VaccineType {
        self.listed_type(product).unwrap_or(VaccineType::A)
    }
}

/// The warning of a product that is in neither list of the settings.
pub(super) fn unlisted_product(product: &str) -> Diagnostic {
    Diagnostic::doubt(format!("the product `{product}` is taken as type A"))
        .with_hint("list it under `doses.products.a` or `.b`")
}
