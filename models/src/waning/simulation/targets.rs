//! What surveys and reported cases measure, and the model's values of the same.

use std::ops::Range;

use super::country::Country;
use super::disease::Disease;
use super::equations::{Flow, Model, State};
use super::lanes::Lanes;
use super::steps::Step;
use crate::age::{AgeGroup, ByGroup};
use crate::calendar::{add_days, days_between};
use crate::waning::evidence::{Survey, Surveyed};
use crate::waning::results::Span;
use crate::waning::settings::Settings;

/// One piece of evidence on the level.
#[derive(Clone)]
pub struct Target<'a> {
    pub days: Range<usize>,
    pub evidence: Evidence<'a>,
    pub is_fitted: bool,
}

#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    Survey {
        survey: &'a Survey,
        /// These are each age group's share of the people surveyed.
        weights: ByGroup<f64>,
        /// This is the variance of the survey's own error, on the logit scale (*s*²).
        variance: f64,
    },
    /// This many cases were confirmed.
    Cases(f64),
}

impl<'a> Target<'a> {
    /// Lists the fitted surveys, the floors and the other surveys, if they end within the timeline.
    pub fn all(
        country: &Country<'a>,
        settings: &Settings,
        takeover: usize,
        spans: &[Span],
    ) -> Vec<Self> {
        let fitted = |survey| Self::of_survey(survey, true, country, settings);
        let mut targets: Vec<Self> = country.surveys.iter().filter_map(fitted).collect();
        if settings.floor.apply {
            let timeline = country.vaccination.timeline;
            let day = |date, after: i32| {
                (days_between(timeline.first(), date) + after).clamp(0, timeline.days() as i32)
                    as usize
            };
            let later = day(settings.floor.from, 0)..day(settings.floor.until, 1);
            targets.extend(Self::of_cases(0..takeover, country, spans));
            targets.extend(Self::of_cases(later, country, spans));
        }
        let unfitted = |survey| Self::of_survey(survey, false, country, settings);
        targets.extend(country.unfitted_surveys.iter().filter_map(unfitted));
        targets
    }

    fn of_survey(
        survey: &'a Survey,
        is_fitted: bool,
        country: &Country<'_>,
        settings: &Settings,
    ) -> Option<Self> {
        let timeline = country.vaccination.timeline;
        let last = timeline.index(survey.measure.last_day())?;
        let first = match survey.measure {
            Surveyed::EverInfected(_) => 0,
            Surveyed::InfectedWithin(period) => timeline.index(period.first()).unwrap_or(0),
        };
        let sampling = survey.standard_error / (survey.share * (1.0 - survey.share));
        Some(Self {
            days: first..last + 1,
            evidence: Evidence::Survey {
                survey,
                weights: country.people.split(survey.ages),
                variance: sampling * sampling + settings.survey_sd * settings.survey_sd,
            },
            is_fitted,
        })
    }

    /// Cases count only on days that have a signal, since no level can make up for the others.
    fn of_cases(days: Range<usize>, country: &Country<'_>, spans: &[Span]) -> Option<Self> {
        let reported = country.cases?;
        let first = country.vaccination.timeline.first();
        let is_observed = |date| {
            spans
                .iter()
                .any(|span| span.is_observed && span.days.index(date).is_some())
        };
        let dates = days.clone().map(|day| add_days(first, day as i32));
        let counted = dates.filter(|&date| is_observed(date));
        let cases: f64 = counted
            .filter_map(|date| reported.timeline.index(date))
            .map(|day| reported.daily[day])
            .sum();
        (cases > 0.0).then_some(Self {
            days,
            evidence: Evidence::Cases(cases),
            is_fitted: true,
        })
    }

    /// Says whether a step over these days must be followed for the target's value.
    pub fn needs(&self, step: &Range<usize>) -> bool {
        match self.evidence {
            Evidence::Survey { .. } if self.days.start == 0 => step.end == self.days.end,
            // A survey of a period starts from the states that the step before it ends on.
            Evidence::Survey { .. } => (self.days.start..=self.days.end).contains(&step.end),
            Evidence::Cases(_) => self.days.contains(&step.start),
        }
    }
}

/// The model's value of each target in one block of draws, as far as the equations are solved.
pub struct Gauges {
    /// For each survey of a period that is under way, these are the people not yet infected within
    /// it. Here `never` counts all of them, and the other two shares are the protected among them.
    spared: Vec<Option<Box<ByGroup<State>>>>,
    pub values: Vec<Lanes>,
}

impl Gauges {
    pub fn new(targets: usize) -> Self {
        Self {
            spared: vec![None; targets],
            values: vec![Lanes::default(); targets],
        }
    }

    /// Takes in a step that had these `flows` and ended on these `states`.
    #[inline(always)]
    pub fn follow(
        &mut self,
        model: &Model<'_>,
        disease: &Disease,
        targets: &[Target<'_>],
        step: &Step,
        states: &ByGroup<State>,
        flows: &ByGroup<Flow>,
    ) {
        for &index in &step.targets {
            let (target, value) = (&targets[index], &mut self.values[index]);
            let Evidence::Survey { weights, .. } = &target.evidence else {
                *value = *value + model.infections(flows);
                continue;
            };
            if step.days.end == target.days.start {
                let never = Lanes::all(1.0);
                let everyone = ByGroup(states.0.map(|state| State { never, ..state }));
                self.spared[index] = Some(Box::new(everyone));
                continue;
            }
            let mut uninfected = states;
            if let Some(spared) = &mut self.spared[index] {
                deplete(spared, model, disease, step, flows);
                uninfected = spared;
            }
            if step.days.end == target.days.end {
                for group in AgeGroup::ALL {
                    *value = *value + (1.0 - uninfected[group].never) * weights[group];
                }
            }
        }
    }
}

/// Takes the step's infected out of those spared so far, so that nobody counts twice in a period.
#[inline(always)]
fn deplete(
    spared: &mut ByGroup<State>,
    model: &Model<'_>,
    disease: &Disease,
    step: &Step,
    flows: &ByGroup<Flow>,
) {
    let cross = model.cross_protection(disease, step);
    for (state, flow) in spared.0.iter_mut().zip(&flows.0) {
        *state = State {
            never: state.never - flow.hazard * (state.never - state.protected(cross)),
            earlier: state.earlier * (1.0 - flow.hazard * (1.0 - cross)) * step.earlier_kept,
            omicron: state.omicron * disease.omicron_kept(step.days.len()),
        };
    }
}
