//! Infections and immunity over time, for every draw.
//!
//! The signals are joined, each draw's level is fitted to the evidence, and the equations are then
//! solved once more for the daily intervals.

mod belief;
mod country;
mod equations;
mod fit;
mod join;
mod lanes;
mod level;
pub(super) mod normal;
mod summary;
mod targets;
mod trend;

use super::results::{Basis, FloorCheck, Simulation, SurveyCheck};
use super::settings::Settings;
use crate::calendar::{Timeline, add_days};
use crate::error::ModelError;
use crate::interval::Interval;
use crate::random::{Seed, Stream, stream};
pub use country::{Country, Incidence, Signal};
use equations::{Disease, Model, kept_daily};
use fit::Fitted;
use join::{Joiner, Plan};
use lanes::{Lanes, flatten};
use level::Level;
use summary::Solver;
use targets::{Evidence, Predictor, Target, logit};

/// Infers a country's infections and immunity from its signals.
pub fn simulate(
    country: &Country<'_>,
    settings: &Settings,
    seed: Seed,
) -> Result<Simulation, ModelError> {
    simulate_with(pulp::Arch::new(), country, settings, seed)
}

pub(super) fn simulate_with(
    arch: pulp::Arch,
    country: &Country<'_>,
    settings: &Settings,
    seed: Seed,
) -> Result<Simulation, ModelError> {
    settings.validate()?;
    country.check()?;
    let (vaccination, draws) = (country.vaccination, country.draws());
    let plan = &Plan::new(country)?;
    let model = &Model {
        settings,
        vaccination,
        population: country.people.group_sums(),
        kind: country.signals[plan.first_signal].kind,
        earlier_kept: kept_daily(settings.earlier_half_life),
    };
    let [mut for_disease, mut for_level, mut for_fit, mut for_checks] = streams(seed);
    let diseases = &Disease::draw(country, settings, &mut for_disease);
    let joined = Joiner {
        country,
        model,
        diseases,
        plan,
    }
    .join()?;

    let level = &Level::new(settings.level, &vaccination.omicron);
    let targets = &Target::all(country, settings, level.takeover, &joined.spans);
    let priors = normal_rows(level.first_days().len(), draws, &mut for_level);
    let errors = normal_rows(targets.len(), draws, &mut for_fit);
    let horizon = targets
        .iter()
        .map(|target| target.days.end)
        .max()
        .unwrap_or(0);
    let fit_block = |(block, disease)| {
        let signal = (0..horizon).map(|day| joined.on(day, block)).collect();
        let predictor = Predictor {
            arch,
            model,
            level,
            targets,
            disease,
            signal,
        };
        fit::fit(
            &predictor,
            &block_of(&priors, block),
            &block_of(&errors, block),
        )
    };
    let fitted: Vec<Fitted> = diseases.iter().enumerate().map(fit_block).collect();

    let paths: &Vec<_> = &fitted
        .iter()
        .map(|block| level.path(&block.factors))
        .collect();
    let solved = arch.dispatch(Solver {
        country,
        model,
        level,
        joined: &joined,
        diseases,
        paths,
    });
    let level_on = |day| {
        Interval::of(&mut flatten(
            paths.iter().map(|path| level.on(path, day)),
            draws,
        ))
    };
    let mut basis = Basis {
        spans: joined.spans,
        surveys: Vec::new(),
        floors: Vec::new(),
        caps: solved.caps,
        first_level: level_on(0),
        last_level: level_on(vaccination.timeline.days() - 1),
    };
    for (index, target) in targets.iter().enumerate() {
        let values = flatten(fitted.iter().map(|block| block.values[index]), draws);
        add_check(
            &mut basis,
            target,
            values,
            vaccination.timeline,
            &mut for_checks,
        );
    }
    basis
        .surveys
        .sort_by_key(|check| check.survey.measure.last_day());
    Ok(Simulation {
        daily: solved.daily,
        basis,
        last_day: solved.last_day,
    })
}

/// Each use has a stream of its own, so that one more week or survey leaves the others' draws alone.
fn streams<const N: usize>(seed: Seed) -> [Stream; N] {
    let mut next = stream(seed);
    std::array::from_fn(|_| {
        next.jump();
        next.clone()
    })
}

fn normal_rows(rows: usize, draws: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
    let row = |_| (0..draws).map(|_| normal::draw(stream)).collect();
    (0..rows).map(row).collect()
}

fn block_of(rows: &[Vec<f64>], block: usize) -> Vec<Lanes> {
    rows.iter().map(|row| Lanes::of_block(row, block)).collect()
}

/// Puts a piece of evidence beside the model's `values` of it.
fn add_check(
    basis: &mut Basis,
    target: &Target<'_>,
    mut values: Vec<f64>,
    timeline: Timeline,
    stream: &mut Stream,
) {
    match target.evidence {
        Evidence::Survey { survey, .. } => {
            let measure = |&share: &f64| {
                1.0 / (1.0 + libm::exp(-logit(share) - target.sd * normal::draw(stream)))
            };
            let mut measured: Vec<f64> = values.iter().map(measure).collect();
            basis.surveys.push(SurveyCheck {
                survey: survey.clone(),
                is_fitted: target.is_fitted,
                model: Interval::of(&mut values),
                predicted: Interval::of(&mut measured),
            });
        }
        Evidence::Cases { cases, .. } => {
            let date = |day: usize| add_days(timeline.first(), day as i32);
            let days = Timeline::new(date(target.days.start), date(target.days.end - 1));
            let below = values
                .iter()
                .filter(|&&infections| infections < cases)
                .count();
            basis.floors.extend(days.map(|days| FloorCheck {
                days,
                cases,
                share_below: below as f64 / values.len() as f64,
                infections: Interval::of(&mut values),
            }));
        }
    }
}
