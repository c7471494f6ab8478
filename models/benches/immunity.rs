//! The difference equations and their daily quantiles, at the size of one real country.

use std::hint::black_box;
use std::time::Instant;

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

/// The fastest of several runs, which other work on the machine disturbs least.
fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..15).map(time).fold(f64::MAX, f64::min)
}

/// Independent chains of multiply-adds in registers. Gives how many it did.
struct Peak;

impl pulp::WithSimd for Peak {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> usize {
        const ROUNDS: usize = 2_000_000;
        let half = simd.splat_f64s(black_box(0.5));
        let mut chains = black_box([half; 12]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_f64s(*chain, half, half);
            }
        }
        black_box(chains);
        ROUNDS * chains.len() * S::F64_LANES
    }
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
    let equations = seconds(|| immunity::last_day(inputs, &mut incidence).unwrap());
    let whole = seconds(|| immunity::simulate(inputs, &mut incidence).unwrap());

    let run_peak = || pulp::Arch::new().dispatch(Peak);
    let peak = run_peak() as f64 / seconds(run_peak);
    // Only the lags count as work: three stays in a row after E, and two after L.
    let lags = 5 * usize::from(inputs.parameters.longest_stay);
    let rate = (AgeGroup::ALL.len() * DAYS * DRAWS * lags) as f64 / equations;
    for (name, value, unit) in [
        ("immunity/peak", peak / 1e9, "G multiply-adds/s"),
        ("immunity/difference equations", 1e3 * equations, "ms"),
        (
            "immunity/difference equations, share of peak",
            100.0 * rate / peak,
            "%",
        ),
        ("immunity/with daily intervals", 1e3 * whole, "ms"),
    ] {
        println!("{name}\t{value:.1}\t{unit}");
    }
}
