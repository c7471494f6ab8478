//! What the cleaning has to say about a country's data.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::audit::Audit;
use crate::calendar::Timeline;
use crate::repair::{Repair, RepairKind};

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
    /// The counts imply too few infections to be believed. This is graver than any of the others,
    /// and comes last only because stored results number the kinds.
    Dwindled,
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
            Self::Dwindled => "reporting_dwindled",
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

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// These warnings put the results themselves in doubt.
    pub cautions: Vec<String>,
    pub caveats: Vec<Caveat>,
}

impl Findings {
    /// Records a change to the data of `period`, which concerns `amount` people or doses.
    pub fn repair(
        &mut self,
        kind: RepairKind,
        period: Timeline,
        amount: Option<f64>,
        detail: impl Into<String>,
    ) {
        let repair = Repair::new(kind, period.first(), period.last(), detail);
        self.repairs.push(Repair { amount, ..repair });
    }

    /// Runs some of the `checks` that every method shares, and records what they find.
    pub fn audit(&mut self, checks: impl FnOnce(&mut Audit)) {
        let mut audit = Audit::default();
        checks(&mut audit);
        self.warnings.append(&mut audit.warnings);
        self.cautions.append(&mut audit.cautions);
    }

    /// Checks that the `new` counts of each period, which are `what` the `source` has, are neither
    /// running totals nor the differences of new counts.
    pub fn audit_order(&mut self, source: &str, what: &str, new: &[f64]) {
        let what = format!("{what} in `{source}`");
        self.audit(|audit| {
            audit.new_counts(&what, new);
            audit.not_running_totals(&what, new);
        });
    }

    pub fn caveat(&mut self, kind: CaveatKind, text: impl Into<String>) {
        let text = text.into();
        self.caveats.push(Caveat { kind, text });
    }
}
