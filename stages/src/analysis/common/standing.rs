//! Where a country stands when its own data end: the date, the signal, the trend and the caveats.

use std::fmt;

use flow_models::calendar::Date;
use flow_models::interval::Interval;
use flow_models::waning::SignalKind;
use flow_models::waning::inputs::{Caveat, CaveatKind};
use serde::{Deserialize, Serialize};

use super::grade::{Grade, Letter};

/// What must be shown beside a result of the method `waning`, whose countries end on different days.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Standing {
    pub last_date: Date,
    /// The counts on which the last date rests.
    pub signal: SignalKind,
    /// A country whose infections have died out has no trend.
    pub trend: Option<LatestTrend>,
    /// The gravest come first.
    pub caveats: Vec<Caveat>,
}

/// The trend on the last day of which the counts can tell. Most later infections are not yet counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LatestTrend {
    pub date: Date,
    pub direction: Direction,
    pub reproduction_number: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Direction {
    Rising,
    LikelyRising,
    Unclear,
    LikelyFalling,
    Falling,
}

impl Direction {
    /// What the words mean, in one line.
    pub const KEY: &str = "Infections are rising or falling if 90% of the draws agree, and likely so if 75% do. Most of those after the day shown are not yet counted.";

    /// The direction if infections rise in this share of the draws.
    pub(crate) fn of(rising: f64) -> Self {
        match rising {
            0.9.. => Self::Rising,
            0.75.. => Self::LikelyRising,
            ..=0.1 => Self::Falling,
            ..=0.25 => Self::LikelyFalling,
            _ => Self::Unclear,
        }
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rising => "rising",
            Self::LikelyRising => "likely rising",
            Self::Unclear => "unclear",
            Self::LikelyFalling => "likely falling",
            Self::Falling => "falling",
        })
    }
}

impl Standing {
    /// The direction of infections in words with the day that it is of, or a dash.
    pub fn direction(&self) -> String {
        let dated = |trend: LatestTrend| format!("{} on {}", trend.direction, trend.date);
        self.trend.map_or("–".into(), dated)
    }

    /// Says in a few words how far to trust a result with this standing and this grade.
    pub fn trust(&self, grade: &Grade) -> String {
        match self.reasons(grade).as_str() {
            "" => grade.to_string(),
            reasons => format!("{}: {reasons}", grade.letter),
        }
    }

    /// What put the result in doubt, if anything did, and then the caveats.
    fn reasons(&self, grade: &Grade) -> String {
        let cautions = (grade.findings.iter()).filter(|it| it.letter() == Letter::C);
        let doubted = Grade::of(cautions.cloned()).subjects().join(" and ");
        let doubt = (!doubted.is_empty()).then(|| format!("{doubted} in doubt"));
        let caveats = Some(self.caveats_in_brief()).filter(|caveats| !caveats.is_empty());
        Vec::from_iter(doubt.into_iter().chain(caveats)).join(", ")
    }

    /// Each kind of caveat once, in a few words.
    pub fn caveats_in_brief(&self) -> String {
        let mut kinds = Vec::from_iter(self.caveats.iter().map(|caveat| in_brief(caveat.kind)));
        kinds.dedup();
        kinds.join(", ")
    }
}

pub(crate) fn in_brief(kind: CaveatKind) -> String {
    match kind {
        CaveatKind::NoCounts => "gap in counts".into(),
        CaveatKind::Collapse => "signal collapsed".into(),
        CaveatKind::Doubt => "doubtful counts".into(),
        CaveatKind::MissingCampaign => "campaigns missing".into(),
        CaveatKind::DosesEnd => "doses end early".into(),
        CaveatKind::NoRecentSurvey => "no recent survey".into(),
        CaveatKind::LateReports => "late reports".into(),
        CaveatKind::LaterSignal => "partly from deaths".into(),
        other => other.to_string().replace('_', " "),
    }
}

/// Writes the last date and its signal, such as `2026-08-16, admissions`.
impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.last_date, self.signal)
    }
}

#[cfg(test)]
mod tests {
    use flow_workflow::Severity;

    use super::*;
    use crate::analysis::common::grade::Finding;

    #[test]
    fn what_earned_a_c_is_named_before_any_caveat() {
        let standing = Standing {
            last_date: jiff::civil::date(2024, 1, 7),
            signal: SignalKind::Deaths,
            trend: None,
            caveats: Vec::new(),
        };
        let finding = |about: &str, severity| Finding {
            about: about.into(),
            severity,
            text: String::new(),
        };
        let findings = [
            finding("doses", Severity::Warning),
            finding("infections", Severity::Caution),
        ];
        assert_eq!(
            standing.trust(&Grade::of(findings)),
            "C: infections in doubt"
        );
    }

    #[test]
    fn a_direction_is_as_sure_as_the_draws_agree() {
        let words = [1.0, 0.8, 0.5, 0.2, 0.0].map(|share| Direction::of(share).to_string());
        assert_eq!(
            words,
            [
                "rising",
                "likely rising",
                "unclear",
                "likely falling",
                "falling"
            ]
        );
    }
}
