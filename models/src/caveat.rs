//! A weakness of a country's data that belongs beside its result.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a caveat is about, with the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CaveatKind {
    /// No signal has counts for some of the days.
    NoCounts,
    /// The counts stop being credible, so the analysis ends or changes to another signal.
    Collapse,
    /// The counts are used although there is reason to doubt them.
    Doubt,
    MissingCampaign,
    DosesEnd,
    NoRecentSurvey,
    /// Some days rest on deaths, because the admissions do not cover them.
    LaterSignal,
    /// The last weeks hold too few counts to show a trend.
    FewCounts,
    DosesWithoutAges,
    /// The last counts are still to be revised, by an amount that is not yet known.
    LateReports,
    /// The counts imply too few infections to be believed. This is graver than any of the others,
    /// and comes last only because stored results number the kinds.
    Dwindled,
    /// Some days rest on an index of admissions.
    FromIndex,
    FromWastewater,
}

impl fmt::Display for CaveatKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoCounts => "no_counts",
            Self::Collapse => "collapse",
            Self::Doubt => "doubt",
            Self::MissingCampaign => "missing_campaign",
            Self::DosesEnd => "doses_end",
            Self::NoRecentSurvey => "no_recent_survey",
            Self::LaterSignal => "later_signal",
            Self::FewCounts => "few_counts",
            Self::DosesWithoutAges => "doses_without_ages",
            Self::LateReports => "late_reports",
            Self::Dwindled => "reporting_dwindled",
            Self::FromIndex => "partly_from_an_index",
            Self::FromWastewater => "partly_from_wastewater",
        })
    }
}

/// A weakness of the data that belongs beside the country's result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caveat {
    pub kind: CaveatKind,
    /// This is one or two whole sentences.
    pub text: String,
}
