//! The method `waning` on the real snapshot, against data that it was not fitted to.
//!
//! With `--nocapture` these tests print the tables of docs/science/waning-validation.md.

use std::collections::BTreeMap;

use flow_models::calendar::{Date, add_days};
use jiff::civil::date;

use crate::support::{Outcome, Project, Row, find, rows, shared};

type Series = BTreeMap<Date, f64>;

/// Runs the real snapshot as far as a stage, and returns the rows of `surveys.csv`.
pub fn run(project: &Project, until: &str, options: &[&str]) -> Vec<Row> {
    let mut command = project.command(&format!(
        "run --snapshot 2026-08-21 --offline --until {until} --mirror"
    ));
    Outcome::of(command.arg(shared("data")).args(options)).exits(0);
    project.rows("results/surveys.csv")
}

fn day(row: &Row, column: &str) -> Date {
    row.text(column).parse().unwrap()
}

/// Returns the `value` of each `date` among the rows whose column `key.0` holds `key.1`.
fn series(table: &[Row], key: (&str, &str), date: &str, value: &str) -> Series {
    let kept = table.iter().filter(|row| row.text(key.0) == key.1);
    let known = kept.filter(|row| !matches!(row.text(value), "" | "NA"));
    known
        .map(|row| (day(row, date), row.number(value)))
        .collect()
}

pub fn median_infections(project: &Project) -> Series {
    series(
        &project.rows("results/infections.csv"),
        ("age_group", "all"),
        "date",
        "median",
    )
}

pub fn week_to(daily: &Series, last: Date) -> f64 {
    (0..7).map(|back| daily[&add_days(last, -back)]).sum()
}

fn truth(name: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(shared(&format!("data/recent/truth/{name}"))).unwrap();
    rows(&text.replace('\t', ","))
}

pub fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        pairs.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / pairs.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let spreads = mean(&|x, _| (x - mean_x).powi(2)) * mean(&|_, y| (y - mean_y).powi(2));
    mean(&|x, y| (x - mean_x) * (y - mean_y)) / spreads.sqrt()
}

#[test]
#[ignore = "needs ../shared"]
fn england_follows_ons_and_inc2prev() {
    assert_eq!(england_against_ons_and_inc2prev(true), 6);
    // Without surveys only the intervals hold ONS's figures. The medians are too low, as the manual
    // says, because the higher levels run out of people to infect.
    england_against_ons_and_inc2prev(false);
}

/// Checks the timing and the intervals, and returns in how many of ONS's periods the median lies
/// between 0.75 times ONS and 1.25 times inc2prev.
fn england_against_ons_and_inc2prev(with_surveys: bool) -> usize {
    let project = Project::empty();
    let using = format!("--set=surveys.use={with_surveys}");
    let surveys = run(&project, "burden", &["--country=England", &using]);
    let infections = median_infections(&project);
    let burden = project.rows("results/burden.csv");
    let people = find(&burden, &[("age_group", "all"), ("measure", "population")]).number("median");
    let inc2prev = truth("inc2prev-cumulative-england.csv");
    let inc2prev = series(&inc2prev, ("name", "cumulative_infections"), "date", "q50");

    let periods = Vec::from_iter(
        surveys
            .iter()
            .filter(|row| row.text("survey").starts_with("ons-")),
    );
    assert_eq!(periods.len(), 6);
    let mut within = 0;
    for period in periods {
        assert_eq!(period.text("fitted"), with_surveys.to_string());
        assert!(
            with_surveys || period.text("agrees") == "true",
            "{period:?}"
        );
        let (first, last) = (day(period, "first_date"), day(period, "last_date"));
        let ours = infections.range(first..=last).map(|(_, n)| n).sum::<f64>() / people;
        let (ons, theirs) = (
            period.number("observed"),
            inc2prev[&last] - inc2prev[&add_days(first, -1)],
        );
        within += usize::from(0.75 * ons <= ours && ours <= 1.25 * theirs);
        let [ons, theirs, ours] = [ons, theirs, ours].map(|share| 100.0 * share);
        let [lower, upper] = ["lower", "upper"].map(|it| 100.0 * period.number(it));
        println!(
            "| {first} to {last} | {ons:.1} | {theirs:.1} | {ours:.1} | {lower:.0}–{upper:.0} |"
        );
    }

    let week_of = |(&last, total): (&Date, &f64)| {
        Some((
            week_to(&infections, last),
            total - inc2prev.get(&add_days(last, -7))?,
        ))
    };
    let weeks = Vec::from_iter(inc2prev.iter().step_by(7).filter_map(week_of));
    let correlation = correlation(&weeks);
    println!(
        "{within} periods within; correlation {correlation:.3} over {} weeks",
        weeks.len()
    );
    assert!(correlation >= 0.9 && weeks.len() > 130);
    within
}

#[test]
#[ignore = "needs ../shared"]
fn germanys_infections_lead_its_wastewater() {
    let project = Project::empty();
    run(&project, "burden", &["--country", "Germany"]);
    let infections = median_infections(&project);
    let wastewater = truth("germany-wastewater-amelag.tsv");
    let wastewater = series(&wastewater, ("typ", "SARS-CoV-2"), "datum", "vorhersage");
    // The week of infections is centred on the seventh day before the sample.
    let week_of = |(&sampled, load): (&Date, &f64)| {
        (week_to(&infections, add_days(sampled, -4)).ln(), load.ln())
    };
    let weeks = Vec::from_iter(
        wastewater
            .range(date(2022, 6, 1)..=date(2026, 6, 30))
            .map(week_of),
    );
    let correlation = correlation(&weeks);
    println!("correlation {correlation:.3} over {} weeks", weeks.len());
    assert!(correlation >= 0.9 && weeks.len() > 200);
}

/// Returns each survey's row from a run without it. Countries share no evidence, so one run
/// leaves out a survey of each.
fn left_out_in_turn() -> Vec<Row> {
    let project = Project::empty();
    let mut names = BTreeMap::<String, Vec<String>>::new();
    for row in run(&project, "simulate", &["--set", "spline.draws=8"]) {
        names
            .entry(row.text("country").into())
            .or_default()
            .push(row.text("survey").into());
    }
    let mut left_out = Vec::new();
    for turn in 0..names.values().map(Vec::len).max().unwrap() {
        let mut options = Vec::new();
        for (country, names) in names.iter().filter(|(_, names)| turn < names.len()) {
            options.push(format!("--country={country}"));
            options.push(format!(
                "--set=surveys.leave_out.{country}=[{:?}]",
                names[turn]
            ));
        }
        let rows = run(
            &project,
            "simulate",
            &Vec::from_iter(options.iter().map(String::as_str)),
        );
        left_out.extend(rows.into_iter().filter(|row| row.text("fitted") == "false"));
    }
    assert_eq!(left_out.len(), names.values().map(Vec::len).sum::<usize>());
    left_out.sort_by_key(|row| (row.text("country").to_owned(), day(row, "last_date")));
    left_out
}

#[test]
#[ignore = "needs ../shared"]
fn most_surveys_that_are_left_out_lie_in_their_intervals() {
    let surveys = left_out_in_turn();
    let is_held = |row: &&Row| row.text("agrees") == "true";
    let mut score = 0.0;
    for row in &surveys {
        let [found, lower, upper] = ["observed", "predicted_lower", "predicted_upper"]
            .map(|column| row.number(column))
            .map(|share| (share / (1.0 - share)).ln());
        let miss = (lower - found).max(found - upper).max(0.0);
        score += (upper - lower + miss * 2.0 / 0.05) / surveys.len() as f64;
    }
    for row in surveys.iter().filter(|row| !is_held(row)) {
        let [found, lower, upper] = ["observed", "predicted_lower", "predicted_upper"]
            .map(|column| 100.0 * row.number(column));
        let [country, name, date] = ["country", "survey", "last_date"].map(|it| row.text(it));
        println!("| {country} | {name} | {date} | {found:.2} | {lower:.2}–{upper:.2} |");
    }
    let held = surveys.iter().filter(is_held).count();
    println!(
        "{held} of {} held; interval score {score:.3}",
        surveys.len()
    );
    assert!(surveys.len() == 63 && held >= 56 && score <= 1.6);
}
