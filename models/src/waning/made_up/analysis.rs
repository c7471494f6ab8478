//! The whole method on a made-up country, from its weekly counts.

use std::ops::Range;

use rand::{RngExt, SeedableRng};

use super::{FIRST_DAY, World, delay, rates};
use crate::calendar::{Timeline, add_days};
use crate::error::ModelError;
use crate::immunity::Parameters;
use crate::random::{Seed, Stream};
use crate::rates::RiskDraws;
use crate::spline::{self, Curves, Observation};
use crate::waning::results::Simulation;
use crate::waning::settings::Settings;
use crate::waning::signal::{CoveredDays, SignalKind};
use crate::waning::simulation::{Country, Signal, simulate};

/// A signal that the analysis is given, and the weeks that it lacks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counted {
    pub kind: SignalKind,
    pub missing_weeks: Range<usize>,
}

impl Counted {
    pub fn new(kind: SignalKind, missing_weeks: Range<usize>) -> Self {
        Self {
            kind,
            missing_weeks,
        }
    }
}

struct Deconvolved {
    kind: SignalKind,
    covered: CoveredDays,
    curves: Curves,
}

/// A made-up country whose signals are deconvolved and whose risks are drawn.
pub struct Prepared<'a> {
    world: &'a World,
    signals: Vec<Deconvolved>,
    ihr: RiskDraws,
    ifr: RiskDraws,
    seed: Seed,
}

impl World {
    pub fn prepare(
        &self,
        signals: &[Counted],
        draws: usize,
        seed: u64,
    ) -> Result<Prepared<'_>, ModelError> {
        let random = &mut Stream::seed_from_u64(!seed);
        let deconvolve = |counted| self.deconvolve(counted, draws, random);
        Ok(Prepared {
            world: self,
            signals: signals.iter().map(deconvolve).collect::<Result<_, _>>()?,
            ihr: rates(&self.risks.hospitalisation).draw(draws, random),
            ifr: rates(&self.risks.fatality).draw(draws, random),
            seed: random.random(),
        })
    }

    fn deconvolve(
        &self,
        counted: &Counted,
        draws: usize,
        random: &mut Stream,
    ) -> Result<Deconvolved, ModelError> {
        let (seed, counts) = (random.random(), self.weekly(counted.kind, random));
        let weeks = (0..counts.len()).filter(|week| !counted.missing_weeks.contains(week));
        let total = |week| Observation::new(7 * week, 7, counts[week]);
        let totals: Vec<_> = weeks.clone().map(total).collect();
        let monday = |week: usize| add_days(FIRST_DAY, 7 * week as i32);
        let periods =
            weeks.filter_map(|week| Timeline::new(monday(week), add_days(monday(week), 6)));
        let settings = spline::Settings::default().with_draws(draws);
        let fit = match counted.kind.is_counted() {
            true => spline::fit,
            false => spline::fit_relative,
        };
        let fit = fit(
            self.timeline.days(),
            &totals,
            &delay(counted.kind),
            &settings,
            seed,
        )?;
        Ok(Deconvolved {
            kind: counted.kind,
            covered: CoveredDays::new(periods),
            curves: fit.curves(),
        })
    }
}

impl Prepared<'_> {
    pub fn simulate(&self, settings: &Settings) -> Result<Simulation, ModelError> {
        let world = self.world;
        let incidences: Vec<_> = (self.signals.iter())
            .map(|signal| |day: usize, draws: &mut [f64]| signal.curves.on_day(day, draws))
            .collect();
        let mut signals = Vec::new();
        for (signal, incidence) in self.signals.iter().zip(&incidences) {
            signals.push(Signal::new(
                signal.kind,
                &signal.covered,
                delay(signal.kind).mean(),
                incidence,
            ));
        }
        let country = Country {
            people: &world.people,
            vaccination: &world.vaccination,
            signals: &signals,
            ihr: &self.ihr,
            ifr: &self.ifr,
            generation_time: &spline::generation_time(&Parameters::default())?,
            care_home_share: world.care_home_share,
            surveys: &world.surveys,
            unfitted_surveys: &[],
            cases: Some(&world.cases),
        };
        simulate(&country, settings, self.seed)
    }
}
