//! How well a block of draws agrees with the evidence, from the equations solved week by week.

use super::course::{Route, Unknowns};
use super::equations::Model;
use super::join::{Joined, Medians};
use super::lanes::Lanes;
use super::level::Level;
use super::steps::{Step, WEEK};
use super::targets::{Evidence, Target};
use crate::age::ByGroup;

/// Shares are held this far from 0 and 1, so that their logit is finite.
const LEAST_SHARE: f64 = 1e-12;

pub fn logit(share: f64) -> f64 {
    let share = share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
    crate::simd::ln(share / (1.0 - share))
}

/// The fitted surveys of one study, whose errors share a part.
pub struct Study {
    rounds: Vec<Round>,
    /// The shared error has this variance, given the residuals of the rounds.
    pub variance: f64,
}

struct Round {
    target: usize,
    /// This is the logit of what the survey found.
    found: f64,
    variance: f64,
}

impl Study {
    /// A survey that is only a floor says nothing of the shared error, so it is no round.
    pub fn named(name: &str, targets: &[Target<'_>], study_sd: f64) -> Self {
        let round = |(index, target): (usize, &Target<'_>)| match target.evidence {
            Evidence::Survey {
                survey, variance, ..
            } if target.is_fitted && !survey.is_floor && survey.study == name => Some(Round {
                target: index,
                found: logit(survey.share),
                variance,
            }),
            _ => None,
        };
        let rounds = Vec::from_iter(targets.iter().enumerate().filter_map(round));
        let precision: f64 = rounds.iter().map(|round| 1.0 / round.variance).sum();
        let prior = study_sd * study_sd;
        Self {
            rounds,
            variance: prior / (1.0 + prior * precision),
        }
    }

    /// Returns the mean of the shared error in a draw that has this `value` of each target.
    pub fn shared_error(&self, value: impl Fn(usize) -> f64) -> f64 {
        let pull = |round: &Round| (round.found - logit(value(round.target))) / round.variance;
        self.variance * self.rounds.iter().map(pull).sum::<f64>()
    }

    /// Returns −2 times the log likelihood of the rounds.
    fn deviance(&self, values: &[Lanes]) -> Lanes {
        let (mut squares, mut pull) = (Lanes::default(), Lanes::default());
        for round in &self.rounds {
            let residual = round.found - values[round.target].map(logit);
            squares = squares + residual * residual / round.variance;
            pull = pull + residual / round.variance;
        }
        squares - pull * pull * self.variance
    }
}

pub struct Likelihood<'a> {
    arch: pulp::Arch,
    /// This has the fitted targets alone.
    route: Route<'a>,
    studies: Vec<Study>,
    weeks: Vec<Week>,
}

struct Week {
    /// This is the sum of the joined signal's daily medians.
    count: f64,
    /// A force of 1 is this many times what would be possible, in the most exposed age group.
    strain: f64,
    /// This is the cap on the hazard over the whole step.
    cap: f64,
}

impl<'a> Likelihood<'a> {
    pub fn new(
        arch: pulp::Arch,
        model: &'a Model<'a>,
        level: &'a Level,
        targets: &[Target<'a>],
        joined: &Joined,
    ) -> Self {
        let targets = Vec::from_iter(targets.iter().filter(|it| it.is_fitted).cloned());
        let mut names = Vec::from_iter(targets.iter().filter_map(|it| match it.evidence {
            Evidence::Survey { survey, .. } => Some(survey.study.as_str()),
            Evidence::Cases(_) => None,
        }));
        names.sort_unstable();
        names.dedup();
        let study = |name| Study::named(name, &targets, model.settings.study_sd);
        let studies = names.into_iter().map(study).collect();
        let medians = arch.dispatch(Medians(joined));
        let week = |step: &Step| {
            let possible = model.settings.highest_possible_hazard * step.days.len() as f64;
            Week {
                count: medians[step.days.clone()].iter().sum(),
                cap: (model.settings.highest_hazard * step.days.len() as f64).min(1.0),
                strain: step.hazard.0.into_iter().fold(0.0, f64::max) / possible,
            }
        };
        let route = Route::new(model, level, joined, targets, WEEK);
        Self {
            arch,
            studies,
            weeks: route.steps.iter().map(week).collect(),
            route,
        }
    }

    /// Returns the log likelihood of each draw, which is −∞ if it runs out of people to infect.
    pub fn of(&self, factors: &[Lanes]) -> Lanes {
        let unknowns = &Unknowns::new(factors, self.route.model.settings, self.route.level);
        self.arch.dispatch(Scoring {
            likelihood: self,
            unknowns,
        })
    }

    /// Returns −2 times the log likelihood of a floor, and 0 for any other target.
    fn shortfall(&self, target: &Target<'_>, value: Lanes) -> Lanes {
        let settings = self.route.model.settings;
        let deviations = match target.evidence {
            Evidence::Cases(cases) => {
                (libm::log(settings.floor.margin * cases) - value.ln()) / settings.floor.sd
            }
            Evidence::Survey {
                survey, variance, ..
            } if survey.is_floor => {
                let sd = (variance + settings.study_sd * settings.study_sd).sqrt();
                (logit(survey.share) - value.map(logit)) / sd
            }
            Evidence::Survey { .. } => return Lanes::default(),
        };
        let below = deviations.max(Lanes::default());
        below * below
    }
}

/// A closure would do the same, but is not inlined and so runs without the vector instructions.
struct Scoring<'a> {
    likelihood: &'a Likelihood<'a>,
    unknowns: &'a Unknowns,
}

impl pulp::WithSimd for Scoring<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Lanes {
        let (of, route) = (self.likelihood, &self.likelihood.route);
        let (mut course, mut flows) = (route.start(), ByGroup::default());
        let mut strain = Lanes::default();
        for (step, week) in route.steps.iter().zip(&of.weeks) {
            let signal = Lanes::all(week.count);
            let force = route.advance(
                &mut course,
                self.unknowns,
                step,
                signal,
                week.cap,
                &mut flows,
            );
            strain = strain.max(force * week.strain);
        }
        let mut deviance = Lanes::default();
        for study in &of.studies {
            deviance = deviance + study.deviance(&course.gauges.values);
        }
        for (target, &value) in route.targets.iter().zip(&course.gauges.values) {
            deviance = deviance + of.shortfall(target, value);
        }
        deviance.zip(strain, |deviance, strain| match strain <= 1.0 {
            true => -0.5 * deviance,
            false => f64::NEG_INFINITY,
        })
    }
}
