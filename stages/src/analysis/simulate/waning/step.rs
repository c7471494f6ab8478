//! Joins a country's signals, fits the level of its infections, and follows everyone's immunity.

use std::collections::BTreeMap;

use flow_models::age::{AgeBand, ByYear};
use flow_models::diagnostic::Diagnostic;
use flow_models::immunity;
use flow_models::random::stream;
use flow_models::spline::generation_time;
use flow_models::waning::inputs::Caveat;
use flow_models::waning::inputs::signals::Signals;
use flow_models::waning::{
    self, Basis, Country, Daily, LastDay, ReportedCases, Settings, Signal, SignalKind, Simulation,
    Survey, Vaccination,
};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::diagnostics;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;
use crate::analysis::common::standing::{Direction, LatestTrend, Standing};
use crate::analysis::deconvolve::waning::Deconvolved;
use crate::analysis::rates::Risk;

#[derive(Serialize)]
pub struct Simulate {
    pub waning: Settings,
    /// The course of an infection, from which the generation time follows.
    pub immunity: immunity::Parameters,
    pub population: Port<ByYear>,
    pub vaccination: Port<Vaccination>,
    pub signals: Port<Signals>,
    pub fits: BTreeMap<SignalKind, Port<Option<Deconvolved>>>,
    pub ihr: Risk,
    pub ifr: Risk,
    pub care_home_share: Port<f64>,
    pub used_surveys: Port<Vec<Survey>>,
    pub shown_surveys: Port<Vec<Survey>>,
    pub cases: Port<ReportedCases>,
    pub caveats: Port<Vec<Caveat>>,
}

outputs! {
    pub struct Simulated => StatePorts {
        daily: Daily,
        basis: Basis,
        /// Only the last day's states are kept draw by draw.
        last_day: LastDay,
        standing: Standing,
    }
}

impl Diagnose for Simulate {
    type Output = Simulated;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Simulated, Failure> {
        let mut fits = Vec::new();
        for port in self.fits.values() {
            fits.extend(context.get(port)?);
        }
        let Simulation {
            daily,
            basis,
            last_day,
            ..
        } = self.simulate(&fits, context)?;
        diagnostics::find(&daily, &basis, last_day.people.sum(AgeBand::ALL), found);
        let mut caveats = Vec::from_iter(found.iter().filter_map(Diagnostic::as_caveat));
        caveats.extend(context.get(&self.caveats)?);

        let signal = context.get(&self.signals)?.ends_on;
        let last_fit = fits.iter().find(|fit| fit.signal.kind == signal);
        let standing = Standing {
            last_date: daily.timeline.last(),
            signal,
            trend: last_fit.and_then(|fit| latest_trend(&daily, fit.delay.mean())),
            caveats,
        };
        Ok(Simulated {
            daily,
            basis,
            last_day,
            standing,
        })
    }
}

impl Simulate {
    fn simulate(&self, fits: &[Deconvolved], context: &Context) -> Result<Simulation, Failure> {
        let curves = Vec::from_iter(fits.iter().map(|fit| fit.posterior.curves()));
        let incidence = Vec::from_iter(
            (curves.iter()).map(|curves| |day, draws: &mut [f64]| curves.on_day(day, draws)),
        );
        let signals = fits.iter().zip(&incidence).map(|(fit, incidence)| {
            Signal::new(
                fit.signal.kind,
                &fit.signal.covered,
                fit.delay.mean(),
                incidence,
            )
        });
        let signals = Vec::from_iter(signals);

        // The risks have a stream of their own, so that they share no numbers with the model's.
        let mut stream = stream(blake3::keyed_hash(&context.seed(), b"risks").into());
        let draws = fits.first().map_or(1, |fit| fit.posterior.draws());
        let ihr = self.ihr.draw(context, draws, &mut stream)?;
        let ifr = self.ifr.draw(context, draws, &mut stream)?;
        let generation =
            generation_time(&self.immunity).map_err(refused("check the `immunity` settings"))?;

        let surveys = context.get(&self.used_surveys)?;
        let shown = context.get(&self.shown_surveys)?;
        let (people, vaccination) = (
            context.get(&self.population)?,
            context.get(&self.vaccination)?,
        );
        let cases = context.get(&self.cases)?;
        let mut country = Country::new(&people, &vaccination, &signals, &ihr, &ifr, &generation);
        country.care_home_share = context.get(&self.care_home_share)?;
        country.surveys = &surveys;
        country.unfitted_surveys = &shown;
        country.cases = Some(&cases);
        waning::simulate(&country, &self.waning, context.seed()).map_err(refused(
            "check the country's signals, population and surveys, and the `waning` settings",
        ))
    }
}

/// The trend as long before the last day as it takes on average for an infection to be counted.
fn latest_trend(daily: &Daily, mean_delay: f64) -> Option<LatestTrend> {
    let day = (daily.timeline.days() - 1).checked_sub(mean_delay.round() as usize)?;
    let trend = daily.trend[day]?;
    Some(LatestTrend {
        date: daily.timeline.date(day),
        direction: Direction::of(trend.rising),
        reproduction_number: trend.reproduction,
    })
}
