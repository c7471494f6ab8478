mod reference;

use proptest::prelude::*;
use rand::RngExt;
use rand_distr::Poisson;

use super::*;
use crate::delay::Gamma;

fn delay() -> Delay {
    Delay::discretise(
        "delay",
        Gamma {
            shape: 3.0,
            scale: 5.0,
        },
        60,
    )
    .unwrap()
}

fn seeds(seed: u8) -> Seeds {
    Seeds {
        walk: [seed; 32],
        own: std::array::from_fn(|i| seed ^ (37 * i) as u8),
    }
}

/// Two waves of incidence, and the counts that follow.
fn waves(days: usize, height: f64) -> (Vec<f64>, Vec<u32>) {
    let wave =
        |day: usize, peak: f64| libm::exp(-libm::pow((day as f64 / days as f64 - peak) / 0.1, 2.0));
    let incidence: Vec<_> = (0..days)
        .map(|day| height * (wave(day, 0.3) + 0.6 * wave(day, 0.75) + 0.01))
        .collect();
    let mut random = stream([5; 32]);
    let counts = delay()
        .apply(&incidence)
        .into_iter()
        .map(|mean| random.sample(Poisson::new(mean).unwrap()) as u32);
    (incidence, counts.collect())
}

/// Σ|difference| ÷ Σ
fn distance(found: impl IntoIterator<Item = f64>, expected: &[f64]) -> f64 {
    found
        .into_iter()
        .zip(expected)
        .map(|(a, b)| (a - b).abs())
        .sum::<f64>()
        / expected.iter().sum::<f64>()
}

#[test]
fn a_known_curve_is_recovered() {
    let (incidence, counts) = waves(400, 500.0);
    let posterior = deconvolve(&counts, &delay(), &Settings::default(), seeds(1)).unwrap();
    let total = posterior.point().iter().sum::<f64>() / incidence.iter().sum::<f64>();
    assert!((total - 1.0).abs() < 0.02, "{total}");
    // The choice of λ leans toward smoothness, so the curve is flatter than the truth.
    let apart = distance(posterior.point(), &incidence);
    let unshifted = distance(counts.iter().map(|&count| count.into()), &incidence);
    assert!(apart < unshifted / 3.0, "{apart} {unshifted}");
    assert_eq!((posterior.draws(), posterior.warnings()), (1000, &[][..]));
}

#[test]
fn one_fit_is_the_dense_one() {
    for (height, dof, lambda) in [
        (300.0, 12, 1e-3),
        (2.0, 5, 0.05),
        (30.0, 3, 1e-5),
        (30.0, 40, 1e-2),
    ] {
        let (_, counts) = waves(150, height);
        let fast = fit_once(&counts, &delay(), dof, lambda).unwrap();
        let (incidence, objective) = dense::fit_once(&counts, &delay(), dof, lambda);
        assert!(distance(fast.incidence, &incidence) < 1e-3);
        assert!(
            (fast.objective - objective).abs() < 1e-6,
            "{} {objective}",
            fast.objective
        );
    }
}

#[test]
fn the_whole_procedure_is_the_dense_one() {
    let (_, counts) = waves(160, 80.0);
    let settings = Settings {
        extensions: 21,
        draws_per_extension: 400,
        dof_grid: vec![6, 10, 14, 18],
        ..Settings::default()
    };
    let fast = deconvolve(&counts, &delay(), &settings, seeds(2)).unwrap();
    let plain = dense::deconvolve(&counts, &delay(), &settings, seeds(2));
    assert_eq!(
        (fast.dof(), fast.lambda()),
        (Some(plain.dof), Some(plain.lambda))
    );
    assert!(distance(fast.point(), &plain.point) < 1e-4);
    // The two bases turn the same normals into different draws of one distribution.
    let widths = |intervals: &[crate::interval::Interval]| {
        intervals
            .iter()
            .map(|i| i.upper - i.lower)
            .collect::<Vec<_>>()
    };
    assert!(distance(widths(&fast.intervals()), &widths(&plain.intervals)) < 0.03);
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let (_, counts) = waves(200, 40.0);
    let on = |cpu| deconvolve_on(cpu, &counts, &delay(), &Settings::default(), seeds(3)).unwrap();
    let plain = on(Cpu::scalar());
    for cpu in Cpu::all() {
        assert_eq!(on(cpu), plain, "{cpu:?}");
    }
}

#[test]
fn updating_from_a_day_on_gives_the_bytes_of_a_fresh_start() {
    let mut counts: Vec<f64> = waves(400, 40.0).1.into_iter().map(f64::from).collect();
    let (basis, delay) = (Basis::new(400, 20, 50), delay());
    let mut coefficients = basis.guess(&counts, &delay);
    let all = |fit: &mut Likelihood<'_>| {
        let matrices = [Curvature::Observed, Curvature::Expected]
            .map(|kind| format!("{:?}", fit.information(kind)));
        (fit.misfit(), fit.gradient().to_vec(), matrices)
    };
    let mut kept = Likelihood::new(Cpu::detect(), &basis, &delay, &counts, &coefficients);
    for (knot, day) in [(19, 399), (15, 390), (18, 200), (3, 399)] {
        all(&mut kept);
        coefficients[knot] += 0.3;
        counts[day] += 2.0;
        kept.set_coefficients(&coefficients);
        kept.set_counts(day, &counts[day..]);
        assert_eq!(
            all(&mut kept),
            all(&mut Likelihood::new(
                Cpu::detect(),
                &basis,
                &delay,
                &counts,
                &coefficients
            ))
        );
    }
}

#[test]
fn series_with_one_walk_are_extended_alike() {
    let tails = |height, seed| {
        let extended = extend::Extended::new(
            &waves(120, height).1,
            &Settings::default(),
            &mut stream([seed; 32]),
        );
        extended.tails().map(|tail| tail[9]).collect::<Vec<_>>()
    };
    let highest = |tails: Vec<f64>| (0..tails.len()).max_by(|&a, &b| tails[a].total_cmp(&tails[b]));
    assert_eq!(highest(tails(900.0, 1)), highest(tails(400.0, 1)));
    assert_ne!(tails(900.0, 1), tails(900.0, 2));
}

#[test]
fn no_deaths_give_no_incidence_and_a_warning() {
    let posterior = deconvolve(&[0; 50], &delay(), &Settings::default(), seeds(1)).unwrap();
    assert_eq!(posterior.warnings(), [Warning::NoCounts]);
    assert_eq!(
        (posterior.point(), posterior.intervals()[49].upper),
        (vec![0.0; 50], 0.0)
    );
    assert!(deconvolve(&[], &delay(), &Settings::default(), seeds(1)).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]
    #[test]
    fn any_series_gives_finite_numbers(
        counts in prop::collection::vec(prop_oneof![8 => Just(0), 3 => 0u32..5, 1 => any::<u32>()], 1..90),
        lags in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1.0], 0..120),
    ) {
        let delay = Delay::new([lags, vec![0.1]].concat()).unwrap();
        let settings = Settings { extensions: 4, lambda_steps: 4, dof_grid: vec![3, 30], ..Settings::default() };
        let posterior = deconvolve(&counts, &delay, &settings, seeds(1)).unwrap();
        let bounds = posterior.intervals().into_iter().flat_map(|interval| [interval.lower, interval.upper]);
        prop_assert!(bounds.chain(posterior.point()).all(|value| value.is_finite() && value >= 0.0));
    }
}
