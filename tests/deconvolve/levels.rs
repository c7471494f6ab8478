//! Wastewater and indices of admissions, which are no counts.

use super::{assert_true_curve, infections, on, on_day, with_file};
use crate::support::{Project, rows};

/// Two plants are sampled each Wednesday, the small until day 180 and the large from day 100. Their
/// geometric mean is the infections of 8 days before, which is the default delay's mean.
fn plants() -> Project {
    with_file("date,site,value", |day| {
        let sites = [("small", 0.1, 0..180), ("large", 10.0, 100..280)].into_iter();
        let rows = sites
            .filter(|site| site.2.contains(&day))
            .map(|(site, size, _)| format!("{},{site},{}", on(day), size * infections(day - 8)));
        (day % 7 == 2).then(|| Vec::from_iter(rows).join("\n"))
    })
}

const BY_PLANT: &str = "deconvolve in.csv --set holds=wastewater --set plant_column=site";

#[test]
fn wastewater_by_plant_gives_the_curve_of_infections_without_a_word_of_counts() {
    let project = plants();
    let outcome = assert_true_curve(project.flow(&format!("{BY_PLANT} --plot a.svg")), 0.05);
    assert!(
        outcome
            .stdout
            .starts_with("date,value,incidence,lower,upper,growth_rate")
    );
    assert_eq!(outcome.stderr, "");
    let value = on_day(&rows(&outcome.stdout), 44).number("value");
    assert!((value / infections(36) - 1.0).abs() < 1e-6);
    let plot = project.read("a.svg");
    assert!(plot.contains("Values and their fit") && !plot.contains("Counts"));
    (project.flow(&format!("{BY_PLANT} --method ride")).exits(2))
        .says(&["needs counts", "--method spline"]);
    let apart = rows(
        &project
            .ok("deconvolve in.csv --set holds=wastewater --by site")
            .stdout,
    );
    assert_eq!(apart.len(), 2 * 176);
}

#[test]
fn a_weekly_index_is_a_level_throughout_its_week_with_the_delay_of_admissions() {
    let project = with_file("date,value", |day| {
        (day % 7 == 0).then(|| format!("{},{}", on(day), infections(day + 3 - 11)))
    });
    let command = "deconvolve in.csv --set holds=admission-index";
    assert_true_curve(
        project.flow(&format!("{command} --set period=week-starting")),
        0.05,
    );
    project.ok(command).says(&["set `period`"]);
}

#[test]
fn such_values_do_not_pass_quietly_as_counts() {
    for (heading, unit, status) in [
        ("value", 1e12, 1),
        ("value", 0.125, 0),
        ("copies_per_litre", 1e3, 0),
    ] {
        let project = with_file(&format!("date,{heading}"), |day| {
            Some(format!("{},{}", on(day), unit * infections(day).round()))
        });
        (project
            .flow("deconvolve in.csv --method spline")
            .exits(status))
        .says(&[r#"`holds = "wastewater"`"#]);
    }
}
