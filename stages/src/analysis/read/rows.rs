//! A source's records as later stages take them, with the type that their role gives them.

use std::marker::PhantomData;

use flow_fetchers::manifest::Role;
use flow_fetchers::records::{
    CareHomeDeaths, Cases, Counts, CumulativeDeaths, Doses, Outcomes, Patients, People,
    PublishedRisk, Rate, Records, Sequences, Serosurvey, Survey, Vaccinations,
};
use flow_models::rates::Rates;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::any::{AnyCounts, AnyDoses, AnySurveys};
use crate::analysis::common::settings::refused;

/// One kind of [`Records`].
pub trait Kind: Sized {
    fn of(records: Records) -> Option<Self>;
}

macro_rules! kinds {
    ($($variant:ident: $rows:ty,)*) => {$(
        impl Kind for $rows {
            fn of(records: Records) -> Option<Self> {
                match records {
                    Records::$variant(rows) => Some(rows),
                    _ => None,
                }
            }
        }
    )*};
}

kinds! {
    Deaths: Vec<CumulativeDeaths>,
    Doses: Vec<Doses>,
    Sequences: Vec<Sequences>,
    Population: Vec<People>,
    CareHomes: CareHomeDeaths,
    Rates: Vec<Rate>,
    Cases: Vec<Cases>,
    Serology: Vec<Serosurvey>,
    Outcomes: Vec<Outcomes>,
    Patients: Vec<Patients>,
    PublishedRisks: Vec<PublishedRisk>,
    Counts: Counts,
    Vaccinations: Vaccinations,
    Surveys: Vec<Survey>,
}

impl Kind for AnyCounts {
    fn of(records: Records) -> Option<Self> {
        Self::from_records(records)
    }
}

impl Kind for AnyDoses {
    fn of(records: Records) -> Option<Self> {
        Self::from_records(records)
    }
}

impl Kind for AnySurveys {
    fn of(records: Records) -> Option<Self> {
        Self::from_records(records)
    }
}

/// A role in the manifest, whose sources give a `T`. The manifest's own check makes sure of that.
pub struct RoleOf<T>(pub(super) Role, PhantomData<T>);

pub mod roles {
    use super::*;

    const fn role<T>(role: Role) -> RoleOf<T> {
        RoleOf(role, PhantomData)
    }

    pub const DEATHS: RoleOf<Vec<CumulativeDeaths>> = role(Role::Deaths);
    pub const ALL_AGE_DEATHS: RoleOf<Vec<CumulativeDeaths>> = role(Role::AllAgeDeaths);
    pub const CARE_HOMES: RoleOf<CareHomeDeaths> = role(Role::CareHomes);
    pub const VARIANTS: RoleOf<Vec<Sequences>> = role(Role::Variants);
    pub const POPULATION: RoleOf<Vec<People>> = role(Role::Population);
    pub const FALLBACK_POPULATION: RoleOf<Vec<People>> = role(Role::FallbackPopulation);
    pub const CASES: RoleOf<Vec<Cases>> = role(Role::Cases);
    pub const SEROLOGY: RoleOf<Vec<Serosurvey>> = role(Role::Serology);

    // The method `waning` reads these.
    pub const ADMISSIONS: RoleOf<AnyCounts> = role(Role::Admissions);
    pub const ANY_DEATHS: RoleOf<AnyCounts> = role(Role::Deaths);
    pub const ANY_ALL_AGE_DEATHS: RoleOf<AnyCounts> = role(Role::AllAgeDeaths);
    pub const ANY_CASES: RoleOf<AnyCounts> = role(Role::Cases);
    pub const ANY_DOSES: RoleOf<AnyDoses> = role(Role::Doses);
    pub const DOSE_PRODUCTS: RoleOf<AnyDoses> = role(Role::DoseProducts);
    pub const SURVEYS: RoleOf<AnySurveys> = role(Role::Surveys);
}

/// What one source has for one country, or the table in it that belongs to no country.
#[derive(Clone, Serialize)]
#[serde(bound = "")]
pub struct Rows<T> {
    pub source: String,
    /// A table that belongs to no country has no role.
    role: Option<Role>,
    records: Port<Option<Records>>,
    #[serde(skip)]
    kind: PhantomData<fn() -> T>,
}

impl<T: Kind> Rows<T> {
    pub(super) fn new(source: &str, role: Option<Role>, records: Port<Option<Records>>) -> Self {
        Self {
            source: source.to_owned(),
            role,
            records,
            kind: PhantomData,
        }
    }

    /// The rows, or `None` if the source has nothing for the country.
    pub fn optional(&self, context: &Context) -> Result<Option<T>, Failure> {
        let wrong = || {
            Failure::new(format!(
                "the source `{}` holds another kind of data",
                self.source
            ))
        };
        let records = context.get(&self.records)?;
        records
            .map(|records| T::of(records).ok_or_else(wrong))
            .transpose()
    }

    pub fn required(&self, context: &Context) -> Result<T, Failure> {
        self.optional(context)?.ok_or_else(|| self.lacking())
    }

    /// The failure of a stage that needs these rows when there are none.
    pub fn lacking(&self) -> Failure {
        let source = &self.source;
        let Some(role) = self.role else {
            return Failure::new(format!("the source `{source}` has no rows"))
                .with_hint("check the file, and the source's `reader`");
        };
        Failure::new(format!("the source `{source}` has no {role} for this country")).with_hint(format!(
            "if the file spells the country otherwise, add that to its `aliases`; or name another source in its `inputs.{role}`"
        ))
    }

    /// Like [`Rows::required`], where the manifest may name no source at all for `role`.
    pub fn required_of(
        rows: Option<&Self>,
        role: RoleOf<T>,
        context: &Context,
    ) -> Result<T, Failure> {
        let unnamed = || {
            Failure::new(format!("no source of {} is named for this country", role.0))
                .with_hint(format!("set `inputs.{}`", role.0))
        };
        rows.ok_or_else(unnamed)?.required(context)
    }
}

impl Rows<Vec<Rate>> {
    /// The table as risks by single year of age.
    pub fn rates(&self, context: &Context) -> Result<Rates, Failure> {
        let rows = self.optional(context)?.unwrap_or_default();
        let bands = Vec::from_iter(
            rows.iter()
                .map(|row| (row.ages.into(), row.value, row.lower)),
        );
        let hint = format!("mend the table of the source `{}`", self.source);
        Rates::from_bands(&bands).map_err(refused(&hint))
    }
}
