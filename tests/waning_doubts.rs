//! Files that are well formed and still wrong, under the method `waning`.

use crate::support::{Outcome, Project, assert_holds, find};

const MANIFEST: &str = "world/snapshot.toml";
const CLEAN: &str = "run --snapshot world/snapshot.toml --country Examplia --until clean";

type Cells = Vec<String>;

fn world() -> Project {
    let project = Project::empty();
    project.ok("demo world --method waning");
    project
}

/// Replaces each of Examplia's rows in a file by the rows that `change` makes of it.
fn rewrite(project: &Project, file: &str, mut change: impl FnMut(Cells) -> Vec<Cells>) {
    project.edit(&format!("world/{file}.csv"), |text| {
        let own = text.lines().filter(|line| line.starts_with("Examplia,"));
        let rows = own.flat_map(|line| change(line.split(',').map(str::to_owned).collect()));
        let header = text.lines().take(1).map(str::to_owned);
        Vec::from_iter(header.chain(rows.map(|row| row.join(",")))).join("\n")
    });
}

fn scaled(mut row: Cells, columns: std::ops::Range<usize>, factor: f64) -> Cells {
    for cell in &mut row[columns] {
        *cell = (factor * cell.parse::<f64>().unwrap()).to_string();
    }
    row
}

/// Replaces the first `old` in the entry of a source.
fn set(project: &Project, source: &str, old: &str, new: &str) {
    project.edit(MANIFEST, |text| {
        let (before, rest) = text.split_at(text.find(&format!("[sources.{source}]")).unwrap());
        format!("{before}{}", rest.replacen(old, new, 1))
    });
}

#[track_caller]
fn cautions(outcome: Outcome, phrase: &str) {
    let is_it = |line: &str| line.contains("CAUTION") && line.contains(phrase);
    assert!(outcome.stderr.lines().any(is_it), "{}", outcome.stderr);
}

#[test]
fn the_sound_world_has_only_its_caveats_and_the_report_calls_them_so() {
    let project = world();
    let outcome = project.ok("run --snapshot world/snapshot.toml --until clean --json");
    let mut warnings = outcome
        .stderr
        .lines()
        .filter(|it| it.starts_with("warning: clean"));
    assert!(
        warnings.all(|it| it.contains("/caveats")),
        "{}",
        outcome.stderr
    );
    project.ok("run --snapshot world/snapshot.toml --country Examplia --set spline.draws=10");
    let report = project.read("results/report.html");
    assert!(report.contains("Caveat: No doses are reported"));
    assert!(!report.contains("Warning on the caveats"));
}

#[test]
fn new_counts_that_are_read_as_running_totals_get_a_caution() {
    for source in ["admissions", "deaths", "cases", "doses"] {
        let project = world();
        set(&project, source, "cumulative = false", "cumulative = true");
        cautions(
            project.ok(CLEAN),
            &format!("total of {source} in `{source}` falls"),
        );
    }
}

#[test]
fn running_totals_that_are_read_as_new_get_a_caution_even_with_a_revision() {
    for source in ["admissions", "deaths", "cases"] {
        let (project, mut total) = (world(), 0.0);
        rewrite(&project, source, |mut row| {
            total += row[2].parse::<f64>().unwrap();
            let factor = if row[1] == "2021-06-06" { 0.5 } else { 1.0 };
            row[2] = (factor * total).to_string();
            vec![row]
        });
        cautions(
            project.ok(CLEAN),
            &format!("new {source} in `{source}` hardly ever fall"),
        );
    }
}

#[test]
fn doses_in_the_wrong_unit_or_with_rows_missing_get_a_caution() {
    let kept = |row: Cells, is_kept: bool| Vec::from_iter(is_kept.then_some(row));
    type Spoil<'a> = &'a dyn Fn(Cells) -> Vec<Cells>;
    let faults: [(&str, Spoil<'_>); 7] = [
        ("only 0.1% of people", &|row| vec![scaled(row, 4..8, 0.001)]),
        ("first doses for each person", &|row| {
            vec![scaled(row, 4..8, 2.0)]
        }),
        ("first doses seem to be missing", &|row| {
            vec![scaled(row, 4..5, 0.5)]
        }),
        ("second doses seem to be missing", &|row| {
            vec![scaled(row, 5..6, 0.0)]
        }),
        ("known only to 2021-03-28", &|row| {
            kept(row.clone(), row[1].as_str() < "2021-04")
        }),
        ("reported for age 80", &|row| {
            kept(row.clone(), row[2] != "80+")
        }),
        ("age 80 has no doses after", &|row| {
            kept(
                row.clone(),
                row[2] != "80+" || row[1].as_str() < "2021-01-20",
            )
        }),
    ];
    for (phrase, fault) in faults {
        let project = world();
        rewrite(&project, "doses", fault);
        cautions(project.ok(CLEAN), phrase);
    }
}

#[test]
fn admissions_that_are_out_of_scale_with_the_deaths_get_a_caution() {
    let project = world();
    rewrite(&project, "admissions", |row| vec![scaled(row, 2..3, 0.01)]);
    cautions(project.ok(CLEAN), "admissions for each death are usual");
}

#[test]
fn deaths_of_unknown_age_are_counted() {
    let project = world();
    let total = || {
        project.ok(CLEAN);
        let rows = project.rows("results/signals.csv");
        let deaths = rows.iter().filter(|row| row.text("signal") == "deaths");
        deaths.map(|row| row.number("count")).sum::<f64>()
    };
    let expected = total();
    set(
        &project,
        "deaths",
        "\"death-counts\"",
        "\"deaths\"\nage_column = \"age\"",
    );
    project.edit("world/deaths.csv", |text| {
        text.replacen("count\n", "count,age\n", 1)
    });
    rewrite(&project, "deaths", |row| {
        let parts = [("0-59", 0.25), ("60+", 0.5), ("unknown", 0.25)];
        let part = |(age, share): (&str, f64)| {
            [scaled(row.clone(), 2..3, share), vec![age.into()]].concat()
        };
        parts.map(part).to_vec()
    });
    assert!((total() - expected).abs() < 0.5, "{expected}");
    assert_holds(
        &project.read("results/repairs.csv"),
        &["deaths of unknown age in `deaths`"],
    );
}

#[test]
fn doses_of_unknown_age_are_shared_out_with_a_warning() {
    let project = world();
    project.write(
        "world/doses.csv",
        "country,week_ending,ages,product,first,second\n\
         Examplia,2021-01-10,0-79,COM,3000000,0\n\
         Examplia,2021-01-10,80+,COM,300000,0\n",
    );
    let columns = "first_dose_column = \"first\"\nsecond_dose_column = \"second\"\n# ";
    set(&project, "doses", "dose_columns", columns);
    set(&project, "doses", "\"vaccinations\"", "\"doses\"");
    let coverage = || {
        let rows = project.rows("results/doses.csv");
        find(&rows, &[("date", "2021-01-31"), ("age_group", "80+")]).number("b1")
    };
    project.ok(CLEAN);
    let without = coverage();
    project.edit("world/doses.csv", |text| {
        format!("{text}Examplia,2021-01-10,unknown,COM,825000,0\n")
    });
    project
        .ok(CLEAN)
        .says(&["825000 first doses in `doses` (20%) have no age"]);
    assert!((coverage() / without - 1.25).abs() < 1e-3);
}
