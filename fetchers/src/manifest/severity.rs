//! The data of the stage `severity`, and what is peculiar about them.

use serde::{Deserialize, Serialize};

use crate::reader::Kind;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct SeverityData {
    /// The source of prevalences and of the outcomes counted beside them.
    pub serology: String,
    /// This names the source of deaths among patients.
    pub mortality: String,
    /// The source of published fatality risks. Without one there is no ratio of ratios.
    pub literature: Option<String>,
    /// Locations whose severe cases are hospital admissions only.
    #[serde(default)]
    pub out_of_hospital: Listed,
    /// Locations whose critical cases are admissions to intensive care only.
    #[serde(default)]
    pub out_of_icu: Listed,
    /// Locations whose deaths beside admissions are also on rows of their own.
    #[serde(default)]
    pub repeated_deaths: Listed,
    /// Studies whose intervals are not those of a mean.
    #[serde(default)]
    pub point_studies: Listed,
}

/// Locations or studies as their table spells them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Listed {
    /// The names, as their table spells them.
    pub names: Vec<String>,
    /// Why they are listed.
    pub reason: String,
}

impl SeverityData {
    /// Each source's key and name, and what it must hold.
    pub fn sources(&self) -> impl Iterator<Item = (&'static str, &str, Kind)> {
        [
            ("serology", Some(&self.serology), Kind::Outcomes),
            ("mortality", Some(&self.mortality), Kind::Patients),
            ("literature", self.literature.as_ref(), Kind::PublishedRisks),
        ]
        .into_iter()
        .filter_map(|(key, name, kind)| Some((key, name?.as_str(), kind)))
    }
}
