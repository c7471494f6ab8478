//! The types as which a source's [`Records`] can be taken, and the kinds of data that each takes.

use crate::reader::Kind;
use crate::records::{
    CareHomeDeaths, Cases, Counts, CumulativeDeaths, DoseKind, Doses, Outcomes, Patients, People,
    Per, PublishedRisk, Rate, Recipients, Records, Sequences, Serosurvey, Survey, Vaccination,
    Vaccinations,
};

pub trait FromRecords: Sized {
    /// A source that holds one of these kinds always gives this type.
    const KINDS: &[Kind];

    fn from_records(records: Records) -> Option<Self>;
}

/// Each arm names a variant of [`Records`] and the kinds of data that readers give in it.
macro_rules! from_records {
    ($($rows:ty { $($variant:ident [$($kind:ident),*] $(=> $wrap:expr)?),* })*) => {$(
        impl FromRecords for $rows {
            const KINDS: &[Kind] = &[$($(Kind::$kind),*),*];

            fn from_records(records: Records) -> Option<Self> {
                match records {
                    $(Records::$variant(rows) => Some($($wrap)?(rows)),)*
                    _ => None,
                }
            }
        }
    )*};
}

from_records! {

    Vec<Sequences> { Sequences [Sequences] }
    Vec<People> { Population [Population] }
    CareHomeDeaths { CareHomes [CareHomes] }
    Vec<Rate> { Rates [Rates] }
    Vec<Cases> { Cases [Cases] }
    Vec<Serosurvey> { Serology [Serology] }
    Vec<Outcomes> { Outcomes [Outcomes] }
    Vec<Patients> { Patients [Patients] }
    Vec<PublishedRisk> { PublishedRisks [PublishedRisks] }
    AnyCounts {
        Counts [Admissions, DeathCounts, CaseCounts, AdmissionIndex, Wastewater] => Self::ByPeriod,
        Deaths [Deaths] => Self::RunningDeaths,
        Cases [Cases] => Self::Cases
    }
    AnyDoses { Vaccinations [Vaccinations] => Self, Doses [Doses] => Self::without_boosters }
    AnySurveys { Surveys [Surveys] => Self::Stated, Serology [Serology] => Self::Antibodies }
}

/// A signal or cases in any of the forms that readers give.
pub enum AnyCounts {
    ByPeriod(Counts),
    RunningDeaths(Vec<CumulativeDeaths>),
    Cases(Vec<Cases>),
}

/// Doses with or without boosters.
pub struct AnyDoses(pub Vaccinations);

pub enum AnySurveys {
    /// These surveys say what they measured.
    Stated(Vec<Survey>),
    Antibodies(Vec<Serosurvey>),
}

impl AnyDoses {
    fn without_boosters(rows: Vec<Doses>) -> Self {
        let rows = rows.iter().flat_map(first_and_second).collect();
        Self(Vaccinations::new(Per::Count, rows))
    }
}

fn first_and_second(row: &Doses) -> [Vaccination; 2] {
    let recipients = row.ages.map_or(Recipients::Everyone, Recipients::Aged);
    [(DoseKind::First, row.first), (DoseKind::Second, row.second)].map(|(dose, value)| {
        let mut doses = Vaccination::new(row.period, recipients, dose, value);
        doses.product.clone_from(&row.product);
        doses
    })
}
