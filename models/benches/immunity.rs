//! The difference equations and their daily quantiles, at the size of one real country.

mod support;

use flow_models::age::{AgeBand, AgeGroup, ByGroup};
use flow_models::calendar::{Date, Timeline, add_days};
use flow_models::deaths::Setting;
use flow_models::immunity::{self, Inputs, Parameters};
use flow_models::protection;
use flow_models::random::{Stream, stream};
use flow_models::rates::{FatalityDraws, Rates};
use flow_models::vaccine::ByDose;
use rand::RngExt;
use rand_distr::StandardNormal;
use support::{peak, report, seconds};

const DAYS: usize = 689;
const DRAWS: usize = 1000;

/// Days between the knots of a posterior curve, as with 30 degrees of freedom.
const KNOT_SPACING: usize = 25;

/// Waves with noise that is independent from knot to knot, so that draws keep changing rank.
fn posterior(stream: &mut Stream) -> Vec<Vec<f64>> {
    let mut knot = || -> Vec<f64> { (0..DRAWS).map(|_| stream.sample(StandardNormal)).collect() };
    let knots: Vec<_> = (0..DAYS / KNOT_SPACING + 2).map(|_| knot()).collect();
    let day = |day: usize| {
        let wave = 2.0 * (day as f64 / 30.0).sin();
        let along = (day % KNOT_SPACING) as f64 / KNOT_SPACING as f64;
        let noise = knots[day / KNOT_SPACING]
            .iter()
            .zip(&knots[day / KNOT_SPACING + 1]);
        noise
            .map(|(a, b)| (wave + 0.3 * (a + along * (b - a))).exp())
            .collect()
    };
    (0..DAYS).map(day).collect()
}

fn main() {
    let mut stream = stream([1; 32]);
    let first = Date::constant(2020, 1, 3);
    let rollout = |start: f64| {
        (0..DAYS)
            .map(|day| ((day as f64 - start) / 500.0).clamp(0.0, 0.4))
            .collect()
    };
    let doses = ByGroup::from_fn(|_| {
        ByDose::from_fn(|_, dose| rollout(380.0 + 40.0 * f64::from(dose as u8)))
    });
    let protection =
        protection::over_time(&doses, &vec![vec![1.0]; DAYS], &[protection::delta()]).unwrap();
    let rates = Rates::from_bands(&[(AgeBand::ALL, 0.01, 0.0085)]).unwrap();
    let inputs = Inputs {
        timeline: Timeline::new(first, add_days(first, DAYS as i32 - 1)).unwrap(),
        population: ByGroup([2e6; 6]),
        protection: &protection.daily,
        fatality: &FatalityDraws::new(&rates, DRAWS, &mut stream),
        parameters: &Parameters::default(),
    };
    let curves = posterior(&mut stream);
    let mut incidence =
        |_: AgeGroup, _: Setting, day: usize, out: &mut [f64]| out.copy_from_slice(&curves[day]);
    let equations = seconds(15, || immunity::last_day(inputs, &mut incidence).unwrap());
    let whole = seconds(15, || immunity::simulate(inputs, &mut incidence).unwrap());

    // Only the lags count as work: three stays in a row after E, and two after L.
    let lags = 5 * usize::from(inputs.parameters.longest_stay);
    let rate = (AgeGroup::ALL.len() * DAYS * DRAWS * lags) as f64 / equations;
    report("difference equations, one country", 1e3 * equations, "ms");
    report("difference equations", 100.0 * rate / peak(), "% of peak");
    report(
        "difference equations with daily intervals, one country",
        1e3 * whole,
        "ms",
    );
}
