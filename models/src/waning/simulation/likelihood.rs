//! How well a block of draws agrees with the evidence, from the equations solved week by week.

use super::equations::{Model, State};
use super::join::{Joined, Medians};
use super::lanes::Lanes;
use super::level::Level;
use super::steps::{Step, WEEK};
use super::summary::Unknowns;
use super::targets::{Evidence, Gauges, Target, steps};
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
    model: &'a Model<'a>,
    level: &'a Level,
    /// These are the fitted targets alone.
    targets: Vec<Target<'a>>,
    studies: Vec<Study>,
    weeks: Vec<Week>,
}

struct Week {
    step: Step,
    /// This is the sum of the joined signal's daily medians.
    count: f64,
    /// A force of 1 is this many times what would be possible, in the most exposed age group.
    strain: f64,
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
        let medians = arch.dispatch(Medians(joined));
        let week = |step: Step| {
            let possible = model.settings.highest_possible_hazard * step.days.len() as f64;
            Week {
                count: medians[step.days.clone()].iter().sum(),
                strain: step.hazard.0.into_iter().fold(0.0, f64::max) / possible,
                step,
            }
        };
        // The level bends on the day of the takeover, and a whole number of weeks from it.
        let weeks = steps(model, &targets, WEEK, level.takeover);
        Self {
            arch,
            model,
            level,
            studies: names.into_iter().map(study).collect(),
            weeks: weeks.into_iter().map(week).collect(),
            targets,
        }
    }

    /// Returns the log likelihood of each draw, which is −∞ if it runs out of people to infect.
    pub fn of(&self, factors: &[Lanes]) -> Lanes {
        let unknowns = &Unknowns::new(factors, self.model.settings, self.level);
        self.arch.dispatch(Scoring {
            likelihood: self,
            unknowns,
        })
    }

    /// Returns −2 times the log likelihood of a floor, and 0 for any other target.
    fn shortfall(&self, target: &Target<'_>, value: Lanes) -> Lanes {
        let settings = self.model.settings;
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
        let (of, Unknowns { disease, path }) = (self.likelihood, self.unknowns);
        let (model, targets) = (of.model, &of.targets);
        let (mut states, mut flows) = (ByGroup([State::NAIVE; 6]), ByGroup::default());
        let (mut gauges, mut strain) = (Gauges::new(targets.len()), Lanes::default());
        for week in &of.weeks {
            let step = &week.step;
            let outcomes = of.level.on(path, step) * week.count;
            let force = model.force(disease, step, outcomes, &states);
            strain = strain.max(force * week.strain);
            model.infect(disease, step, force, 1.0, &mut states, &mut flows);
            gauges.follow(model, disease, targets, step, &states, &flows);
        }
        let mut deviance = Lanes::default();
        for study in &of.studies {
            deviance = deviance + study.deviance(&gauges.values);
        }
        for (target, &value) in targets.iter().zip(&gauges.values) {
            deviance = deviance + of.shortfall(target, value);
        }
        deviance.zip(strain, |deviance, strain| match strain <= 1.0 {
            true => -0.5 * deviance,
            false => f64::NEG_INFINITY,
        })
    }
}
