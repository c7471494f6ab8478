//! The real snapshot against the paper's results and those of its software.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use crate::support::{Outcome, Project, Row, find, rows, shared};

type Tables = HashMap<&'static str, Vec<Row>>;

/// The tables of one run of each snapshot, which all these tests look at.
static RUNS: LazyLock<[Tables; 2]> = LazyLock::new(|| {
    let project = Project::empty();
    ["2021-11-21", "2021-11-21-r2"].map(|snapshot| {
        let run = format!("run --snapshot {snapshot} --offline --until burden --mirror");
        Outcome::of(project.command(&run).arg(shared("data"))).exits(0);
        let names = [
            "burden",
            "variants",
            "variant_fits",
            "doses",
            "grades",
            "death_quality",
        ];
        names
            .map(|name| (name, project.rows(&format!("results/{name}.csv"))))
            .into()
    })
});
static TABLES: LazyLock<&Tables> = LazyLock::new(|| &RUNS[0]);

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

/// With `--nocapture` it prints the table of docs/science/validation.md.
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
    // The authors' code takes the Dutch adults' doses for those of all ages.
    let mut reference = reference("vaccination");
    reference.retain(|row| row.text("country") != "Netherlands");
    let differences = reference.into_iter().map(|theirs| {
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

fn measure<'a>(tables: &'a Tables, country: &str, ages: &str, measure: &str) -> &'a Row {
    let keys = [
        ("country", country),
        ("age_group", ages),
        ("measure", measure),
    ];
    find(&tables["burden"], &keys)
}

/// The first and the second doses that an age group had been given by the last day.
fn doses(tables: &Tables, country: &str, ages: &str) -> [f64; 2] {
    let keys = [
        ("country", country),
        ("date", "2021-11-21"),
        ("age_group", ages),
    ];
    let row = find(&tables["doses"], &keys);
    let people = measure(tables, country, ages, "population").number("median");
    [["a1", "b1"], ["a2", "b2"]].map(|[a, b]| people * (row.number(a) + row.number(b)))
}

const AGES: [&str; 6] = ["0-39", "40-49", "50-59", "60-69", "70-79", "80+"];

fn first_doses(tables: &Tables, country: &str) -> f64 {
    AGES.iter()
        .map(|ages| doses(tables, country, ages)[0])
        .sum()
}

#[test]
#[ignore = "needs ../shared"]
fn germany_has_rki_s_coverage_and_no_more_second_doses_than_first() {
    for tables in RUNS.iter() {
        let people = measure(tables, "Germany", "all", "population").number("median");
        let coverage = first_doses(tables, "Germany") / people;
        println!("Germany's first doses: {coverage:.4}");
        assert!((coverage - 0.705).abs() < 0.02);
        for [first, second] in AGES.map(|ages| doses(tables, "Germany", ages)) {
            assert!(second < first);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_dutch_keep_all_their_doses_and_borrowed_ages_cover_the_true_ones() {
    let [borrowed, own] = &*RUNS;
    // ECDC has 12,458,873 first doses for adults and 760,164 for children.
    assert!((first_doses(borrowed, "Netherlands") / 13_219_037.0 - 1.0).abs() < 1e-4);
    let seventies = measure(own, "Netherlands", "70-79", "population").number("median");
    assert!((doses(own, "Netherlands", "70-79")[0] / seventies - 0.9505).abs() < 1e-3);
    for burden in ["hospitalisations", "deaths"] {
        let [borrowed, own] = [borrowed, own].map(|it| measure(it, "Netherlands", "all", burden));
        let interval = borrowed.number("lower")..borrowed.number("upper");
        assert!(interval.contains(&own.number("median")));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_better_deaths_are_whole_and_romania_is_marked() {
    // These are the sums of the files' own rows up to the last day.
    for (country, deaths) in [
        ("England", 144_158.0),
        ("Finland", 1340.0),
        ("Romania", 55_987.0),
        ("Sweden", 15_128.0),
    ] {
        let row = find(&RUNS[1]["death_quality"], &[("country", country)]);
        assert!((row.number("deaths") - deaths).abs() < 5.0, "{row:?}");
        assert_eq!(row.number("extended"), 0.0);
    }
    for tables in RUNS.iter() {
        let grade = |country| {
            let own = tables["grades"]
                .iter()
                .find(|row| row.text("country") == country);
            own.unwrap().text("grade")
        };
        assert_eq!(
            ["Belgium", "Finland", "Romania"].map(grade),
            ["A", "B", "C"]
        );
    }
}
