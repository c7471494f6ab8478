//! The files that the hubs take.

use super::*;

/// The releases with weeks that end on Saturday, and places that are numbers.
fn american() -> Project {
    with_file(
        "as_of,location,target_end_date,target,observation",
        |count| {
            let (date, code) = (add_days(count.date, -1), count.place + 1);
            let start = format!("{},{code},{date}", count.as_of);
            Some(format!("{start},flu,{}\n{start},share,0.01", count.value))
        },
    )
}

#[test]
fn weeks_that_end_on_sunday_give_respicast_s_form() {
    let project = with_releases();
    let outcome = forecast(&project, "--hubverse hub --model us-ours --quantiles").exits(0);
    let wednesday = add_days(week_end(NEWEST), 10).to_string();
    let written = project.rows(&format!("hub/model-output/us-ours/{wednesday}-us-ours.csv"));
    let printed = rows(&outcome.stdout);
    assert_eq!(written.len(), PLACES.len() * 4 * 23);
    for (row, quantile) in written.iter().zip(&printed) {
        assert_eq!(
            [row.text("origin_date"), row.text("target")],
            [&wednesday, "hospital admissions"]
        );
        let date = week_end(NEWEST + row.number("horizon") as usize).to_string();
        assert_eq!(
            [row.text("target_end_date"), quantile.text("date")],
            [&date; 2]
        );
        assert_eq!(row.text("output_type_id"), quantile.text("quantile"));
        assert_eq!(row.text("value"), quantile.text("value"));
        assert_eq!(
            row.text("location"),
            quantile.text("location").replace("Greece", "GR")
        );
    }
}

#[test]
fn weeks_that_end_on_saturday_give_the_us_form() {
    let project = american();
    let saturday = |week| add_days(week_end(NEWEST + week), -1);
    let first_lines = |flags: &str, week| {
        forecast(
            &project,
            &format!("--set keep.target=flu --hubverse . {flags}"),
        )
        .exits(0);
        let file = format!(
            "model-output/flow-forecast/{}-flow-forecast.csv",
            saturday(week)
        );
        let header = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value";
        let start = format!("{header}\n{0},flu,0,{0},01,quantile,0.01,", saturday(week));
        assert!(project.read(&file).starts_with(&start));
    };
    first_lines("", 1);
    first_lines(&format!("--round {}", saturday(3)), 3);
}

#[test]
fn a_submission_that_its_hub_would_refuse_is_not_written() {
    let project = with_releases();
    let refused = |flags: &str, status, words| {
        forecast(&project, &format!("--hubverse hub {flags}"))
            .exits(status)
            .says(words);
        assert!(!project.path("hub").exists());
    };
    refused("--model ../up", 2, &["TEAM-MODEL"]);
    refused("--hub us", 1, &["end on Sunday", "Saturday"]);
    refused("--round 2024-03-07", 2, &["Wednesday", "2024-03-06"]);
}
