//! Counts by week or month, running totals, batches, gaps and corrections.

use super::*;

#[test]
fn weeks_give_the_same_result_however_they_are_dated() {
    let weekly = |header, label: fn(i32) -> String| {
        with_file(header, |day| {
            (day % 7 == 0).then(|| format!("{},{}", label(day), total(day..day + 7)))
        })
    };
    let ending = weekly("date,count", |day| on(day + 6).to_string());
    spline(&ending, "")
        .exits(1)
        .says(&["7 or more days apart", "week-ending"]);
    let expected = assert_true_curve(spline(&ending, "--set period=week-ending"), 0.02).stdout;
    let first = on_day(&rows(&expected), 0).number("count");
    assert!((7.0 * first - total(0..7)).abs() < 1e-6);

    let starting = weekly("date,count", |day| on(day).to_string());
    let named = weekly("week,n", |day| format!("2023-W{:02}", day / 7 + 1));
    let numbered = weekly("y,w,count", |day| format!("2023,{}", day / 7 + 1));
    let moving = with_file("date,count", |day| {
        (day >= 6).then(|| format!("{},{}", on(day), total(day - 6..day + 1)))
    });
    let running = with_file("date,count", |day| {
        (day % 7 == 6).then(|| format!("{},{}", on(day), total(0..day + 1)))
    });
    for (project, flags) in [
        (starting, "--set period=week-starting"),
        (named, "--set date_column=week --set value_column=n"),
        (numbered, "--set year_column=y --set week_column=w"),
        (moving, "--set rolling_days=7"),
        (running, "--set cumulative=true"),
    ] {
        assert_eq!(spline(&project, flags).exits(0).stdout, expected, "{flags}");
    }

    let by_ride =
        ending.flow("deconvolve in.csv --delay-mean 10 --delay-sd 2 --set period=week-ending");
    assert_true_curve(by_ride, 0.15).says(&["spread evenly", "--method spline"]);
}

#[test]
fn months_give_the_curve() {
    let project = with_file("date,count", |day| {
        let (first, days) = (on(day), i32::from(on(day).days_in_month()));
        (first.day() == 1)
            .then(|| format!("{},{}", first.strftime("%Y-%m"), total(day..day + days)))
    });
    assert_true_curve(spline(&project, "--set period=month"), 0.06);
}

#[test]
fn running_totals_are_recognised_by_either_method() {
    let (running, plain) = (with_counts(|day| total(0..day + 1)), with_counts(count));
    for method in ["ride", "spline"] {
        let command = format!("deconvolve in.csv --method {method}");
        (running.flow(&command).exits(1)).says(&["in.csv", "running totals", "`cumulative`"]);
        let declared = format!("{command} --set cumulative=true");
        assert_eq!(running.ok(&declared).stdout, plain.ok(&command).stdout);
        plain
            .flow(&declared)
            .exits(1)
            .says(&["unlike running totals"]);
    }
    let late = with_counts(|day| 50_000.0 + total(0..day + 1));
    assert_true_curve(spline(&late, "--set cumulative=true"), 0.02).says(&["first total"]);

    let growing = with_counts(|day| (20.0 * (0.02 * f64::from(day)).exp()).round());
    spline(&growing, "").exits(0).says(&["running totals"]);
    assert_eq!(spline(&growing, "--set cumulative=false").stderr, "");
}

#[test]
fn weekly_totals_padded_with_zeros_are_recognised() {
    let project = with_counts(|day| {
        if day % 7 == 3 {
            total(day - 6..day + 1)
        } else {
            0.0
        }
    });
    assert_true_curve(spline(&project, ""), 0.02).says(&["padded with zeros", "not yet reported"]);
    assert_true_curve(project.flow(RIDE), 0.15).says(&["padded with zeros", "--method spline"]);
    let as_given = project.ok(&format!("{RIDE} --set period=day"));
    as_given.says(&["in batches", "--method spline"]);
}

/// Whether a report comes on a day.
type Schedule = fn(i32) -> bool;

const SCHEDULES: [Schedule; 5] = [
    |day| day % 7 < 5,
    |day| [0, 2, 4].contains(&(day % 7)),
    |day| day % 14 == 13,
    |day| day < 140 || day % 7 == 6,
    |day| day % 7 == [2, 4, 3][day as usize / 7 % 3],
];

/// All counts since the report before, if there is a report on `day`.
fn report(schedule: Schedule, day: i32) -> Option<f64> {
    let before = (0..day).rfind(|&earlier| schedule(earlier)).unwrap_or(-1);
    schedule(day).then(|| total(before + 1..day + 1))
}

#[test]
fn reports_on_any_schedule_give_the_curve() {
    for schedule in SCHEDULES {
        let padded = with_counts(|day| report(schedule, day).unwrap_or(0.0));
        let outcome = assert_true_curve(spline(&padded, ""), 0.03);
        assert!(!outcome.stderr.contains("incomplete"), "{}", outcome.stderr);
    }
}

#[test]
fn a_total_after_days_without_rows_is_not_taken_for_one_day() {
    for schedule in [0, 1, 3, 4].map(|number| SCHEDULES[number]) {
        let project = with_file("date,count", |day| {
            report(schedule, day).map(|total| format!("{},{total}", on(day)))
        });
        (spline(&project, "").exits(1)).says(&["totals of several days", "`absent`"]);
        assert_true_curve(spline(&project, "--set absent=zero"), 0.03);
    }
    let lost_weekends = with_file("date,count", |day| {
        (day % 7 < 5).then(|| format!("{},{}", on(day), count(day)))
    });
    assert_true_curve(spline(&lost_weekends, ""), 0.02);
}

#[test]
fn ride_spreads_a_last_batch_over_its_week() {
    let project = with_counts(|day| report(|day| day % 7 == 6, day).unwrap_or(0.0));
    let last = |project: &Project| rows(&project.ok(RIDE).stdout)[279].number("incidence");
    let ratio = last(&project) / last(&with_counts(count));
    assert!((ratio - 1.0).abs() < 0.2, "{ratio}");
}

#[test]
fn a_running_total_may_dip_by_mistake_or_start_again() {
    let dipping = with_counts(|day| if day == 130 { 0.0 } else { total(0..day + 1) });
    assert_true_curve(spline(&dipping, "--set cumulative=true"), 0.03);
    let mistyped = with_counts(|day| total(0..day + 1) * if day == 130 { 10.0 } else { 1.0 });
    assert_true_curve(spline(&mistyped, "--set cumulative=true"), 0.03);
    let seasonal = with_counts(|day| total(day / 100 * 100..day + 1));
    assert_true_curve(spline(&seasonal, "--set cumulative=true"), 0.02)
        .says(&["starts again on 2023-04-12"]);
    let coded = with_counts(|day| if day == 130 { -99_999.0 } else { count(day) });
    assert_true_curve(spline(&coded, ""), 0.02).says(&["would undo most"]);
}

#[test]
fn small_running_totals_are_noticed_and_a_straight_rise_is_not_refused() {
    let few = with_counts(|day| f64::from((day / 50).min(2)));
    spline(&few, "").exits(0).says(&["running totals"]);
    let late = with_counts(|day| f64::from((day - 200).clamp(0, 30)));
    spline(&late, "").exits(1).says(&["running totals"]);
    let rising = with_counts(|day| f64::from(10 + day));
    spline(&rising, "").exits(0).says(&["running totals"]);
}

#[test]
fn an_end_of_reporting_is_not_taken_quietly_for_the_end_of_the_epidemic() {
    let project = with_counts(|day| if day < 240 { count(day) } else { 0.0 });
    (spline(&project, "").exits(0)).says(&["drop suddenly to 0", "--drop-last 40 "]);
    let outcome = assert_true_curve(spline(&project, "--drop-last 40"), 0.03);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn zeros_after_small_counts_are_judged_by_what_was_due() {
    let weekly = |count: fn(i32) -> i32| {
        let project = with_file("date,count", |day| {
            (day % 7 == 6).then(|| format!("{},{}", on(day), count(day / 7)))
        });
        spline(&project, "--set period=week-ending").exits(0)
    };
    weekly(|week| if week < 26 { 1 + week % 3 } else { 0 }).says(&["were due", "--drop-last 98 "]);
    let fading = weekly(|week| 4000 >> (week / 2));
    assert!(!fading.stderr.contains("were due"), "{}", fading.stderr);
}

#[test]
fn a_line_list_is_counted_by_day() {
    let deaths = |day: i32| (count(day) / 50.0).floor();
    let list = with_file("date,id", |day| {
        let rows = (0..deaths(day) as i32).map(|id| format!("{},{day}-{id}", on(day)));
        (deaths(day) > 0.0).then(|| Vec::from_iter(rows).join("\n"))
    });
    let rows = rows(&spline(&list, "--set count_rows=true").exits(0).stdout);
    let counted: f64 = rows.iter().map(|row| row.number("count")).sum();
    assert_eq!(counted, (0..DAYS).map(deaths).sum::<f64>());
}

#[test]
fn a_moving_sum_is_not_taken_quietly_for_daily_counts() {
    let noisy = |day: i32| count(day) + f64::from(day.pow(3).rem_euclid(1009) % 41 - 20);
    assert!(!spline(&with_counts(noisy), "").stderr.contains("rolling"));
    let project = with_counts(|day| (day - 6..=day).map(noisy).sum());
    spline(&project, "").exits(0).says(&["`rolling_days` to 7"]);
    assert_true_curve(spline(&project, "--set rolling_days=7"), 0.1);
}

#[test]
fn missing_days_are_unknown_unless_they_are_declared_zero() {
    let project = with_file("date,count", |day| match day {
        90..95 => None,
        95..100 => Some(format!("{},", on(day))),
        _ => Some(format!("{},{}", on(day), count(day))),
    });
    let outcome = assert_true_curve(spline(&project, ""), 0.02).says(&["first on 2023-04-02: 10"]);
    assert_eq!(on_day(&rows(&outcome.stdout), 92).text("count"), "");
    assert_true_curve(
        project.flow("deconvolve in.csv --delay-mean 10 --delay-sd 2"),
        0.15,
    );

    let zeros = with_counts(|day| {
        if (90..100).contains(&day) {
            0.0
        } else {
            count(day)
        }
    });
    let declared = spline(&project, "--set absent=zero --set blank=zero");
    assert_eq!(declared.exits(0).stdout, spline(&zeros, "").stdout);
}

#[test]
fn only_the_spline_crosses_a_long_gap() {
    let project = with_file("date,count", |day| {
        (!(110..160).contains(&day)).then(|| format!("{},{}", on(day), count(day)))
    });
    assert_true_curve(spline(&project, ""), 0.03).says(&["50 days from 2023-04-22"]);
    project
        .flow("deconvolve in.csv")
        .exits(1)
        .says(&["50 days", "--method spline"]);
}

#[test]
fn a_negative_count_takes_back_the_mistake_before_it() {
    let project = with_counts(|day| match day {
        94 => count(day) + 5000.0,
        95 => count(day) - 5000.0,
        _ => count(day),
    });
    assert_true_curve(spline(&project, ""), 0.1).says(&["negative counts", "2023-04-07"]);
}

#[test]
fn incomplete_last_days_are_warned_of_and_can_be_dropped() {
    let project = with_counts(|day| (count(day) * (f64::from(DAYS - day) / 6.0).min(1.0)).round());
    for method in ["ride", "spline"] {
        let outcome = project.ok(&format!("deconvolve in.csv --method {method}"));
        outcome.says(&["look incomplete", "--drop-last "]);
    }
    let outcome = spline(&project, "--drop-last 5").exits(0);
    let rows = rows(&outcome.stdout);
    assert_eq!((rows.len(), outcome.stderr.as_str()), (275, ""));
    assert!((rows[274].number("incidence") / infections(274) - 1.0).abs() < 0.2);
    spline(&project, "--drop-last 280")
        .exits(1)
        .says(&["no count is left"]);
}

#[test]
fn half_a_year_of_zeros_after_one_count_a_week_is_doubted() {
    let project = super::with_file("date,count", |day| {
        let count = u8::from(day < 100 && day % 5 < 4);
        (day < 130).then(|| format!("{},{count}", super::on(7 * day)))
    });
    let outcome = super::spline(&project, "--set period=week-ending");
    outcome.exits(0).says(&["drop suddenly to 0 for 217 days"]);
}
