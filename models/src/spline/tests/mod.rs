mod dense;

use super::made_up::{self, Calibration, Epidemic, Shape};
use super::*;
use crate::interval::Interval;

fn delay() -> Delay {
    gamma_time("delay", 17.5, 10.0).unwrap()
}

fn generation() -> Delay {
    generation_time(&Default::default()).unwrap()
}

fn fitted(days: usize, observations: &[Observation]) -> Posterior {
    let settings = Settings::default().with_draws(400);
    fit(days, observations, &delay(), &settings, [1; 32]).unwrap()
}

fn weeks(totals: impl IntoIterator<Item = f64>) -> Vec<Observation> {
    let weeks = totals.into_iter().zip((0..).step_by(7));
    weeks
        .map(|(total, day)| Observation::new(day, 7, total))
        .collect()
}

fn error(found: &[f64], truth: &[f64]) -> f64 {
    let missed: f64 = found.iter().zip(truth).map(|(a, b)| (a - b).abs()).sum();
    missed / truth.iter().sum::<f64>()
}

fn width(band: Interval) -> f64 {
    band.upper / band.lower
}

#[test]
fn weekly_totals_give_the_truth_within_an_honest_band() {
    let settings = Settings::default().with_draws(400);
    for (rate, most_error) in [(2.0, 0.15), (20.0, 0.07), (2000.0, 0.07)] {
        let mut scores = Calibration::default();
        for epidemic in made_up::epidemics(20, Shape::Waves, rate, &delay()) {
            let (days, weeks) = (epidemic.counts.len(), epidemic.totals(7));
            let posterior = fit(days, &weeks, &delay(), &settings, epidemic.seed).unwrap();
            scores.add(&epidemic, &posterior, &generation());
        }
        assert!(scores.incidence.error() <= most_error, "{rate}: {scores:?}");
        assert!(
            (0.88..=0.99).contains(&scores.incidence.coverage()),
            "{rate}: {scores:?}"
        );
        assert!(
            scores.reproduction.error() <= most_error,
            "{rate}: {scores:?}"
        );
        assert!(scores.reproduction.coverage() >= 0.88, "{rate}: {scores:?}");
        assert_eq!(scores.warned, 0);
    }
}

#[test]
fn days_weeks_and_months_give_the_same_curve() {
    let epidemic = Epidemic::new(3, Shape::Waves, 900, 200.0, &delay());
    for period in [1, 7, 30] {
        let point = fitted(900, &epidemic.totals(period)).point();
        let error = error(&point[..860], &epidemic.incidence()[..860]);
        assert!(error < 0.08, "{period}: {error}");
    }
}

#[test]
fn later_years_do_not_move_an_early_peak() {
    let epidemic = Epidemic::new(4, Shape::Waves, 7000, 50.0, &delay());
    let peak = |days: usize| {
        let point = fitted(days, &epidemic.totals(1)[..days]).point();
        point[..400].iter().copied().fold(0.0, f64::max)
    };
    assert!((peak(7000) / peak(700) - 1.0).abs() < 0.02);
}

#[test]
fn steady_growth_gives_its_rate_and_the_euler_lotka_reproduction_number() {
    let (rate, generation) = (0.03, generation());
    let totals = (0..30).map(|week| 50.5 * libm::exp(rate * 7.0 * f64::from(week)));
    let posterior = fitted(210, &weeks(totals));
    let lags = generation.probabilities().iter().zip(0..);
    let discounted: f64 = lags
        .map(|(p, lag)| p * libm::exp(-rate * f64::from(lag)))
        .sum();
    assert!((posterior.growth_rate().unwrap()[120].median - rate).abs() < 1e-3);
    let found = posterior.reproduction_number(&generation).unwrap()[120].median;
    assert!((found * discounted - 1.0).abs() < 5e-3, "{found}");
}

#[test]
fn the_band_widens_at_the_end_and_growth_fades_beyond_it() {
    let totals = (0..20).map(|week| 50.0 * libm::exp(0.28 * f64::from(week)));
    let posterior = fitted(1000, &weeks(totals));
    let (bands, point) = (posterior.intervals(), posterior.point());
    assert!(width(bands[139]) > 1.2 * width(bands[100]));
    let highest = point.iter().copied().fold(0.0, f64::max);
    assert!(highest < 3.0 * point[139], "{highest}");
    assert!(posterior.growth_rate().unwrap()[600].median.abs() < 0.01);
}

#[test]
fn a_late_start_and_a_gap_of_years_widen_the_band_within_the_ceiling() {
    let epidemic = Epidemic::new(5, Shape::Waves, 2100, 100.0, &delay());
    let mut observations = epidemic.totals(7);
    observations.retain(|week| matches!(week.first_day, 210..700 | 1498..));
    let posterior = fitted(2100, &observations);
    let gap = |first_day, days| Warning::Gap { first_day, days };
    assert_eq!(posterior.warnings(), [gap(0, 210), gap(700, 798)]);

    let (bands, curves) = (posterior.intervals(), posterior.curves());
    assert!(width(bands[400]) < 2.0 && width(bands[50]) > 20.0 && width(bands[1100]) > 20.0);
    let peak = posterior.point().into_iter().fold(0.0, f64::max);
    let mut draws = vec![0.0; posterior.draws()];
    for day in 0..2100 {
        curves.on_day(day, &mut draws);
        assert!(draws.iter().all(|&draw| draw > 0.0 && draw < 8.0 * peak));
    }
}

#[test]
fn a_year_of_zeros_has_next_to_no_infections() {
    let wave = |week: i32| (700.0 * libm::exp(-(f64::from(week - 30) / 4.0).powi(2))).round();
    let posterior = fitted(700, &weeks((0..100).map(wave)));
    let total: f64 = (0..100).map(wave).sum();
    assert!((posterior.point().iter().sum::<f64>() / total - 1.0).abs() < 0.01);
    assert!(posterior.point()[330..].iter().sum::<f64>() < 1.0);
    assert!(
        posterior.intervals()[330..]
            .iter()
            .all(|band| band.upper < 0.2)
    );
    assert_eq!(posterior.warnings(), []);
}

#[test]
fn a_series_of_zeros_has_no_incidence_and_no_growth() {
    let posterior = fitted(70, &weeks([0.0; 10]));
    assert_eq!(posterior.warnings(), [Warning::NoCounts]);
    assert_eq!(posterior.point(), [0.0; 70]);
    assert_eq!(posterior.intervals(), [Interval::exact(0.0); 70]);
    assert_eq!(posterior.reproduction_number(&generation()), None);
}

#[test]
fn the_dispersion_and_the_weekday_effect_are_recovered() {
    let mut random = crate::random::stream([2; 32]);
    let mean = |day: usize| 200.0 * libm::exp(1.5 * libm::sin(day as f64 / 40.0));
    let weekly = |day: usize| mean(day) * made_up::WEEKDAYS[day % 7];
    let counts = (0..2000).map(|day| made_up::count(weekly(day), 20.0, &mut random));
    let posterior = fitted(2000, &Observation::daily(counts));
    let variance = posterior.dispersion().variance(200.0, 1);
    assert!((variance / 2200.0 - 1.0).abs() < 0.1, "{variance}");
    assert!(error(&posterior.weekday_effect(), &made_up::WEEKDAYS) < 0.02);

    let clusters = (0..2000).map(|day| 5.0 * made_up::count(mean(day) / 5.0, 1e9, &mut random));
    let dispersion = fitted(2000, &Observation::daily(clusters)).dispersion();
    assert!((dispersion.factor - 5.0).abs() < 0.6 && dispersion.quadratic < 0.003);
}

#[test]
fn batches_keep_their_sum_and_are_warned_of() {
    let counts = (0..300).map(|day| if day % 30 == 15 { 300.0 } else { 0.0 });
    let posterior = fitted(300, &Observation::daily(counts));
    let total: f64 = posterior.expected().iter().sum();
    assert!((total / 3000.0 - 1.0).abs() < 0.2, "{total}");
    assert!(matches!(posterior.warnings(), [.., Warning::PoorFit(_)]));

    let lone = (0..300).map(|day| if day == 150 { 1e6 } else { 0.0 });
    let warnings = fitted(300, &Observation::daily(lone)).warnings().to_vec();
    assert!(matches!(
        warnings[1],
        Warning::SumMissed { counted: 1e6, .. }
    ));

    let backlog = (0..300).map(|day| if day == 150 { 400.0 } else { 30.0 });
    let posterior = fitted(300, &Observation::daily(backlog));
    let [Warning::Outlier { observation, .. }] = posterior.warnings() else {
        panic!("{:?}", posterior.warnings());
    };
    assert_eq!(observation.first_day, 150);
}

#[test]
fn late_reports_are_told_from_the_end_of_a_wave() {
    for (period, reported) in [(1, &[0.1, 0.25, 0.4, 0.6][..]), (7, &[0.3])] {
        let (mut false_alarms, mut found) = (0, 0);
        for epidemic in made_up::epidemics(60, Shape::Waves, 200.0, &delay()) {
            let mut totals = epidemic.totals(period);
            false_alarms += usize::from(Shortfall::find(&totals, &delay()).is_some());
            for (observation, share) in totals.iter_mut().rev().zip(reported) {
                observation.total *= share;
            }
            found += usize::from(Shortfall::find(&totals, &delay()).is_some());
        }
        assert!(
            false_alarms <= 2 && found >= 54,
            "{period}: {false_alarms}, {found}"
        );
    }
    let counts = [100.0; 96].into_iter().chain([60.0, 40.0, 20.0, 5.0]);
    let shortfall = Shortfall::find(&Observation::daily(counts), &delay()).unwrap();
    assert_eq!((shortfall.days, shortfall.counted), (4, 125.0));
    assert!((shortfall.expected - 400.0).abs() < 1.0);
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let epidemic = Epidemic::new(6, Shape::Turns, 500, 20.0, &delay());
    let (days, settings) = (epidemic.totals(1), Settings::default().with_draws(77));
    let on = |cpu| {
        let posterior = fit_on(cpu, 500, &days, &delay(), &settings, [3; 32]).unwrap();
        let curves = posterior.curves_on(cpu);
        let reproduction = curves.reproduction_number(&generation());
        (
            posterior,
            curves.intervals(),
            curves.growth_rate(),
            reproduction,
        )
    };
    let plain = on(Cpu::scalar());
    for cpu in Cpu::all() {
        assert_eq!(on(cpu), plain, "{cpu:?}");
    }
}

#[test]
fn expected_totals_follow_the_order_given() {
    let mut observations = weeks([10.0, 20.0, 40.0, 80.0, 160.0]);
    let forwards = fitted(35, &observations).expected().to_vec();
    observations.reverse();
    let mut backwards = fitted(35, &observations).expected().to_vec();
    backwards.reverse();
    assert!(error(&backwards, &forwards) < 1e-6 && forwards[4] > 5.0 * forwards[0]);
}

#[test]
fn impossible_observations_are_refused() {
    let refusal = |observations: &[Observation]| {
        let result = fit(14, observations, &delay(), &Settings::default(), [0; 32]);
        result.unwrap_err().to_string()
    };
    let one = Observation::new;
    assert!(refusal(&[]).contains("no observations"));
    assert!(refusal(&[one(3, 0, 1.0)]).contains("day 3 covers no days"));
    assert!(refusal(&[one(10, 7, 1.0)]).contains("runs past"));
    assert!(refusal(&[one(6, 7, 1.0), one(0, 7, 1.0)]).contains("day 6 overlaps"));
    assert!(refusal(&[one(0, 7, -1.0)]).contains("is -1"));
    assert!(refusal(&[one(0, 7, f64::NAN)]).contains("is NaN"));
}

#[test]
fn times_keep_their_means() {
    assert!((gamma_time("delay", 11.0, 6.0).unwrap().mean() - 11.0).abs() < 0.01);
    // The latent stay, and the mean age of an infectious stay, which is (mean + scale) ÷ 2.
    let expected = 2.5 + (5.0 + 0.4136 * 0.625 + 0.5864 * 1.25) / 2.0;
    assert!((generation().mean() - expected).abs() < 0.03);
    let refusal = gamma_time("delay", 5.0, 0.0).unwrap_err().to_string();
    assert!(refusal.starts_with("`delay.sd` is 0.0"), "{refusal}");
}

proptest::proptest! {
    #[test]
    fn any_series_gives_finite_ordered_bands(
        periods in proptest::collection::vec((0..40usize, 1..32usize, -3.0..9.0f64), 1..40),
        knot_spacing in 2..40usize,
    ) {
        let (mut observations, mut days) = (Vec::new(), 0);
        for (gap, length, power) in periods {
            let total = if power < 0.0 { 0.0 } else { libm::pow(10.0, power - 2.0) };
            observations.push(Observation::new(days + gap, length, total));
            days += gap + length;
        }
        let settings = Settings { knot_spacing, draws: 8, ..Settings::default() };
        let posterior = fit(days, &observations, &delay(), &settings, [0; 32]).unwrap();
        let reproduction = posterior.reproduction_number(&generation()).unwrap_or_default();
        for band in posterior.intervals().into_iter().chain(reproduction) {
            proptest::prop_assert!(0.0 <= band.lower && band.lower <= band.upper);
            proptest::prop_assert!(band.upper.is_finite());
        }
    }
}

#[test]
fn a_doubtful_total_moves_the_fit_less_and_widens_the_band() {
    let last_day = |doubt: f64| {
        let mut totals = weeks([400.0; 30].into_iter().chain([200.0]));
        totals[30] = totals[30].with_doubt(doubt);
        let posterior = fitted(217, &totals);
        (posterior.expected()[30], posterior.intervals()[216])
    };
    let ((exact, _), (doubted, band)) = (last_day(0.0), last_day(1.0));
    assert!(exact < 300.0 && doubted > 390.0, "{exact} {doubted}");
    let steady = fitted(217, &weeks([400.0; 31])).intervals()[216];
    assert!(width(band) > width(steady));
    let negative = [Observation::new(0, 7, 1.0).with_doubt(-1.0)];
    assert!(fit(7, &negative, &delay(), &Settings::default(), [1; 32]).is_err());
}
