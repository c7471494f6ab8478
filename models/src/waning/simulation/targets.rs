//! What surveys and reported cases measure, and the model's values of the same.

use std::ops::Range;

use super::country::Country;
use super::equations::{Disease, Flow, Model, State};
use super::lanes::Lanes;
use super::level::{Level, OMICRON, Path, THROUGHOUT};
use crate::age::{AgeGroup, ByGroup};
use crate::calendar::{add_days, days_between};
use crate::waning::evidence::{Survey, Surveyed};
use crate::waning::results::Span;
use crate::waning::settings::Settings;

/// Shares are held this far from 0 and 1, so that their logit is finite.
const LEAST_SHARE: f64 = 1e-12;

/// One piece of evidence on the level.
pub struct Target<'a> {
    pub days: Range<usize>,
    pub evidence: Evidence<'a>,
    pub is_fitted: bool,
    /// This is the evidence's standard deviation, on the scale of [`Target::scaled`].
    pub sd: f64,
}

#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    /// The weights are each age group's share of the people surveyed.
    Survey {
        survey: &'a Survey,
        weights: ByGroup<f64>,
    },
    /// Raising the level's `factor` is the most direct way to reach this many infections.
    Cases { cases: f64, factor: usize },
}

pub fn logit(share: f64) -> f64 {
    let share = share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
    libm::log(share / (1.0 - share))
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
            let factor = if takeover < later.end {
                OMICRON
            } else {
                THROUGHOUT
            };
            targets.extend(Self::of_cases(0..takeover, THROUGHOUT, country, spans));
            targets.extend(Self::of_cases(later, factor, country, spans));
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
            },
            is_fitted,
            sd: libm::hypot(sampling, settings.survey_sd),
        })
    }

    /// Cases count only on days that have a signal, since no level can make up for the others.
    fn of_cases(
        days: Range<usize>,
        factor: usize,
        country: &Country<'_>,
        spans: &[Span],
    ) -> Option<Self> {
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
            evidence: Evidence::Cases { cases, factor },
            is_fitted: true,
            sd: 0.0,
        })
    }

    /// Puts a value on the scale on which it is fitted: the logit of a share, or the log of a count.
    pub fn scaled(&self, value: f64) -> f64 {
        match self.evidence {
            Evidence::Survey { .. } => logit(value),
            Evidence::Cases { .. } => libm::log(value.max(LEAST_SHARE)),
        }
    }

    /// Returns what was found, on the scale of [`Target::scaled`].
    pub fn found(&self) -> f64 {
        self.scaled(match self.evidence {
            Evidence::Survey { survey, .. } => survey.share,
            Evidence::Cases { cases, .. } => cases,
        })
    }

    pub fn is_floor(&self) -> bool {
        match self.evidence {
            Evidence::Survey { survey, .. } => survey.is_floor,
            Evidence::Cases { .. } => true,
        }
    }
}

/// One block of draws part of the way through the timeline.
#[derive(Clone)]
pub struct Progress {
    day: usize,
    states: ByGroup<State>,
    /// For each survey of a period, these are the people not yet infected within it. Here `never`
    /// counts all of them, and the other two shares are the protected among them.
    spared: Vec<ByGroup<State>>,
    /// This is the model's value of each target whose last day has passed.
    pub values: Vec<Lanes>,
}

impl Progress {
    pub fn start(targets: usize) -> Self {
        let states = ByGroup([State::NAIVE; 6]);
        Self {
            day: 0,
            states,
            spared: vec![states; targets],
            values: vec![Lanes::default(); targets],
        }
    }
}

/// Solves the equations for one block of draws, to see what a level implies for the targets.
pub struct Predictor<'a> {
    pub arch: pulp::Arch,
    pub model: &'a Model<'a>,
    pub level: &'a Level<'a>,
    pub targets: &'a [Target<'a>],
    pub disease: &'a Disease,
    /// This is the block's joined signal, up to the last day of any target.
    pub signal: Vec<Lanes>,
}

/// A closure would do the same, but is not inlined and so runs without the vector instructions.
struct Advance<'a> {
    predictor: &'a Predictor<'a>,
    progress: &'a mut Progress,
    path: &'a Path,
    until: usize,
}

impl pulp::WithSimd for Advance<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let mut flows = ByGroup::default();
        while self.progress.day < self.until {
            self.predictor.one_day(self.progress, self.path, &mut flows);
        }
    }
}

impl Predictor<'_> {
    /// Goes on to the start of the day `until`.
    pub fn advance(&self, progress: &mut Progress, path: &Path, until: usize) {
        self.arch.dispatch(Advance {
            predictor: self,
            progress,
            path,
            until,
        });
    }

    #[inline(always)]
    fn one_day(&self, progress: &mut Progress, path: &Path, flows: &mut ByGroup<Flow>) {
        let day = progress.day;
        let outcomes = self.level.on(path, day) * self.signal[day];
        self.model
            .step(self.disease, day, outcomes, &mut progress.states, flows);
        for (index, target) in self.targets.iter().enumerate() {
            let (spared, value) = (&mut progress.spared[index], &mut progress.values[index]);
            if day + 1 == target.days.start {
                *spared = progress.states;
                for state in &mut spared.0 {
                    state.never = Lanes::all(1.0);
                }
            }
            if !target.days.contains(&day) {
                continue;
            }
            let Evidence::Survey { weights, .. } = &target.evidence else {
                for group in AgeGroup::ALL {
                    *value = *value + flows[group].infected * self.model.population[group];
                }
                continue;
            };
            let uninfected = if target.days.start == 0 {
                &progress.states
            } else {
                self.deplete(spared, flows, day);
                &*spared
            };
            if day + 1 == target.days.end {
                for group in AgeGroup::ALL {
                    *value = *value + (1.0 - uninfected[group].never) * weights[group];
                }
            }
        }
        progress.day += 1;
    }

    /// Takes the day's infected out of those spared so far, so that nobody counts twice in a period.
    #[inline(always)]
    fn deplete(&self, spared: &mut ByGroup<State>, flows: &ByGroup<Flow>, day: usize) {
        let cross = self.model.cross_protection(self.disease, day);
        for (state, flow) in spared.0.iter_mut().zip(&flows.0) {
            *state = State {
                never: state.never - flow.hazard * (state.never - state.protected(cross)),
                earlier: state.earlier
                    * (1.0 - flow.hazard * (1.0 - cross))
                    * self.model.earlier_kept,
                omicron: state.omicron * self.disease.omicron_kept,
            };
        }
    }
}
