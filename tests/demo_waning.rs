//! The demo of the method `waning`, against its known truth.

use crate::support::{Project, find};

#[test]
fn the_written_world_is_the_built_in_one() {
    let project = Project::empty();
    project.ok("demo world --method waning");
    let fits = |snapshot: &str| {
        project.ok(&format!(
            "run --snapshot {snapshot} --until deconvolve --set spline.draws=20"
        ));
        project.read("results/signal_fits.csv")
    };
    assert!(fits("demo-waning") == fits("world/snapshot.toml"));
    let rows = project.rows("results/signal_fits.csv");
    let last = |country| {
        rows.iter()
            .rfind(|row| row.text("country") == country)
            .unwrap()
    };
    assert_eq!(last("Synthetic-Fictivia").text("last_date"), "2023-07-02");
    assert_eq!(last("Synthetic-Mockland").text("last_date"), "2023-01-01");
    find(
        &rows,
        &[
            ("country", "Synthetic-Mockland"),
            ("signal", "deaths"),
            ("last_date", "2022-01-02"),
        ],
    );
}
