//! The spline in the paper's analysis.

use crate::support::{Project, find, stages};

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
