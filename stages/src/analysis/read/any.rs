//! Records of the roles in which the method `waning` takes more than one kind.

use flow_fetchers::records::{
    Cases, Counts, CumulativeDeaths, DoseKind, Doses, Per, Recipients, Records, Serosurvey, Survey,
    Vaccination, Vaccinations,
};

/// Admissions, deaths or cases in any of the forms that readers give.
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

impl AnyCounts {
    pub(super) fn from_records(records: Records) -> Option<Self> {
        match records {
            Records::Counts(counts) => Some(Self::ByPeriod(counts)),
            Records::Deaths(rows) => Some(Self::RunningDeaths(rows)),
            Records::Cases(rows) => Some(Self::Cases(rows)),
            _ => None,
        }
    }
}

impl AnyDoses {
    pub(super) fn from_records(records: Records) -> Option<Self> {
        match records {
            Records::Vaccinations(doses) => Some(Self(doses)),
            Records::Doses(rows) => {
                let rows = rows.iter().flat_map(first_and_second).collect();
                Some(Self(Vaccinations::new(Per::Count, rows)))
            }
            _ => None,
        }
    }
}

impl AnySurveys {
    pub(super) fn from_records(records: Records) -> Option<Self> {
        match records {
            Records::Surveys(rows) => Some(Self::Stated(rows)),
            Records::Serology(rows) => Some(Self::Antibodies(rows)),
            _ => None,
        }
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
