//! The forms in which counts come.

use super::*;

/// The last release alone, of one place.
fn one_series(lines: impl Fn(Date, f64) -> Option<String>) -> Project {
    with_file("date,count", |count| {
        let is_kept = count.as_of == released(NEWEST) && count.place == 2;
        lines(count.date, count.value).filter(|_| is_kept)
    })
}

fn plain(date: Date, value: f64) -> Option<String> {
    Some(format!("{date},{value}"))
}

/// A week's count, dealt out over its days.
fn days(end: Date, count: f64) -> impl Iterator<Item = (Date, f64)> {
    (0..7).map(move |day| {
        (
            add_days(end, day - 6),
            ((count + f64::from(day)) / 7.0).floor(),
        )
    })
}

#[test]
fn without_releases_nothing_is_corrected_and_a_warning_says_so() {
    let project = one_series(plain);
    let outcome = forecast(&project, "").exits(0);
    let rows = rows(&outcome.says(&["late reports are not allowed for"]).stdout);
    let newest = find(&rows, &[("horizon", "0")]);
    assert_eq!(
        [newest.text("kind"), newest.text("median")],
        ["reported", ""]
    );
    forecast(&project, "--score").exits(1).says(&["as_of"]);
    forecast(&project, "--as-of 2024-01-01")
        .exits(1)
        .says(&["no column of releases"]);
}

#[test]
fn daily_counts_give_what_their_weeks_give() {
    let daily = with_file(HEADER, |count| {
        let day = |(date, value)| {
            Count {
                date,
                value,
                ..*count
            }
            .line()
        };
        Some(Vec::from_iter(days(count.date, count.value).map(day)).join("\n"))
    });
    assert_eq!(table(&daily, ""), table(&with_releases(), ""));

    // A hub's weeks end on its own weekday, so the days after that are left out.
    let rows = table(&daily, "--hubverse hub --hub us");
    let saturday = add_days(week_end(NEWEST), -1).to_string();
    assert_eq!(
        find(&rows, &[("location", "CZ"), ("horizon", "0")]).text("date"),
        saturday
    );
}

#[test]
fn a_total_of_the_other_places_is_forecast_and_changes_none_of_them() {
    let epidemic = epidemic();
    let with_total = with_file(HEADER, |count| {
        let week = |date| {
            (0..=NEWEST)
                .position(|week| week_end(week) == date)
                .unwrap()
        };
        let (newest, week) = (week(add_days(count.as_of, -5)), week(count.date));
        let parts = (0..PLACES.len()).filter_map(|it| epidemic.reported(it, newest).nth(week));
        let total = format!(
            "\n{},Union,{},{}",
            count.as_of,
            count.date,
            parts.sum::<f64>()
        );
        Some(count.line() + if count.place == 0 { &total } else { "" })
    });
    let (rows, without) = (table(&with_total, ""), with_releases());
    assert_eq!(rows[..24], table(&without, ""));
    assert_eq!(rows[31].text("location"), "Union");
    assert_eq!(table(&with_total, "--score"), table(&without, "--score"));
}

#[test]
fn a_series_that_is_short_or_monthly_or_of_rates_gets_a_clear_message() {
    let from =
        |week| one_series(|date, value| plain(date, value).filter(|_| date >= week_end(week)));
    forecast(&from(NEWEST - 2), "")
        .exits(1)
        .says(&["in.csv", "too short", "has 3"]);
    forecast(&from(NEWEST - 7), "").exits(0).says(&["is short"]);

    let shares = one_series(|date, value| plain(date, value / 1000.0));
    forecast(&shares, "")
        .exits(1)
        .says(&["in.csv", "rates", "--set scale"]);
    let medians = |rows: Vec<Row>| Vec::from_iter(rows[4..].iter().map(|it| it.number("median")));
    let scaled = medians(table(&shares, "--set scale=1000"));
    assert_eq!(scaled, medians(table(&one_series(plain), "")));
    let rates = one_series(|date, value| plain(date, value / 7.3));
    forecast(&rates, "")
        .exits(0)
        .says(&["not whole numbers", "rates"]);

    let monthly =
        one_series(|date, value| plain(date.first_of_month(), value).filter(|_| date.day() <= 7));
    forecast(&monthly, "--set period=month")
        .exits(1)
        .says(&["in.csv", "whole week"]);
}

#[test]
fn a_place_that_has_stopped_is_named_and_the_others_are_forecast() {
    let project = with_file(HEADER, |count| {
        (count.place > 0 || count.date < week_end(30)).then(|| count.line())
    });
    let outcome = forecast(&project, "").exits(0);
    let rows = rows(
        &outcome
            .says(&["CZ: nothing is reported for 28 weeks"])
            .stdout,
    );
    assert_eq!(rows.len(), 16);
}

#[test]
fn a_place_with_a_bad_cell_fails_alone_and_not_before_that_release() {
    let project = with_file(HEADER, |count| {
        let is_bad =
            count.place == 0 && count.as_of == released(NEWEST) && count.date == week_end(9);
        Some(count.line() + if is_bad { "x" } else { "" })
    });
    let outcome = forecast(&project, "").exits(1).says(&["CZ: in.csv, line"]);
    assert_eq!(rows(&outcome.stdout).len(), 16);
    let before = format!("--as-of {}", released(NEWEST - 1));
    assert_eq!(table(&project, &before), table(&with_releases(), &before));
}

#[test]
fn places_that_publish_on_different_days_are_forecast_together() {
    let staggered = with_file(HEADER, |count| {
        let as_of = add_days(count.as_of, -(count.place as i32));
        Some(Count { as_of, ..*count }.line())
    });
    let outcome = forecast(&staggered, "").exits(0);
    let outcome = outcome.says(&["Greece, PT: the last release has no counts"]);
    assert_eq!(rows(&outcome.stdout), table(&with_releases(), ""));
}

#[test]
fn weeks_after_their_release_are_left_out() {
    let padded = with_file(HEADER, |count| {
        let mut lines = count.line();
        if add_days(count.date, 5) == count.as_of {
            let (date, value) = (add_days(count.date, 14), 0.0);
            lines = format!(
                "{lines}\n{}",
                Count {
                    date,
                    value,
                    ..*count
                }
                .line()
            );
        }
        Some(lines)
    });
    let outcome = forecast(&padded, "").exits(0);
    let outcome = outcome.says(&["lie after their release"]);
    assert_eq!(rows(&outcome.stdout), table(&with_releases(), ""));
}

#[test]
fn missing_weeks_are_warned_of_until_a_setting_says_what_they_mean() {
    let project = one_series(|date, value| plain(date, value).filter(|_| date != week_end(50)));
    forecast(&project, "")
        .exits(0)
        .says(&["lack a count", "`absent`"]);
    let outcome = forecast(&project, "--set absent=missing").exits(0);
    assert!(!outcome.stderr.contains("lack a count"));
}

#[test]
fn one_place_s_empty_report_does_not_pull_the_forecasts_down() {
    let project = with_file(HEADER, |count| {
        let is_empty = count.place == 1 && count.date == week_end(NEWEST);
        let value = if is_empty { 0.0 } else { count.value };
        Some(Count { value, ..*count }.line())
    });
    let outcome = forecast(&project, "").exits(0);
    let outcome = outcome.says(&["Greece: one of the last two counts"]);
    let (found, whole) = (rows(&outcome.stdout), table(&with_releases(), ""));
    for place in PLACES {
        let next =
            |rows: &[Row]| find(rows, &[("location", place), ("horizon", "1")]).number("median");
        let ratio = next(&found) / next(&whole);
        assert!((0.8..1.25).contains(&ratio), "{place}: {ratio}");
    }
}
