//! The sections `deaths` and `doses` of the configuration.

use flow_fetchers::manifest::{Fault, Manifest};
use flow_fetchers::records;
use flow_models::doses::{Given, Lags};
use flow_models::error::{ModelError, require};
use flow_models::vaccine::{Dose, VaccineType};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::{Section, check_rates_source};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeathSettings {
    /// The longest gap between reports, in days, that a straight line bridges.
    pub longest_interpolation: u16,
    /// The source of the IFR by which a band is split between age groups.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DoseSettings {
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
    /// The type of a product that is in one of the lists.
    pub(super) fn listed_type(&self, product: &str) -> Option<VaccineType> {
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

    /// A source's rows as the model takes them: one for each dose, with the type of its product.
    pub(super) fn typed(&self, rows: &[records::Doses]) -> Vec<Given> {
        let both_doses = |row: &records::Doses| {
            [(Dose::First, row.first), (Dose::Second, row.second)].map(|(dose, count)| Given {
                first_day: row.period.first,
                last_day: row.period.last,
                band: row.ages.map(Into::into),
                vaccine: row.product.as_deref().map(|product| self.type_of(product)),
                dose,
                count,
            })
        };
        rows.iter().flat_map(both_doses).collect()
    }
}
