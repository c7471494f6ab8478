//! `flow deconvolve` on files as they come, and the spline in the paper's analysis.

use std::collections::BTreeSet;

use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::support::{Outcome, Project, Row, find, rows, shared, stages};

const DAYS: i32 = 280;

/// The counts follow infection by 10 days, give or take 2.
const SPLINE: &str = "--method spline --delay-mean 10 --delay-sd 2";

const RIDE: &str = "deconvolve in.csv --delay-mean 10 --delay-sd 2";

/// Day 0 is a Monday.
fn on(day: i32) -> Date {
    date(2023, 1, 2) + day.days()
}

/// Infections peak at 300 on days 40 and 220.
fn infections(day: i32) -> f64 {
    100.0 * 3_f64.powf((f64::from(day - 40) * std::f64::consts::TAU / 180.0).cos())
}

fn count(day: i32) -> f64 {
    infections(day - 10).round()
}

fn total(days: std::ops::Range<i32>) -> f64 {
    days.map(count).sum()
}

/// A project whose `in.csv` has the `header`, and the text that `lines` gives for each day.
fn with_file(header: &str, lines: impl Fn(i32) -> Option<String>) -> Project {
    let project = Project::empty();
    let lines = Vec::from_iter((0..DAYS).filter_map(lines));
    project.write("in.csv", format!("{header}\n{}\n", lines.join("\n")));
    project
}

fn with_counts(count: impl Fn(i32) -> f64) -> Project {
    with_file("date,count", |day| {
        Some(format!("{},{}", on(day), count(day)))
    })
}

fn spline(project: &Project, flags: &str) -> Outcome {
    project.flow(&format!("deconvolve in.csv {SPLINE} {flags}"))
}

fn on_day(rows: &[Row], day: i32) -> &Row {
    find(rows, &[("date", &on(day).to_string())])
}

/// The command succeeded, and its infections are within `tolerance` of the truth on the flanks of
/// both waves, where a shift of a day makes 4%, and at their peaks.
#[track_caller]
fn assert_true_curve(outcome: Outcome, tolerance: f64) -> Outcome {
    let outcome = outcome.exits(0);
    let rows = rows(&outcome.stdout);
    for day in [40, 85, 175, 220] {
        let found = on_day(&rows, day).number("incidence");
        let error = found / infections(day) - 1.0;
        assert!(error.abs() < tolerance, "day {day}: {found}");
    }
    outcome
}

#[test]
fn the_spline_adds_growth_and_r_for_the_generation_time_given() {
    let project = with_counts(count);
    let outcome = assert_true_curve(
        spline(&project, "--generation-mean 3 --generation-sd 1.5"),
        0.02,
    );
    assert_eq!(outcome.stderr, "");
    assert!(outcome.stdout.starts_with(
        "date,count,incidence,lower,upper,growth_rate,growth_rate_lower,growth_rate_upper,\
         reproduction_number,reproduction_number_lower,reproduction_number_upper\n"
    ));
    let rows = rows(&outcome.stdout);
    let (row, growth) = (
        on_day(&rows, 175),
        3_f64.ln() * std::f64::consts::TAU / 180.0,
    );
    // This is Euler and Lotka's R for a gamma time with shape 4 and scale 0.75.
    let reproduction = (1.0 + 0.75 * growth).powi(4);
    for (column, truth) in [
        ("growth_rate", growth),
        ("reproduction_number", reproduction),
    ] {
        assert!((row.number(column) / truth - 1.0).abs() < 0.03, "{row:?}");
        assert!(row.number(&format!("{column}_lower")) < truth, "{row:?}");
        assert!(row.number(&format!("{column}_upper")) > truth, "{row:?}");
    }
}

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

fn with_regions(south: fn(i32) -> String) -> Project {
    with_file("date,Region,count", |day| {
        let (date, north) = (on(day), count(day));
        Some(format!(
            "{date},=North,{north}\n{date},South,{}",
            south(day)
        ))
    })
}

#[test]
fn regions_are_chosen_added_or_fitted_side_by_side() {
    let project = with_regions(|day| (2.0 * count(day)).to_string());
    (spline(&project, "").exits(1)).says(&["line 3", "also on line 2", "--by", "sum_over", "keep"]);
    let alone = |factor: f64| spline(&with_counts(|day| factor * count(day)), "").stdout;
    assert_eq!(
        spline(&project, "--set keep.region=south").stdout,
        alone(2.0)
    );
    assert_eq!(
        spline(&project, "--set exclude.region=['South']").stdout,
        alone(1.0)
    );
    assert_eq!(spline(&project, "--set sum_over=region").stdout, alone(3.0));
    spline(&project, "--set keep.region=East")
        .exits(1)
        .says(&["no row is left"]);

    let both = spline(&project, "--by region").exits(0).stdout;
    assert!(both.starts_with("Region,date,count,") && !both.contains("\n=North"));
    let south = both.lines().filter_map(|line| line.strip_prefix("South,"));
    assert!(south.eq(alone(2.0).lines().skip(1)));
}

#[test]
fn one_bad_series_does_not_lose_the_others() {
    let project = with_regions(|day| if day == 9 { "many" } else { "5" }.to_owned());
    let outcome = spline(&project, "--by region").exits(1);
    let outcome = outcome.says(&["South: in.csv, line 21", "not a number", "1 of 2 series"]);
    let rows = rows(&outcome.stdout);
    assert_eq!(rows.len(), 280);
    assert!((on_day(&rows, 40).number("incidence") / 300.0 - 1.0).abs() < 0.02);
}

#[test]
fn a_sum_that_lacks_a_part_is_not_taken_for_a_dip() {
    let project = with_file("date,sex,count", |day| {
        let line = |sex| format!("{},{sex},{}", on(day), count(day) / 2.0);
        Some(if (90..100).contains(&day) {
            line("f")
        } else {
            line("f") + "\n" + &line("m")
        })
    });
    assert_true_curve(spline(&project, "--set sum_over=sex"), 0.02).says(&["is missing: 10"]);
}

#[test]
fn a_total_of_any_name_is_not_added_to_its_parts() {
    let project = with_file("date,ages,count", |day| {
        let (date, young) = (on(day), (count(day) / 4.0).round());
        let (old, all) = (count(day) - young, count(day));
        let young_label = if day == 9 { "YOUNG" } else { "young" };
        Some(format!(
            "{date},{young_label},{young}\n{date},old,{old}\n{date},00+,{all}"
        ))
    });
    (spline(&project, "--set sum_over=ages").exits(1)).says(&["line 4", "count twice"]);
    assert_true_curve(
        spline(&project, "--set sum_over=ages --set exclude.ages=00+"),
        0.02,
    );
    assert_eq!(rows(&spline(&project, "--by ages").stdout).len(), 3 * 280);
}

#[test]
fn ride_names_the_spline_for_a_series_too_long_for_it() {
    let project = Project::empty();
    let lines = String::from_iter((0..1400).map(|day| format!("{},{}\n", on(day), count(day))));
    project.write("in.csv", format!("date,count\n{lines}"));
    project
        .ok("deconvolve in.csv")
        .says(&["1400 days", "30 knots", "--method spline"]);
    assert_true_curve(spline(&project, ""), 0.02);
}

#[test]
fn the_plot_shows_counts_fit_infections_and_r() {
    let project = with_file("date,place,count", |day| {
        Some(format!("{},<b>,{}", on(day), count(day)))
    });
    spline(&project, "--by place --plot fit.svg").exits(0);
    let svg = project.read("fit.svg");
    for title in [
        "Counts and their fit",
        "Infections",
        "Growth rate",
        "Reproduction number",
    ] {
        assert!(svg.contains(&format!("&lt;b&gt;: {title}")), "{title}");
    }
    assert!(svg.starts_with("<svg") && !svg.contains("NaN"));
}

#[test]
fn wrong_flags_and_settings_are_refused() {
    let project = with_counts(count);
    for (flags, said) in [
        ("--set cumulativ=true", "did you mean `cumulative`"),
        ("--set foo=bar", "`foo`: unknown key"),
        ("--set period=weekly", "did you mean `week`"),
        ("--set period=week --set rolling_days=7", "only one of"),
        ("--set rolling_days=65535", "at most 366"),
        ("--method splines", "ride or spline"),
        ("--method spline --dof 9", "only for --method ride"),
        (
            "--generation-mean 3 --generation-sd 1",
            "only for --method spline",
        ),
        ("--delay-mean 3", "--delay-sd"),
        ("--delay-mean 3 --delay-sd -1", "--delay-sd is -1"),
        ("--method spline --knot-spacing 0", "--knot-spacing is 0"),
        ("--plot in.csv", ".svg"),
        ("--by count", "column of that name"),
    ] {
        project
            .flow(&format!("deconvolve in.csv {flags}"))
            .exits(2)
            .says(&[said]);
    }
    let unnamed = with_file("day,cases,deaths", |day| Some(format!("{},1,2", on(day))));
    spline(&unnamed, "")
        .exits(1)
        .says(&["`date_column`", "\"day\""]);
    spline(&unnamed, "--set date_column=day")
        .exits(1)
        .says(&["`value_column`", "\"deaths\""]);
}

#[test]
fn the_analysis_can_use_the_spline() {
    let project = Project::quick();
    let run = "run --country Examplia --until burden";
    let deaths = |project: &Project| {
        let cells = [("age_group", "all"), ("measure", "deaths")];
        find(&project.rows("results/burden.csv"), &cells).number("median")
    };
    project.ok(run);
    let by_ride = deaths(&project);

    let spline = "--set deconvolve.method=spline --set deconvolve.spline.draws=40";
    let ran = project.ran(&format!("{run} {spline}"));
    assert!(stages(&ran).contains(&"deconvolve") && !stages(&ran).contains(&"clean"));
    assert_eq!(
        project.record()["parameters"]["deconvolve"]["method"],
        "spline"
    );
    let change = deaths(&project) / by_ride - 1.0;
    assert!(change != 0.0 && change.abs() < 0.2, "{change}");
    let sum = |table: &str, column: &str| -> f64 {
        let rows = project.rows(&format!("results/{table}.csv"));
        rows.iter().map(|row| row.number(column)).sum()
    };
    assert!((sum("deconvolved", "expected_deaths") / sum("deaths", "deaths") - 1.0).abs() < 0.01);

    let unused = project.ran(&format!("{run} --set deconvolve.spline.knot_spacing=7"));
    assert!(!stages(&unused).contains(&"deconvolve"));
    for (setting, said) in [
        ("methd=spline", "did you mean `method`"),
        ("method=splin", "did you mean `spline`"),
        ("spline.draws=0", "`deconvolve.spline.draws`: is 0"),
    ] {
        project
            .flow(&format!("{run} --set deconvolve.{setting}"))
            .exits(2)
            .says(&[said]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_country_and_pathogen_of_erviss_is_fitted() {
    let project = Project::empty();
    let mut command = project.command(
        "deconvolve --method spline --set date_column=yearweek --set value_column=value \
         --set keep.age=total --set exclude.indicator=*inpatients --by countryname,pathogen,indicator",
    );
    command.arg(shared(
        "data/recent/erviss/2024-01-19_nonSentinelSeverity.csv",
    ));
    let rows = rows(&Outcome::of(&mut command).exits(0).stdout);
    let distinct = |column| BTreeSet::from_iter(rows.iter().map(|row| row.text(column))).len();
    assert_eq!((distinct("countryname"), distinct("pathogen")), (31, 3));
    let sum = |column| -> f64 {
        let counted = rows.iter().filter(|row| !row.text("count").is_empty());
        counted.map(|row| row.number(column)).sum()
    };
    assert!((sum("incidence") / sum("count") - 1.0).abs() < 0.1);
}
