//! The uses to which a manifest puts its sources.
//!
//! Each role is declared once, below, with the type that stages take it as and the kinds of data
//! that it accepts. The manifest's check and the stages both follow from that.

use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use crate::reader::Kind;
use crate::records::{CareHomeDeaths, Cases, People, Sequences, Serosurvey};
use crate::typed::{AnyCounts, AnyDoses, AnySurveys, FromRecords};

/// A role's first line is for the paper's method, and its last for the method `waning`.
macro_rules! roles {
    ($($(#[$about:meta])* $role:ident { $($name:ident: $rows:ty = $many:ident of [$($kind:ident),+];)+ })*) => {
        /// What a source is used for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        #[serde(rename_all = "snake_case")]
        pub enum Role {
            $($(#[$about])* $role,)*
        }

        /// Each role with the type that its sources give.
        pub mod roles {
            use super::*;

            $($(pub const $name: RoleOf<$rows> = RoleOf::new(Role::$role, $many, &[$(Kind::$kind),+]);)+)*
        }

        impl Role {
            pub(super) fn terms(self, needs: Needs) -> Terms {
                let each: &[Terms] = match self {
                    $(Self::$role => &[$(roles::$name.terms),+],)*
                };
                match needs {
                    Needs::Paper => each[0],
                    Needs::Waning => each[each.len() - 1],
                }
            }
        }
    };
}

const ONE: bool = false;
const SEVERAL: bool = true;

roles! {
    /// The source gives deaths by age. A later one adds only dates outside the span of the earlier
    /// ones.
    Deaths { DEATHS: AnyCounts = SEVERAL of [Deaths, DeathCounts]; }
    /// The source gives deaths at all ages, which time and check those by age.
    AllAgeDeaths {
        ALL_AGE_DEATHS: AnyCounts = ONE of [Deaths, DeathCounts];
        ANY_ALL_AGE_DEATHS: AnyCounts = SEVERAL of [Deaths, DeathCounts];
    }
    /// The source gives care-home residents' deaths.
    CareHomes { CARE_HOMES: CareHomeDeaths = ONE of [CareHomes]; }
    /// The source gives vaccine doses.
    Doses {
        DOSES: AnyDoses = ONE of [Doses, Vaccinations];
        ANY_DOSES: AnyDoses = SEVERAL of [Doses, Vaccinations];
    }
    /// The source gives sequences by lineage.
    Variants { VARIANTS: Vec<Sequences> = ONE of [Sequences]; }
    /// The source gives the population by age. Several, such as the two sexes, are added up.
    Population { POPULATION: Vec<People> = SEVERAL of [Population]; }
    /// This source gives the population of a country that the population sources lack.
    FallbackPopulation { FALLBACK_POPULATION: Vec<People> = SEVERAL of [Population]; }
    /// The source gives confirmed cases.
    Cases {
        CASES: Vec<Cases> = ONE of [Cases];
        ANY_CASES: AnyCounts = SEVERAL of [Cases, CaseCounts];
    }
    /// The source gives surveys of antibodies, with which the results are compared.
    Serology { SEROLOGY: Vec<Serosurvey> = SEVERAL of [Serology]; }
    /// In the method `waning`, the source gives admissions to hospital. A later one fills the gaps
    /// of earlier ones.
    Admissions { ADMISSIONS: AnyCounts = SEVERAL of [Admissions]; }
    /// In the method `waning`, the source gives surveys that narrow the level of infections.
    Surveys { SURVEYS: AnySurveys = SEVERAL of [Surveys, Serology]; }
    /// Doses of unknown product take the mix of products that this source has for the country.
    DoseProducts { DOSE_PRODUCTS: AnyDoses = ONE of [Doses, Vaccinations]; }
    /// In the method `waning`, an index that moves with admissions carries a country on where its
    /// counts end.
    AdmissionIndex { ADMISSION_INDEX: AnyCounts = SEVERAL of [AdmissionIndex]; }
    /// In the method `waning`, the load of virus in wastewater carries a country on where its
    /// counts end.
    Wastewater { WASTEWATER: AnyCounts = SEVERAL of [Wastewater]; }
}

/// What a method of analysis needs of a manifest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Needs {
    /// The paper's method needs deaths by age, and knows no boosters.
    Paper,
    /// The method `waning` needs admissions or deaths, and joins several sources of each.
    Waning,
}

/// What a method accepts in one role.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub several: bool,
    pub kinds: &'static [Kind],
}

/// A role whose sources give a `T`.
pub struct RoleOf<T> {
    pub role: Role,
    terms: Terms,
    gives: PhantomData<fn() -> T>,
}

impl<T: FromRecords> RoleOf<T> {
    /// A role does not compile if it accepts a kind of data that gives no `T`.
    const fn new(role: Role, several: bool, kinds: &'static [Kind]) -> Self {
        assert!(as_bits(kinds) & !as_bits(T::KINDS) == 0);
        Self {
            role,
            terms: Terms { several, kinds },
            gives: PhantomData,
        }
    }
}

const fn as_bits(kinds: &[Kind]) -> u64 {
    match kinds {
        [] => 0,
        [kind, rest @ ..] => 1 << *kind as u32 | as_bits(rest),
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One name or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "a source's name or a list of names")]
pub enum Names {
    One(String),
    Many(Vec<String>),
}

impl Names {
    pub fn as_slice(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Many(names) => names,
        }
    }
}
