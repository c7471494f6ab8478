//! Several signals as one.

use super::*;
use SignalKind::{AdmissionIndex, Admissions, Deaths, Wastewater};

fn assert_infections(case: &Case, found: &Simulation, tolerance: f64) {
    let truth = case.world.total(|day| day.infections);
    for (found, truth) in found.daily.all_ages.days(Quantity::Infections).zip(truth) {
        assert_close(found.median, truth, tolerance);
    }
}

fn scaled(mut signal: Exact, factor: impl Fn(usize) -> f64) -> Exact {
    signal
        .daily
        .iter_mut()
        .enumerate()
        .for_each(|(day, count)| *count *= factor(day));
    signal
}

#[test]
fn deaths_fill_the_start_and_a_hole_in_the_admissions_at_the_admissions_level() {
    let mut case = Case::new(1, 200);
    let is_counted = |day| (500..1000).contains(&day) || day >= 1100;
    case.signals = vec![
        scaled(case.signal(Admissions), |day| {
            if is_counted(day) { 1.0 } else { 50.0 }
        }),
        scaled(case.signal(Deaths), |_| 0.25),
    ];
    case.signals[0].covered = CoveredDays::new([days(500, 999), days(1100, case.last())]);
    let found = case.run();
    assert_infections(&case, &found, 0.03);
    let spans: Vec<_> = found
        .basis
        .spans
        .iter()
        .map(|span| (span.days, span.kind, span.overlap_days))
        .collect();
    let expected = [
        (days(0, 499), Deaths, 182),
        (days(500, 999), Admissions, 0),
        (days(1000, 1099), Deaths, 182),
        (days(1100, case.last()), Admissions, 0),
    ];
    assert_eq!(spans, expected);
    assert_close(found.basis.spans[2].scale.median, 4.0, 0.03);
}

#[test]
fn a_signal_in_any_unit_carries_the_infections_on_from_either_count() {
    for counted in [Admissions, Deaths] {
        for (kind, unit, tolerance) in [(Wastewater, 3e12, 1e-5), (AdmissionIndex, 1e-3, 0.05)] {
            let mut case = Case::new(1, 200);
            case.signals = vec![case.signal(counted), scaled(case.signal(kind), |_| unit)];
            case.signals[0].daily[900..].fill(0.0);
            case.signals[0].covered = CoveredDays::new([days(0, 899)]);
            let found = case.run();
            assert_infections(&case, &found, tolerance);
            let last = found.basis.span_on(date(case.last())).unwrap();
            assert_eq!(
                (last.days.first(), last.kind, last.overlap_days),
                (date(900), kind, 182)
            );
        }
    }
}

#[test]
fn a_signal_without_a_unit_supplies_no_day_before_it_can_be_scaled() {
    let mut case = Case::new(1, 100);
    case.signals.push(case.signal(Wastewater));
    case.signals[0].covered = CoveredDays::new([days(200, 499)]);
    let kinds = |case: &Case| Vec::from_iter(case.run().basis.spans.iter().map(|it| it.kind));
    assert_eq!(kinds(&case), [Admissions, Admissions, Wastewater]);
    case.signals[1].covered = CoveredDays::new([days(490, case.last())]);
    assert_eq!(kinds(&case), [Admissions; 3]);
    case.signals.remove(0);
    assert!(
        case.try_run()
            .unwrap_err()
            .to_string()
            .contains("no admissions or deaths")
    );
}

#[test]
fn a_later_signal_is_scaled_on_the_nearest_weeks_only() {
    let mut case = Case::new(2, 200);
    case.signals.push(scaled(case.signal(Admissions), |day| {
        if day < 1018 { 9.0 } else { 2.0 }
    }));
    case.signals[0].covered = CoveredDays::new([days(0, 1199)]);
    assert_infections(&case, &case.run(), 1e-5);
}

#[test]
fn a_signal_that_shares_no_day_keeps_its_level_and_its_jump_is_not_growth() {
    let mut case = Case::new(3, 60);
    let whole = case.run();
    case.signals.push(scaled(case.signal(Deaths), |_| 3.0));
    case.signals[0].covered = CoveredDays::new([days(0, 199)]);
    case.signals[1].covered = CoveredDays::new([days(200, case.last())]);
    let found = case.run();
    let later = found.basis.span_on(date(200)).unwrap();
    assert_eq!(
        (later.signal, later.overlap_days, later.scale.median),
        (1, 0, 1.0)
    );
    assert_same_growth(&found, &whole, 190..210);
    let truth = case.world.total(|day| day.infections)[200];
    assert_close(
        found.daily.all_ages.on(Quantity::Infections, 200).median,
        3.0 * truth,
        0.01,
    );
}

#[test]
fn a_gap_that_no_signal_fills_keeps_the_curve_and_is_marked_as_unobserved() {
    let mut case = Case::new(4, 60);
    case.signals[0].covered = CoveredDays::new([days(0, 199), days(215, case.last())]);
    let found = case.run();
    let unobserved = found.basis.spans.iter().filter(|span| !span.is_observed);
    assert_eq!(
        unobserved.map(|span| span.days).collect::<Vec<_>>(),
        [days(200, 214)]
    );
    assert_infections(&case, &found, 1e-6);
}
