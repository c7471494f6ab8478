//! Infections and immunity over time, for every draw.
//!
//! The signals are joined. The level, severity and waning are then fitted together to the evidence,
//! with the equations solved week by week. Last, they are solved day by day for the intervals.

mod checks;
mod country;
mod course;
mod disease;
mod equations;
mod join;
mod lanes;
mod level;
mod likelihood;
mod sampler;
mod steps;
mod summary;
mod targets;
mod trend;

use super::results::{Basis, Fit, Simulation};
use super::settings::Settings;
use crate::error::ModelError;
use crate::interval::Interval;
use crate::random::{Seed, Stream, stream};
pub use country::{Country, Incidence, Signal};
use course::{Route, Unknowns};
use disease::Disease;
use equations::Model;
use join::{Joiner, Plan};
use lanes::flatten;
use level::Level;
use likelihood::Likelihood;
use summary::Solver;
use targets::Target;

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
    let model = &Model::new(country, settings, country.signals[plan.first_signal].kind);
    let level = &Level::new(settings.level, &vaccination.omicron);
    let joiner = Joiner {
        country,
        model,
        plan,
    };
    let joined = joiner.join()?;
    let targets = &Target::all(country, settings, level.takeover, &joined.spans);

    let [mut for_fit, mut for_checks] = streams(seed);
    let likelihood = Likelihood::new(arch, model, level, targets, &joined);
    let sample = sampler::draw(
        Disease::FACTORS + level.factors(),
        draws,
        settings.sampler,
        |factors| likelihood.of(factors),
        &mut for_fit,
    )
    .ok_or_else(|| impossible(settings, draws))?;

    let blocks = sample.factors.blocks();
    let unknowns = Vec::from_iter(blocks.map(|factors| Unknowns::new(factors, settings, level)));
    let route = &Route::new(model, level, &joined, targets.clone(), 1);
    let solved = arch.dispatch(Solver {
        country,
        route,
        joined: &joined,
        unknowns: &unknowns,
    });

    let paths = || unknowns.iter().map(|block| &block.path);
    let days = &route.steps;
    let last = &days[days.len() - 1];
    let mean_factors = &sample.mean[Disease::FACTORS..];
    let (shift, shift_day) = level.furthest_shift(mean_factors, days);
    let basis = Basis {
        spans: joined.spans,
        surveys: checks::surveys(targets, &solved.values, settings.study_sd, &mut for_checks),
        floors: checks::floors(targets, &solved.values, vaccination.timeline),
        caps: solved.caps,
        first_level: Interval::of(&mut flatten(paths().map(|it| it.before_omicron()), draws)),
        last_level: Interval::of(&mut flatten(paths().map(|it| level.on(it, last)), draws)),
        fit: Fit {
            possible: sample.possible,
            distinct: sample.distinct,
            unmixed: sample.unmixed,
            shift,
            shift_date: vaccination.timeline.date(shift_day),
        },
    };
    Ok(Simulation {
        daily: solved.daily,
        basis,
        last_day: solved.last_day,
    })
}

/// Each use has a stream of its own, so that a survey which is only shown leaves the fit alone.
fn streams<const N: usize>(seed: Seed) -> [Stream; N] {
    let mut next = stream(seed);
    std::array::from_fn(|_| {
        next.jump();
        next.clone()
    })
}

fn impossible(settings: &Settings, draws: usize) -> ModelError {
    ModelError::Data(format!(
        "the counts are too high for the population: at each of the {} levels that were drawn, \
         they would infect over {}% of the unprotected a day (`highest_possible_hazard`)",
        settings.sampler.fitted_draws(draws),
        (1e8 * settings.highest_possible_hazard).round() / 1e6
    ))
}
