use super::*;
use crate::waning::Surveyed;
use crate::waning::inputs::omicron::{self, Sequenced};
use crate::waning::inputs::surveys::{self, Antibodies, Measure, Published};
use crate::waning::inputs::{daily_cases, from_running_totals};

/// Omicron's true share passes a half on day 143, and 95% on day 158.
fn true_share(day: i32) -> f64 {
    1.0 / (1.0 + (-0.2 * f64::from(day - 143)).exp())
}

fn sequenced(weeks: std::ops::Range<i32>) -> Vec<Sequenced> {
    let of = |it| {
        let share = true_share(7 * it + 3);
        Sequenced::new(week(it).last(), 1000.0 * (1.0 - share), 1000.0 * share)
    };
    weeks.map(of).collect()
}

fn shares(counts: &[Sequenced], last_day: i32) -> Result<Vec<f64>, String> {
    omicron::share(
        counts,
        day(100),
        days(0, last_day),
        &mut Findings::default(),
    )
    .map_err(|error| error.to_string())
}

#[test]
fn omicron_follows_its_sequences_and_runs_on_to_one_whatever_later_labels_are_called() {
    let mut counts = sequenced(0..30);
    counts[3].omicron = 400.0;
    counts.extend((30..200).map(|it| Sequenced::new(week(it).last(), 1000.0, 0.0)));
    let shares = shares(&counts, 1500).unwrap();
    assert!(shares[..100].iter().all(|&share| share == 0.0));
    for day in [130, 143, 157, 158, 165, 180] {
        assert!((shares[day] - true_share(day as i32)).abs() < 1e-3, "{day}");
    }
    assert!(shares.is_sorted() && shares[158] < 0.96);
    assert!(shares[210..].iter().all(|&share| share == 1.0));
}

#[test]
fn one_week_of_chosen_samples_is_no_takeover() {
    let mut counts = sequenced(0..30);
    counts[19] = Sequenced::new(week(19).last(), 0.0, 12.0);
    let shares = shares(&counts, 400).unwrap();
    assert!((shares[150] - true_share(150)).abs() < 0.02);
    assert!((shares[170] - true_share(170)).abs() < 0.01);
}

#[test]
fn sequences_that_miss_omicron_s_rise_are_refused() {
    assert!(
        shares(&sequenced(30..40), 400)
            .unwrap_err()
            .contains("already taken over")
    );
    assert!(
        shares(&sequenced(0..10), 400)
            .unwrap_err()
            .contains("do not show")
    );
    assert_eq!(shares(&[], 99).unwrap(), [0.0; 100]);
}

#[test]
fn antibodies_count_as_their_kind_and_date_allow() {
    let survey =
        |label: &str, first, measure| Published::new(label, days(first, first + 20), measure, 0.2);
    let published = [
        survey("early spike", 100, Measure::Spike),
        survey("repeat", 100, Measure::Spike),
        survey("late spike", 340, Measure::Spike),
        survey("early nucleocapsid", 700, Measure::Nucleocapsid),
        survey("late nucleocapsid", 1000, Measure::Nucleocapsid),
        survey("too late", 1190, Measure::EverInfected),
    ];
    let mut findings = Findings::default();
    let antibodies = Antibodies::default();
    let found = surveys::usable(
        &published,
        days(0, 1200),
        Some(day(350)),
        antibodies,
        &mut findings,
    );
    let summary = Vec::from_iter(found.iter().map(|it| (it.measure, it.is_floor)));
    let by = |it| Surveyed::EverInfected(day(it));
    assert_eq!(
        summary,
        [(by(96), false), (by(696), false), (by(996), true)]
    );
    assert_eq!(findings.repairs.len(), 3);

    surveys::note_recency(&found, day(1200), &mut findings);
    assert!(
        findings.caveats[0]
            .text
            .starts_with("No survey since December 2021")
    );
}

#[test]
fn a_survey_s_error_comes_from_its_interval_or_else_its_size() {
    let plain = Published::new("a", days(100, 100), Measure::EverInfected, 0.2);
    let sized = Published {
        sample_size: Some(400),
        ..plain.clone()
    };
    let bounded = Published {
        interval: Some([0.1804, 0.2196]),
        ..sized.clone()
    };
    for (survey, error) in [(plain, 0.0), (sized, 0.02), (bounded, 0.01)] {
        let mut findings = Findings::default();
        let found = surveys::usable(
            &[survey],
            days(0, 200),
            None,
            Antibodies::default(),
            &mut findings,
        );
        assert_close(found[0].standard_error, error);
    }
}

#[test]
fn running_totals_become_cases_by_day() {
    let running = from_running_totals(&[(day(0), 900.0), (day(2), 910.0), (day(3), 907.0)]);
    let later = vec![Total::new(days(3, 5), 30.0)];
    let cases = daily_cases(&[running, later], days(0, 4));
    assert_eq!(cases.daily, [0.0, 5.0, 2.0, 0.0, 10.0]);
}
