//! What a published survey says about infections, if it says anything.

use serde::{Deserialize, Serialize};

use crate::age::AgeBand;
use crate::audit::Audit;
use crate::audit::waning_limits::{LARGEST_RELATIVE_ERROR, LONGEST_SAMPLING, RECENT_SURVEY_DAYS};
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::caveat::CaveatKind;
use crate::error::{ModelError, require_ranges};
use crate::repair::RepairKind;
use crate::waning::evidence::study_of;
use crate::waning::{Survey, Surveyed};

/// A 95% interval is this many standard errors wide.
const INTERVAL_IN_ERRORS: f64 = 2.0 * 1.96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    EverInfected,
    InfectedInPeriod,
    Nucleocapsid,
    /// Antibodies whose target is not known count as these, which vaccines also raise.
    Spike,
}

/// A national estimate as it was published.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Published {
    pub label: String,
    /// The surveys of one study share a part of their error.
    pub study: String,
    /// This is when the samples were taken, or when the infections that it counts happened.
    pub period: Timeline,
    pub ages: AgeBand,
    pub measure: Measure,
    pub share: f64,
    /// These are the bounds of the 95% interval, as fractions.
    pub interval: Option<[f64; 2]>,
    pub sample_size: Option<u32>,
}

impl Published {
    /// Returns an estimate for all ages that has no interval or sample size. Its study is its label
    /// up to the first hyphen.
    pub fn new(label: impl Into<String>, period: Timeline, measure: Measure, share: f64) -> Self {
        let label = label.into();
        Self {
            study: study_of(&label),
            label,
            period,
            ages: AgeBand::ALL,
            measure,
            share,
            interval: None,
            sample_size: None,
        }
    }

    fn standard_error(&self) -> f64 {
        let of_interval = |[lower, upper]: [f64; 2]| (upper - lower).abs() / INTERVAL_IN_ERRORS;
        let of_size = |size: u32| (self.share * (1.0 - self.share) / f64::from(size)).sqrt();
        (self.interval.map(of_interval))
            .or(self.sample_size.map(of_size))
            .unwrap_or(0.0)
    }

    fn middle(&self) -> Date {
        add_days(self.period.first(), (self.period.days() as i32 - 1) / 2)
    }
}

/// How antibodies relate to infections.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Antibodies {
    /// Antibodies can be detected this many days after infection.
    pub days_to_appear: u16,
    /// Antibodies to nucleocapsid wane and miss infections, so a survey of them after this day is
    /// only a floor.
    pub floor_after: Date,
}

impl Default for Antibodies {
    fn default() -> Self {
        Self {
            days_to_appear: 14,
            floor_after: jiff::civil::date(2022, 6, 30),
        }
    }
}

impl Antibodies {
    pub fn validate(&self) -> Result<(), ModelError> {
        require_ranges([("days_to_appear", self.days_to_appear, 0, 60)])
    }
}

/// Returns the surveys that can be compared with infections on `timeline`, earliest first.
pub fn usable(
    published: &[Published],
    timeline: Timeline,
    vaccination_began: Option<Date>,
    antibodies: Antibodies,
    audit: &mut Audit,
) -> Vec<Survey> {
    let mut surveys: Vec<Survey> = Vec::new();
    for estimate in published {
        let survey = interpret(estimate, antibodies);
        let is_repeated = (surveys.iter()).any(|it| is_same_estimate(it, &survey));
        let objection = objection(estimate, &survey, timeline, vaccination_began)
            .or(is_repeated.then_some("it repeats another survey"));
        match objection {
            None => surveys.push(survey),
            Some(reason) => {
                let detail = format!("{}: {reason}", estimate.label);
                audit.repair(RepairKind::Excluded, estimate.period, None, detail);
            }
        }
    }
    surveys.sort_by_key(|survey| survey.measure.last_day());
    surveys
}

fn interpret(estimate: &Published, antibodies: Antibodies) -> Survey {
    let infected_by = add_days(estimate.middle(), -i32::from(antibodies.days_to_appear));
    let measure = match estimate.measure {
        Measure::EverInfected => Surveyed::EverInfected(estimate.middle()),
        Measure::InfectedInPeriod => Surveyed::InfectedWithin(estimate.period),
        Measure::Nucleocapsid | Measure::Spike => Surveyed::EverInfected(infected_by),
    };
    Survey {
        study: estimate.study.clone(),
        standard_error: estimate.standard_error(),
        is_floor: estimate.measure == Measure::Nucleocapsid
            && estimate.middle() > antibodies.floor_after,
        ..Survey::new(&estimate.label, estimate.ages, measure, estimate.share)
    }
}

fn is_same_estimate(a: &Survey, b: &Survey) -> bool {
    a.measure == b.measure && a.ages == b.ages && a.share == b.share
}

/// Says why a survey cannot be used, if it cannot.
fn objection(
    estimate: &Published,
    survey: &Survey,
    timeline: Timeline,
    vaccination_began: Option<Date>,
) -> Option<&'static str> {
    let period = estimate.period;
    let is_vaccinating = vaccination_began.is_some_and(|began| began <= period.last());
    if period.first() < timeline.first() || survey.measure.last_day() < timeline.first() {
        Some("it begins before the analysis")
    } else if period.last() > timeline.last() {
        Some("it ends after the country's last date")
    } else if estimate.measure == Measure::Spike && is_vaccinating {
        Some("vaccination had begun, which raises the same antibodies")
    } else if estimate.measure != Measure::InfectedInPeriod && period.days() > LONGEST_SAMPLING {
        Some("its samples were taken over more than four months")
    } else if !(survey.share > 0.0 && survey.share < 1.0) {
        Some("it found nobody or everybody infected")
    } else if survey.standard_error > LARGEST_RELATIVE_ERROR * survey.share {
        Some("its standard error is over half its estimate")
    } else {
        None
    }
}

/// Adds a caveat unless one of the `used` surveys is recent on the `last` date.
pub fn note_recency(used: &[Survey], last: Date, audit: &mut Audit) {
    let measured = used.iter().filter(|survey| !survey.is_floor);
    let since = match measured.map(|survey| survey.measure.last_day()).max() {
        None => String::new(),
        Some(date) if days_between(date, last) > RECENT_SURVEY_DAYS => {
            format!(" since {}", date.strftime("%B %Y"))
        }
        Some(_) => return,
    };
    let text = format!("No survey{since} fixes the level of infections, so it is largely assumed.");
    audit.caveat(CaveatKind::NoRecentSurvey, text);
}
