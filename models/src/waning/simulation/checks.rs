//! Puts each piece of evidence beside the model's draws of the same.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::likelihood::{Study, logit};
use super::targets::{Evidence, Target};
use crate::calendar::Timeline;
use crate::interval::Interval;
use crate::random::Stream;
use crate::waning::results::{FloorCheck, SurveyCheck};

/// `values` holds the draws of each target. A survey is predicted with its own error, and with its
/// study's error given the draw's residuals for that study's fitted rounds.
pub fn surveys(
    targets: &[Target<'_>],
    values: &[Vec<f64>],
    study_sd: f64,
    stream: &mut Stream,
) -> Vec<SurveyCheck> {
    let mut checks = Vec::new();
    for (target, shares) in targets.iter().zip(values) {
        let Evidence::Survey {
            survey, variance, ..
        } = target.evidence
        else {
            continue;
        };
        let study = Study::named(&survey.study, targets, study_sd);
        let sd = (variance + study.variance).sqrt();
        let measure = |(draw, &share): (usize, &f64)| {
            let expected = logit(share) + study.shared_error(|target| values[target][draw]);
            let error = sd * stream.sample::<f64, _>(StandardNormal);
            1.0 / (1.0 + libm::exp(-expected - error))
        };
        checks.push(SurveyCheck {
            survey: survey.clone(),
            is_fitted: target.is_fitted,
            model: Interval::of(&mut shares.clone()),
            predicted: Interval::of(&mut Vec::from_iter(shares.iter().enumerate().map(measure))),
        });
    }
    checks.sort_by_key(|check| check.survey.measure.last_day());
    checks
}

pub fn floors(targets: &[Target<'_>], values: &[Vec<f64>], timeline: Timeline) -> Vec<FloorCheck> {
    let check = |(target, infections): (&Target<'_>, &Vec<f64>)| {
        let Evidence::Cases(cases) = target.evidence else {
            return None;
        };
        let [first, last] = [target.days.start, target.days.end - 1].map(|it| timeline.date(it));
        let below = infections.iter().filter(|&&it| it < cases).count();
        Some(FloorCheck {
            days: Timeline::new(first, last)?,
            cases,
            share_below: below as f64 / infections.len() as f64,
            infections: Interval::of(&mut infections.clone()),
        })
    };
    targets.iter().zip(values).filter_map(check).collect()
}
