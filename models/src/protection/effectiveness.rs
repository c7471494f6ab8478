//! What a dose does against one variant group.

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require};
use crate::vaccine::ByDose;

/// Overall effectiveness against each outcome (*oe*), as studies report it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Overall {
    /// The share of infections that is prevented.
    pub infection: f64,
    /// The share of illnesses with symptoms that is prevented.
    pub disease: f64,
    /// The share of hospitalisations that is prevented.
    pub hospitalisation: f64,
    /// The share of deaths that is prevented.
    pub death: f64,
}

/// Effectiveness against each outcome, given the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Conditional {
    /// This is the protection against infection (*e_i*).
    pub infection: f64,
    /// This is the protection against disease once infected (*e_d*).
    pub disease: f64,
    /// This is the protection against hospitalisation once ill (*e_h*).
    pub hospitalisation: f64,
    /// This is the protection against death once ill (*e_m*).
    pub death: f64,
}

/// Each vaccine type and dose against one variant group.
pub type Effectiveness = ByDose<Overall>;

fn table(rows: [[f64; 4]; 4]) -> Effectiveness {
    let [a1, a2, b1, b2] = rows.map(|[infection, disease, hospitalisation, death]| Overall {
        infection,
        disease,
        hospitalisation,
        death,
    });
    ByDose { a1, a2, b1, b2 }
}

/// Returns the effectiveness against Alpha and earlier variants (Chapman et al. 2022, Table S1).
pub fn before_delta() -> Effectiveness {
    table([
        [0.70, 0.70, 0.85, 0.85],
        [0.75, 0.80, 0.90, 0.95],
        [0.70, 0.70, 0.85, 0.85],
        [0.85, 0.90, 0.95, 0.95],
    ])
}

/// Returns the effectiveness against Delta that the paper's table gives.
pub fn delta() -> Effectiveness {
    table([
        [0.43, 0.48, 0.83, 0.83],
        [0.63, 0.65, 0.95, 0.95],
        [0.62, 0.62, 0.92, 0.92],
        [0.80, 0.81, 0.97, 0.97],
    ])
}

impl Effectiveness {
    /// A refusal names the key within the table, such as `a2.death`.
    pub fn validate(&self) -> Result<(), ModelError> {
        for ((vaccine, dose), overall) in self.iter() {
            let infection = ("the effectiveness against infection", overall.infection);
            let disease = ("the effectiveness against disease", overall.disease);
            for (outcome, value, (floor_name, floor)) in [
                ("infection", overall.infection, ("no effect", 0.0)),
                ("disease", overall.disease, infection),
                ("hospitalisation", overall.hospitalisation, disease),
                ("death", overall.death, disease),
            ] {
                // At 1, deaths would say nothing about infections in the vaccinated.
                let name = format!("{vaccine}{dose}.{outcome}").to_lowercase();
                let range = format!("at least {floor} ({floor_name}) and below 1");
                require((floor..1.0).contains(&value), &name, value, &range)?;
            }
        }
        Ok(())
    }
}

impl Overall {
    pub fn conditional(self) -> Conditional {
        let given = |outcome: f64, before: f64| (outcome - before) / (1.0 - before);
        Conditional {
            infection: self.infection,
            disease: given(self.disease, self.infection),
            hospitalisation: given(self.hospitalisation, self.disease),
            death: given(self.death, self.disease),
        }
    }
}

impl Conditional {
    /// Returns the weighted mean, outcome by outcome. `None` without any weight.
    pub fn mean(parts: impl IntoIterator<Item = (f64, Self)>) -> Option<Self> {
        let (mut total, mut sum) = (0.0, Self::default());
        for (weight, part) in parts {
            total += weight;
            sum.infection += weight * part.infection;
            sum.disease += weight * part.disease;
            sum.hospitalisation += weight * part.hospitalisation;
            sum.death += weight * part.death;
        }
        (total > 0.0).then(|| Self {
            infection: sum.infection / total,
            disease: sum.disease / total,
            hospitalisation: sum.hospitalisation / total,
            death: sum.death / total,
        })
    }
}
