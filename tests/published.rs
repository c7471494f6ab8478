//! The real snapshot against the paper's results and those of its software.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use crate::support::{Outcome, Project, Row, find, rows, shared};

/// The tables of one run, which all these tests look at.
static TABLES: LazyLock<HashMap<&str, Vec<Row>>> = LazyLock::new(|| {
    let project = Project::empty();
    let mut run = project.command("run --snapshot 2021-11-21 --offline --until burden --mirror");
    Outcome::of(run.arg(shared("data"))).exits(0);
    let names = ["burden", "variants", "variant_fits", "doses"];
    names
        .map(|name| (name, project.rows(&format!("results/{name}.csv"))))
        .into()
});

fn reference(name: &str) -> Vec<Row> {
    rows(&std::fs::read_to_string(shared(&format!("reference/{name}.csv"))).unwrap())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn by_day<'a>(table: &str, third: &str) -> HashMap<[&'a str; 3], &'a Row> {
    TABLES[table]
        .iter()
        .map(|row| {
            (
                ["country", "date", third].map(|column| row.text(column)),
                row,
            )
        })
        .collect()
}

/// With `--nocapture` it prints the table of docs/validation.md.
#[test]
#[ignore = "needs ../shared"]
fn the_burden_is_the_published_one() {
    let published = reference("published-burden");
    for (measure, least_inside) in [("hospitalisations", 18), ("deaths", 15)] {
        let (mut inside, mut deviations, mut widths) = (0, Vec::new(), Vec::new());
        for theirs in published
            .iter()
            .filter(|row| row.text("measure") == measure)
        {
            let country = theirs.text("country");
            let ours = find(
                &TABLES["burden"],
                &[
                    ("country", country),
                    ("age_group", "all"),
                    ("measure", measure),
                ],
            );
            let [ours, theirs] = [ours, theirs]
                .map(|row| ["median", "lower", "upper"].map(|column| row.number(column)));
            let is_inside = (theirs[1]..=theirs[2]).contains(&ours[0]);
            println!(
                "{measure} {country} {ours:.0?} {theirs:.0?} {:+.1}% {is_inside}",
                100.0 * (ours[0] / theirs[0] - 1.0)
            );
            inside += usize::from(is_inside);
            deviations.push((ours[0] / theirs[0] - 1.0).abs());
            widths.push((ours[2] - ours[1]) / (theirs[2] - theirs[1]));
        }
        assert_eq!(deviations.len(), 19);
        let (deviation, width) = (median(deviations), median(widths));
        println!(
            "{measure}: {inside} inside, median deviation {deviation:.3}, median width ratio {width:.2}"
        );
        assert!(inside >= least_inside && deviation <= 0.07 && (0.75..=1.3).contains(&width));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn variant_counts_shares_and_aics_are_r_s() {
    let (ours, reference) = (by_day("variants", "variant"), reference("variants"));
    let mut worst = (0f64, 0f64);
    for theirs in &reference {
        let (country, date) = (theirs.text("country"), theirs.text("date"));
        for variant in ["Other", "Alpha", "Delta"] {
            let (ours, name) = (ours[&[country, date, variant]], variant.to_lowercase());
            // A week without sequences is a blank here and zeros or blanks there.
            let count = |text: &str| text.parse().unwrap_or(0.0);
            assert_eq!(
                count(ours.text("sequences")),
                count(theirs.text(&format!("n_{name}"))),
                "{country} {date} {variant}"
            );
            worst.0 = worst
                .0
                .max((ours.number("share") - theirs.number(&format!("p_{name}"))).abs());
        }
        let fit = find(&TABLES["variant_fits"], &[("country", country)]);
        for aic in ["aic_linear", "aic_spline"] {
            worst.1 = worst.1.max((fit.number(aic) - theirs.number(aic)).abs());
        }
    }
    println!("largest difference in a share and in an AIC: {worst:?}");
    assert!(worst.0 < 1e-3 && worst.1 < 0.1);
    let weeks: BTreeSet<_> = reference
        .iter()
        .map(|row| [row.text("country"), row.text("date")])
        .collect();
    let mut counted = TABLES["variants"]
        .iter()
        .filter(|row| !row.text("sequences").is_empty());
    assert!(counted.all(|row| weeks.contains(&[row.text("country"), row.text("date")])));
}

#[test]
#[ignore = "needs ../shared"]
fn doses_per_person_are_the_authors() {
    let ours = by_day("doses", "age_group");
    let differences = reference("vaccination").into_iter().map(|theirs| {
        let ours = ours[&["country", "date", "age_group"].map(|column| theirs.text(column))];
        let column = format!(
            "{}{}",
            theirs.text("type").to_lowercase(),
            theirs.text("dose")
        );
        (
            (ours.number(&column) - theirs.number("doses_per_person")).abs(),
            theirs,
        )
    });
    let (worst, row) = differences.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("largest difference: {worst:.4} in {row:?}");
    assert!(worst < 0.01);
}
