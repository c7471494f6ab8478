//! What the simulation is given, and the checks on it.

use crate::age::{AgeGroup, ByYear};
use crate::delay::Delay;
use crate::error::ModelError;
use crate::rates::RiskDraws;
use crate::waning::evidence::{ReportedCases, Survey};
use crate::waning::settings::Settings;
use crate::waning::signal::{CoveredDays, SignalKind};
use crate::waning::vaccines::Vaccination;

/// Overwrites the slice with every draw of one day of the country's timeline: that day's
/// infections that end as one of a signal's counts. Days are asked for in any order.
pub type Incidence<'a> = dyn Fn(usize, &mut [f64]) + 'a;

/// One deconvolved series of counts.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Signal<'a> {
    pub kind: SignalKind,
    /// These are the days of the counts, not those of the infections behind them.
    pub covered: &'a CoveredDays,
    /// This is the mean time in days from an infection to its count.
    pub mean_delay: f64,
    pub incidence: &'a Incidence<'a>,
}

impl<'a> Signal<'a> {
    pub fn new(
        kind: SignalKind,
        covered: &'a CoveredDays,
        mean_delay: f64,
        incidence: &'a Incidence<'a>,
    ) -> Self {
        Self {
            kind,
            covered,
            mean_delay,
            incidence,
        }
    }
}

/// All that is known of one country. The last four fields start empty.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Country<'a> {
    pub people: &'a ByYear,
    /// This also gives the timeline and Omicron's share.
    pub vaccination: &'a Vaccination,
    /// These are in order of preference.
    pub signals: &'a [Signal<'a>],
    /// These are draws of the paper's IHR, and set the number of draws.
    pub ihr: &'a RiskDraws,
    /// These are draws of the paper's IFR outside care homes.
    pub ifr: &'a RiskDraws,
    pub generation_time: &'a Delay,
    /// This share of the deaths was of care-home residents.
    pub care_home_share: f64,
    /// These narrow the level.
    pub surveys: &'a [Survey],
    /// These are only put beside the model.
    pub unfitted_surveys: &'a [Survey],
    pub cases: Option<&'a ReportedCases>,
}

impl<'a> Country<'a> {
    pub fn new(
        people: &'a ByYear,
        vaccination: &'a Vaccination,
        signals: &'a [Signal<'a>],
        ihr: &'a RiskDraws,
        ifr: &'a RiskDraws,
        generation_time: &'a Delay,
    ) -> Self {
        Self {
            people,
            vaccination,
            signals,
            ihr,
            ifr,
            generation_time,
            care_home_share: 0.0,
            surveys: &[],
            unfitted_surveys: &[],
            cases: None,
        }
    }

    pub(super) fn draws(&self) -> usize {
        self.ihr[AgeGroup::Under40].len()
    }

    /// Returns one draw of the risk of an outcome for someone who is infected before Omicron and
    /// without any immunity. The risk of death allows for care homes.
    pub(super) fn risk(
        &self,
        kind: SignalKind,
        group: AgeGroup,
        draw: usize,
        settings: &Settings,
    ) -> f64 {
        let in_homes = self.care_home_share;
        match kind {
            SignalKind::Deaths if group.has_care_homes() => {
                let outside_homes = 1.0 - in_homes + in_homes / settings.care_home_frailty;
                (self.ifr[group][draw] / outside_homes).min(1.0)
            }
            SignalKind::Deaths => self.ifr[group][draw],
            _ => self.ihr[group][draw],
        }
    }

    pub(super) fn check(&self) -> Result<(), ModelError> {
        AgeGroup::ALL
            .into_iter()
            .try_for_each(|group| self.check_group(group))?;
        self.surveys
            .iter()
            .chain(self.unfitted_surveys)
            .try_for_each(|survey| self.check_survey(survey))?;
        let share = self.care_home_share;
        ensure((0.0..=1.0).contains(&share), || {
            format!("the share of deaths in care homes is {share}, but must be from 0 to 1")
        })?;
        let is_delay = |signal: &Signal<'_>| (0.0..=1000.0).contains(&signal.mean_delay);
        ensure(self.signals.iter().all(is_delay), || {
            "each signal needs a mean delay from 0 to 1,000 days".into()
        })?;
        let is_wastewater = |signal: &Signal<'_>| signal.kind == SignalKind::Wastewater;
        ensure(self.signals.iter().map(is_wastewater).is_sorted(), || {
            "wastewater must come after the other signals".into()
        })?;
        let are_counts = |cases: &ReportedCases| {
            cases.daily.len() == cases.timeline.days() && cases.daily.iter().all(|n| n.is_finite())
        };
        ensure(self.cases.is_none_or(are_counts), || {
            "the reported cases need a number for each of their days".into()
        })
    }

    fn check_group(&self, group: AgeGroup) -> Result<(), ModelError> {
        let people = self.people.sum(group.band());
        ensure(people > 0.0 && people < 1e15, || {
            format!("ages {group} need a population above 0, not {people}")
        })?;
        let days = self.vaccination.timeline.days();
        let lengths = [
            self.vaccination.remaining[group].len(),
            self.vaccination.omicron.len(),
        ];
        ensure(lengths == [days; 2], || {
            format!("ages {group} need the protection by vaccines on each of {days} days")
        })?;
        for (name, risks) in [("IHR", &self.ihr[group]), ("IFR", &self.ifr[group])] {
            ensure(!risks.is_empty() && risks.len() == self.draws(), || {
                format!(
                    "ages {group} need as many draws of the {name} as the other ages and risks, and at least one"
                )
            })?;
            ensure(risks.iter().all(|&risk| risk > 0.0 && risk <= 1.0), || {
                format!("ages {group} need an {name} above 0 and at most 1")
            })?;
        }
        Ok(())
    }

    fn check_survey(&self, survey: &Survey) -> Result<(), ModelError> {
        let Survey {
            label,
            share,
            standard_error,
            ages,
            ..
        } = survey;
        ensure(*share > 0.0 && *share < 1.0, || {
            format!(
                "the survey {label:?} found the share {share}, which must be above 0 and below 1"
            )
        })?;
        ensure((0.0..=1.0).contains(standard_error), || {
            format!(
                "the survey {label:?} has the sampling error {standard_error}, which must be from 0 to 1"
            )
        })?;
        ensure(self.people.sum(*ages) > 0.0, || {
            format!("the survey {label:?} is of ages {ages}, at which the population has nobody")
        })
    }
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), ModelError> {
    if holds {
        Ok(())
    } else {
        Err(ModelError::Data(fault()))
    }
}
