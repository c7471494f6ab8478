use super::*;
use crate::waning::SignalKind::{Admissions, Deaths};
use crate::waning::inputs::signals::{self, Limit, Settings, SignalSource, Signals};

fn admissions(first_week: i32, values: &[f64]) -> SignalSource {
    SignalSource::new(
        format!("from {first_week}"),
        Admissions,
        weekly(first_week, values),
    )
}

fn deaths(values: &[f64]) -> SignalSource {
    SignalSource::new("deaths", Deaths, weekly(0, values))
}

fn clean_until(sources: &[SignalSource], last_day: i32) -> (Signals, Findings) {
    let mut findings = Findings::default();
    let signals = signals::clean(
        sources,
        days(0, last_day),
        &Settings::default(),
        &mut findings,
    );
    (signals.unwrap(), findings)
}

fn clean(sources: &[SignalSource]) -> (Signals, Findings) {
    clean_until(sources, 2000)
}

fn counts(signals: &Signals) -> Vec<f64> {
    signals.signals[0]
        .observed
        .iter()
        .map(|it| it.count)
        .collect()
}

#[test]
fn a_later_source_is_scaled_by_the_nearest_26_shared_weeks() {
    // It counts half as many as the first in weeks 0 to 13, and a quarter as many from then on.
    let later = [vec![50.0; 14], vec![25.0; 26], vec![30.0; 10]].concat();
    let (signals, findings) = clean(&[admissions(0, &[100.0; 40]), admissions(0, &later)]);
    let counts = counts(&signals);
    assert_eq!((counts.len(), counts[39]), (50, 100.0));
    assert_close(counts[40], 120.0);
    assert!(findings.warnings[0].contains("multiplied by 4.00"));
}

#[test]
fn a_missing_week_is_not_zero_and_only_a_long_gap_goes_to_deaths() {
    let mut source = admissions(0, &[100.0; 60]);
    source.totals.drain(30..40);
    source.totals.remove(10);
    let (signals, findings) = clean(&[source, deaths(&[10.0; 60])]);
    assert_eq!(counts(&signals), [100.0; 49]);
    assert_eq!(
        signals.signals[0].covered.runs(),
        [days(0, 209), days(280, 419)]
    );
    assert_eq!(signals.signals[1].leads, [days(210, 279)]);
    assert_eq!(caveats(&findings), [CaveatKind::LaterSignal]);
}

#[test]
fn days_that_no_signal_covers_are_a_caution() {
    let (_, findings) = clean(&[admissions(50, &[5.0; 10])]);
    assert_eq!(caveats(&findings), [CaveatKind::NoCounts]);
    assert!(findings.cautions[0].contains("from 2020-01-06 to 2020-12-20"));
}

#[test]
fn the_weeks_before_an_early_series_are_zero_except_while_its_first_wave_grew() {
    let zeros = |opening| {
        let (signals, _) = clean(&[admissions(10, &[opening; 5])]);
        counts(&signals)
            .iter()
            .filter(|&&count| count == 0.0)
            .count()
    };
    assert_eq!([zeros(3.0), zeros(500.0)], [10, 5]);
}

#[test]
fn a_negative_count_is_taken_off_the_weeks_before_it() {
    let (signals, _) = clean(&[admissions(0, &[8.0, 5.0, -7.0, 6.0])]);
    assert_eq!(counts(&signals), [6.0, 0.0, 0.0, 6.0]);
}

#[test]
fn token_counts_end_a_country_unless_the_manifest_vouches_for_them() {
    let mut source = admissions(0, &[vec![500.0; 30], vec![8.0; 20]].concat());
    let (signals, findings) = clean(&[source.clone()]);
    assert_eq!(signals.timeline.last(), week(29).last());
    assert_eq!(caveats(&findings), [CaveatKind::Collapse]);
    assert_eq!(findings.repairs[0].amount, Some(160.0));
    source.keep_low_counts = true;
    assert_eq!(clean(&[source]).0.timeline.last(), week(49).last());
}

#[test]
fn token_counts_after_a_silence_and_endless_zeros_are_collapses() {
    let decline = vec![100.0, 50.0, 25.0, 15.0, 15.0];
    let mut returning = admissions(0, &[vec![200.0; 22], decline, vec![10.0; 23]].concat());
    returning.totals.drain(27..40);
    assert_eq!(clean(&[returning]).0.timeline.last(), week(26).last());
    let zeros = admissions(0, &[vec![4.0; 30], vec![0.0; 20]].concat());
    assert_eq!(clean(&[zeros]).0.timeline.last(), week(29).last());
}

#[test]
fn a_real_decline_a_backlog_a_holiday_and_chance_are_no_collapse() {
    let decline = Vec::from_iter((0..20).map(|week| (5000.0 * 0.55_f64.powi(week)).round() + 1.0));
    let backlog = [100.0, 100.0, 100.0, 3000.0, 100.0, 100.0].to_vec();
    let holiday = [100.0, 100.0, 100.0, 10.0, 190.0, 100.0, 100.0, 100.0].to_vec();
    let chance = [25.0, 30.0, 22.0, 7.0, 9.0, 8.0, 6.0].to_vec();
    for values in [decline, backlog, holiday, chance] {
        assert_eq!(counts(&clean(&[admissions(0, &values)]).0), values);
    }
}

#[test]
fn an_incomplete_last_week_is_dropped_with_a_warning_and_no_caveat() {
    let (signals, findings) = clean(&[admissions(0, &[90.0, 80.0, 70.0, 60.0, 3.0])]);
    assert_eq!(signals.timeline.last(), week(3).last());
    assert!(findings.warnings[0].contains("look incomplete"));
    assert_eq!(caveats(&findings), []);
}

#[test]
fn a_collapse_that_another_source_covers_needs_no_warning() {
    let older = admissions(0, &[90.0, 80.0, 70.0, 60.0, 3.0]);
    let (signals, findings) = clean(&[admissions(2, &[70.0, 60.0, 50.0]), older]);
    assert_eq!(counts(&signals), [90.0, 80.0, 70.0, 60.0, 50.0]);
    assert_eq!(findings.warnings, [""; 0]);
}

#[test]
fn admissions_that_dwindle_against_deaths_are_doubted() {
    let dwindling = (0..12).map(|week| 200.0 * 0.75_f64.powi(week));
    let values = Vec::from_iter([200.0; 40].into_iter().chain(dwindling));
    let (_, findings) = clean(&[admissions(0, &values), deaths(&[20.0; 52])]);
    assert_eq!(caveats(&findings), [CaveatKind::Doubt]);
}

#[test]
fn a_series_that_ends_on_few_counts_says_so() {
    let (_, findings) = clean(&[admissions(0, &[3.0; 20])]);
    assert!(findings.caveats[0].text.contains("hold 24 admissions"));
}

#[test]
fn deaths_carry_a_country_on_only_if_they_run_over_four_weeks_longer() {
    let end = |weeks| {
        let (signals, _) = clean(&[admissions(0, &[100.0; 30]), deaths(&vec![10.0; weeks])]);
        (signals.timeline.last(), signals.ends_on)
    };
    assert_eq!(end(34), (week(29).last(), Admissions));
    assert_eq!(end(35), (week(34).last(), Deaths));
}

#[test]
fn a_limit_that_trims_two_late_weeks_is_no_collapse() {
    let mut source = admissions(0, &[100.0; 22]);
    source.limits = vec![Limit::new(vec![days(0, 139)], "They are incomplete.")];
    let (signals, findings) = clean(&[source]);
    assert_eq!(signals.timeline.last(), week(19).last());
    assert_eq!(caveats(&findings), []);
}

#[test]
fn a_limit_ends_the_country_with_its_reason_whatever_the_analysis_s_last_day() {
    let mut source = admissions(0, &[100.0; 40]);
    source.limits = vec![Limit::new(vec![days(0, 143)], "Hospitals stopped testing.")];
    let (signals, findings) = clean_until(&[source.clone()], 200);
    assert_eq!(signals.timeline.last(), week(19).last());
    assert!(
        findings.caveats[0]
            .text
            .ends_with("2020-05-24. Hospitals stopped testing.")
    );
    let (later, later_findings) = clean(&[source]);
    assert_eq!((later, later_findings.caveats), (signals, findings.caveats));
}

#[test]
fn a_few_zeros_after_small_counts_are_cut_if_chance_cannot_give_them() {
    let weeks_used = |before: &[f64], zeros: usize| {
        let source = admissions(0, &[&[12.0; 30], before, &vec![0.0; zeros][..]].concat());
        counts(&clean(&[source]).0).len() - 30 - before.len()
    };
    assert_eq!(weeks_used(&[], 5), 0);
    assert_eq!(weeks_used(&[6.0, 3.0, 1.0], 5), 5);
}

#[test]
fn a_source_without_a_unit_is_used_only_where_it_can_be_given_one() {
    let wastewater = |first_week, values: &[f64]| {
        let name = format!("from {first_week}");
        SignalSource::new(
            name,
            crate::waning::SignalKind::Wastewater,
            weekly(first_week, values),
        )
    };
    let (signals, findings) = clean(&[
        admissions(0, &[100.0; 40]),
        wastewater(20, &[0.002; 40]),
        wastewater(50, &[5e9; 20]),
        wastewater(80, &[7.0; 20]),
    ]);
    assert_eq!(signals.signals[1].leads, [days(280, 489)]);
    assert_close(signals.signals[1].observed[49].count, 0.002);
    assert!(findings.warnings[0].contains("`from 80`") && findings.warnings.len() == 1);
}

#[test]
fn wastewater_ends_where_it_changes_tenfold_for_good() {
    let last_week_used = |later: &[f64]| {
        // The first values are in another unit too, but long before the counts end.
        let values = weekly(0, &[&[1e6; 5], &[50.0; 55][..], later].concat());
        let source = SignalSource::new("sewage", crate::waning::SignalKind::Wastewater, values);
        let (signals, findings) = clean(&[admissions(0, &[100.0; 40]), source]);
        assert_eq!(signals.signals[1].observed[0].period, week(5));
        (signals.timeline.days() / 7, findings.warnings.len())
    };
    assert_eq!(last_week_used(&[20.0, 8.0, 3.0, 1.0]), (64, 0));
    assert_eq!(last_week_used(&[1.0, 50.0, 50.0]), (63, 0));
    assert_eq!(last_week_used(&[1.0]), (60, 1));
    assert_eq!(last_week_used(&[5e4; 9]), (60, 1));
}

#[test]
fn a_source_that_resumes_is_used_again_if_its_counts_are_credible() {
    let after = |later: &[f64], least_weekly_count: Option<f64>| {
        let mut source = admissions(0, &[&[300.0; 30], &[2.0; 20][..], later].concat());
        source.limits = vec![Limit::new(vec![days(0, 209)], "It stopped.")];
        source.resumes = least_weekly_count.map(|it| signals::Resumption::new(day(350), it));
        source.is_live = true;
        let (signals, findings) = clean(&[source]);
        (signals.timeline.days() / 7, findings.warnings.concat())
    };
    let wave = [30.0, 60.0, 90.0, 80.0];
    assert_eq!(after(&wave, Some(0.0)), (54, String::new()));
    // A wave that passes the least count is kept with its fall.
    assert_eq!(after(&wave, Some(85.0)), (54, String::new()));
    assert!(
        after(&[], Some(0.0))
            .1
            .contains("`sources.from 0.resumes.from` earlier")
    );
    for (later, least, advice) in [
        (
            &wave,
            None,
            "set the country's `sources.from 0.resumes.from`",
        ),
        (&wave, Some(100.0), "lower the country's"),
        (&[3.0; 4], Some(0.0), "keep_low_counts"),
    ] {
        let (weeks, warning) = after(later, least);
        assert!(weeks == 30 && warning.contains(advice), "{warning}");
    }
}
