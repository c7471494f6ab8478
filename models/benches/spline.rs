//! The spline deconvolution's speed, and its accuracy on made-up epidemics beside RIDE's.
//!
//! With the argument `speed` or `accuracy` only that part runs.

mod support;

use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
use flow_models::ride;
use flow_models::spline::made_up::{self, Calibration, Epidemic, LAST_DAYS, Score, Shape};
use flow_models::spline::{self, Settings};
use support::{cpu_seconds, report};

const EPIDEMICS: usize = 100;

fn speed(delay: &Delay, generation: &Delay) {
    for (name, period) in [("daily", 1), ("weekly", 7)] {
        let [short, long] = [2400, 24_000].map(|days| {
            let epidemic = Epidemic::new(1, Shape::Waves, days, 20.0, delay);
            let (totals, settings) = (epidemic.totals(period), Settings::default());
            let fit = || spline::fit(days, &totals, delay, &settings, epidemic.seed);
            let everything = |posterior: spline::Posterior| {
                let curves = posterior.curves();
                let rates = (curves.growth_rate(), curves.reproduction_number(generation));
                (posterior.point(), curves.intervals(), rates)
            };
            let whole = cpu_seconds(|| fit().map(everything));
            report(
                &format!("{days} days, {name}, the fit"),
                1e3 * cpu_seconds(fit),
                "CPU-ms",
            );
            report(
                &format!("{days} days, {name}, with all bands"),
                1e3 * whole,
                "CPU-ms",
            );
            whole
        });
        report(
            &format!("ten times the days, {name}"),
            long / short,
            "times",
        );
    }
}

fn report_score(name: &str, score: Score) {
    report(&format!("{name}, error"), 100.0 * score.error(), "%");
    report(&format!("{name}, coverage"), 100.0 * score.coverage(), "%");
}

fn accuracy(shape: Shape, rate: f64, delay: &Delay, generation: &Delay) -> Result<(), ModelError> {
    let (mut scores, mut ride_all, mut ride_last) = <(Calibration, Score, Score)>::default();
    for epidemic in made_up::epidemics(EPIDEMICS, shape, rate, delay) {
        let (days, seed) = (epidemic.counts.len(), epidemic.seed);
        let fit = spline::fit(days, &epidemic.totals(7), delay, &Settings::default(), seed)?;
        scores.add(&epidemic, &fit, generation);

        // RIDE cannot take weekly totals, so it is given the days.
        let counts: Vec<u32> = epidemic.counts.iter().map(|&count| count as u32).collect();
        let seeds = ride::Seeds {
            walk: seed,
            own: seed.map(|byte| !byte),
        };
        let fit = ride::deconvolve(&counts, delay, &ride::Settings::default(), seeds)?;
        let found = made_up::around(&fit.point(), &fit.intervals());
        ride_all.add(epidemic.incidence(), &found, 0..days);
        ride_last.add(epidemic.incidence(), &found, days - LAST_DAYS..days);
    }
    for (name, score) in [
        ("spline", scores.incidence),
        ("spline, last days", scores.last_incidence),
        ("spline's R", scores.reproduction),
        ("spline's R, last days", scores.last_reproduction),
        ("RIDE", ride_all),
        ("RIDE, last days", ride_last),
    ] {
        report_score(&format!("{shape:?} at {rate} a day, {name}"), score);
    }
    Ok(())
}

fn main() -> Result<(), ModelError> {
    let part = |shape, scale| Delay::discretise("delay", Gamma { shape, scale }, 60);
    let delay = part(2.5, 1.0)?.then(&part(2.2, 6.8)?, 60)?;
    let generation = spline::generation_time(&Default::default())?;
    let only = |name: &str| std::env::args().any(|argument| argument == name);
    if !only("accuracy") {
        speed(&delay, &generation);
    }
    if !only("speed") {
        for shape in [Shape::Waves, Shape::Turns] {
            for rate in [2.0, 20.0, 200.0, 2000.0] {
                accuracy(shape, rate, &delay, &generation)?;
            }
        }
    }
    Ok(())
}
