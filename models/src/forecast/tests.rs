use super::made_up::{Epidemic, week_end};
use super::*;
use crate::calendar::{Timeline, add_days};
use crate::series::Total;

fn forecasts(releases: &[Release]) -> Vec<Forecast> {
    each_release(releases, &Settings::default())
}

fn newest(releases: &[Release]) -> Forecast {
    forecasts(releases).pop().unwrap()
}

fn place(name: &str, newest: usize, counts: impl IntoIterator<Item = f64>) -> Place {
    Place::new(name, Weeks::until(week_end(newest), counts).unwrap())
}

fn with(release: &Release, extra: Place) -> Release {
    Release::new(release.date(), [release.places(), &[extra]].concat())
}

/// A period that starts `first` days after the end of week 0.
fn period(first: i32, days: i32) -> Timeline {
    let first = add_days(week_end(0), first);
    Timeline::new(first, add_days(first, days - 1)).unwrap()
}

#[test]
fn late_reports_are_learned_from_earlier_releases() {
    let epidemic = Epidemic::new(6, 80);
    let forecast = newest(&epidemic.releases(30));
    assert_eq!(forecast.learned_from, RELEASES_USED - 1);
    for (outlook, counts) in forecast.places.iter().zip(&epidemic.counts) {
        for (nowcast, truth) in outlook.recent.iter().rev().zip(counts.iter().rev()) {
            let band = nowcast.quantiles().band_95();
            assert!((band.median / truth - 1.0).abs() < 0.04, "{band:?} {truth}");
            assert!((band.lower..=band.upper).contains(truth));
        }
    }
    let alone = newest(&epidemic.releases(1));
    let last = alone.places[0].recent.last().unwrap();
    assert_eq!(alone.learned_from, 0);
    assert_eq!(last.quantiles().median(), last.reported);
}

#[test]
fn forecasts_beat_the_flat_baseline_and_their_bands_hold() {
    let releases = Epidemic::new(12, 120).releases(70);
    let mut all = Score::default();
    for own in score(&releases, &forecasts(&releases)).values() {
        // The weeks of the last four releases have not settled.
        assert_eq!([own[0].forecasts, own[3].forecasts], [65, 62]);
        own[..4].iter().for_each(|&score| all += score);
    }
    let share = |held| held as f64 / all.forecasts as f64;
    assert!(all.wis < 0.6 * all.baseline_wis, "{all:?}");
    assert!((0.4..0.65).contains(&share(all.held_50)), "{all:?}");
    assert!((0.92..1.0).contains(&share(all.held_95)), "{all:?}");
}

#[test]
fn changing_a_later_release_changes_no_earlier_forecast() {
    let mut releases = Epidemic::new(5, 70).releases(30);
    let before = forecasts(&releases);
    // It ends in the same week as the one before it, has other counts, and adds a place.
    let changed = ["a new place", "place 0001"].map(|name| place(name, 59, [900.0; 60]));
    releases[20] = Release::new(releases[20].date(), changed.into());
    let after = forecasts(&releases);
    assert_eq!(after[..20], before[..20]);
    assert_eq!(forecasts(&releases[..20]), before[..20]);
    assert_ne!(after[23], before[23]);
}

#[test]
fn of_releases_that_end_in_one_week_the_last_teaches() {
    let mut releases = Epidemic::new(3, 60).releases(12);
    let expected = newest(&releases);
    let draft = vec![place("place 0000", 52, [1.0; 53])];
    releases.insert(4, Release::new(week_end(52), draft));
    assert_eq!(newest(&releases), expected);
}

#[test]
fn a_total_is_forecast_and_changes_no_other_place() {
    let epidemic = Epidemic::new(4, 70);
    let with_total = (50..70).map(|week| {
        let mut sums = vec![0.0; week + 1];
        for part in 0..4 {
            (sums.iter_mut().zip(epidemic.reported(part, week))).for_each(|(sum, it)| *sum += it);
        }
        let mut total = place("whole", week, sums);
        total.is_total = true;
        with(&epidemic.release(week), total)
    });
    let mut forecast = newest(&Vec::from_iter(with_total));
    let total = forecast.places.pop().unwrap();
    assert_eq!(forecast, newest(&epidemic.releases(20)));
    let next = |outlook: &Outlook| outlook.ahead[0].quantiles().median();
    let parts: f64 = forecast.places.iter().map(next).sum();
    assert!((next(&total) / parts - 1.0).abs() < 0.1);
}

#[test]
fn the_chance_of_a_rise_follows_the_trend_and_agrees_with_the_quantiles() {
    let chance = |growth: f64| {
        let counts = (0..30).map(|week| (500.0 * growth.powi(week - 29)).round());
        let forecast = newest(&[Release::new(week_end(30), vec![place("a", 29, counts)])]);
        let (outlook, level) = (&forecast.places[0], 250.0 * (1.0 + 1.0 / growth));
        let chance = outlook.chance_of_rise(&outlook.ahead[2]);
        let quantiles = LEVELS.iter().zip(outlook.ahead[2].quantiles().0);
        for (probability, value) in quantiles.filter(|(_, value)| (value - level).abs() > 1.0) {
            assert_eq!(value > level, *probability > 1.0 - chance);
        }
        chance
    };
    assert!(chance(1.15) > 0.6 && chance(0.87) < 0.4);
    assert!((chance(1.0) - 0.5).abs() < 0.01);
}

#[test]
fn a_collapsed_week_does_not_make_a_rise_look_likely() {
    let counts = (0..30).map(|week| if week == 29 { 3.0 } else { 500.0 });
    let forecast = newest(&[Release::new(week_end(30), vec![place("a", 29, counts)])]);
    let outlook = &forecast.places[0];
    assert!(outlook.has_collapsed());
    assert!((0.2..0.55).contains(&outlook.chance_of_rise(&outlook.ahead[2])));
}

#[test]
fn a_place_that_lags_is_forecast_for_the_same_weeks_unless_it_is_silent_or_short() {
    let places = vec![
        place("lagging", 57, [100.0; 40]),
        place("live", 60, [100.0; 40]),
        place("short", 60, [100.0; FEWEST_WEEKS - 1]),
        place("silent", 60 - SILENT_WEEKS, [100.0; 30]),
    ];
    let forecast = newest(&[Release::new(week_end(61), places)]);
    let [lagging, live] = &forecast.places[..] else {
        panic!("{forecast:?}");
    };
    assert_eq!(
        [lagging, live].map(|it| it.ahead[0].date),
        [week_end(61); 2]
    );
    let [lagging, live] = [lagging, live].map(|it| it.ahead[0].quantiles().band_95());
    assert_eq!([lagging.median, live.median], [100.0; 2]);
    assert!(lagging.upper > live.upper);
}

#[test]
fn zeros_gaps_and_huge_counts_give_finite_quantiles_in_order() {
    let odd = [0.0, f64::NAN, 1e12, 0.0, 0.25, f64::NAN, 0.0, 3.0];
    let release = |week: usize| {
        let places = vec![
            place(
                "odd",
                week,
                (0..=week).map(|it| odd[(it * week) % 7 + it % 2]),
            ),
            place("zeros", week, vec![0.0; week + 1]),
        ];
        Release::new(week_end(week), places)
    };
    for forecast in forecasts(&Vec::from_iter((10..40).map(release))) {
        for outlook in &forecast.places {
            let ahead = outlook.ahead.iter().map(Prediction::quantiles);
            for Quantiles(values) in ahead.chain(outlook.recent.iter().map(Nowcast::quantiles)) {
                assert!(values[0] >= 0.0 && values.is_sorted() && values[22].is_finite());
            }
        }
    }
}

#[test]
fn days_are_added_up_to_whole_weeks_back_from_the_last() {
    let days = (0..24).filter(|&day| day != 12);
    let weeks = Weeks::of(days.map(|day| Total::new(period(day, 1), f64::from(day)))).unwrap();
    let expected = [(period(23, 1).last(), 140.0), (period(9, 1).last(), 42.0)];
    assert_eq!(Vec::from_iter(weeks.reported()), expected);

    let with_weekend = [(0, 3), (3, 1), (4, 1), (5, 1), (6, 1)];
    let weeks = Weeks::of(with_weekend.map(|(first, days)| Total::new(period(first, days), 2.0)));
    assert_eq!(weeks.unwrap().of_age(0), Some(10.0));
    assert!(Weeks::of([period(0, 30), period(30, 31)].map(|it| Total::new(it, 5.0))).is_none());
}

#[test]
fn daily_releases_are_compared_over_the_same_days() {
    // The last three days are always half reported, whichever weekday a release ends on.
    let release = |last: i32| {
        let count = |day| if last - day < 3 { 500.0 } else { 1000.0 };
        let weeks =
            Weeks::of((0..=last).map(|day| Total::new(period(day, 1), count(day)))).unwrap();
        Release::new(weeks.last(), vec![Place::new("a", weeks)])
    };
    let forecast = newest(&Vec::from_iter((100..180).step_by(5).map(release)));
    let last = forecast.places[0].recent.last().unwrap();
    assert_eq!([last.reported, last.quantiles().median()], [5500.0, 7000.0]);
}

#[test]
fn the_score_of_a_point_forecast_is_its_distance_from_the_truth() {
    assert!((Quantiles([10.0; 23]).wis(14.0) - 4.0).abs() < 1e-12);
    let spread = Quantiles(LEVELS.map(|level| 100.0 * level));
    assert!(spread.wis(50.0) < spread.wis(90.0) && spread.wis(120.0) < 70.0);
}

#[test]
fn a_fit_is_given_the_shortfall_and_its_doubt_once_enough_releases_show_it() {
    let epidemic = Epidemic::new(3, 60);
    let late = |releases| LateReports::of_last(&epidemic.releases(releases))["place 0001"].clone();
    let (week, day, old) = (
        period(7 * 58 + 1, 7),
        period(7 * 59, 1),
        period(7 * 50 + 1, 7),
    );
    let known = late(FEWEST_RELEASES + 2);
    let corrected = known.corrected(week, 600.0);
    assert!((corrected - 1000.0).abs() < 20.0);
    assert!((7.0 * known.corrected(day, 600.0 / 7.0) - corrected).abs() < 1e-9);
    assert!(known.doubt(day) > known.doubt(week) && known.doubt(week) > 0.0);
    assert_eq!(
        [known.corrected(old, 600.0), known.doubt(old)],
        [600.0, 0.0]
    );

    let unknown = late(FEWEST_RELEASES + 1);
    assert!(known.are_known() && !unknown.are_known());
    assert_eq!(
        [unknown.corrected(week, 600.0), unknown.doubt(week)],
        [600.0, 0.0]
    );
}

#[test]
fn a_sudden_fall_is_doubted_although_its_place_has_never_revised_a_count() {
    let doubt = |newest: f64| {
        let release = |week: usize| {
            let last = if week == 40 { newest } else { 100.0 };
            let counts = std::iter::repeat_n(100.0, week).chain([last]);
            Release::new(week_end(week), vec![place("a", week, counts)])
        };
        let late = LateReports::of_last(&Vec::from_iter((30..=40).map(release)));
        late["a"].doubt(period(7 * 39 + 1, 7))
    };
    assert!(doubt(100.0) < 0.01 && doubt(15.0) > 2.0);
    assert_eq!([doubt(70.0), doubt(500.0)], [doubt(100.0); 2]);
}
