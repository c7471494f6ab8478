//! Files with several series.

use std::collections::BTreeSet;

use super::*;
use crate::support::shared;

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
fn a_row_that_a_stray_mark_keeps_out_is_warned_of() {
    let project = with_regions(|day| count(day).to_string());
    project.edit("in.csv", |text| text.replacen("South,", "South.,", 2));
    (spline(&project, "--set keep.region=south").exits(0))
        .says(&["rows of \"South.\" set aside", "nearly the same: 2"]);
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
fn a_hubs_file_gives_its_latest_release_for_each_location() {
    let header = "as_of,location,target_end_date,Target name,observation";
    let project = with_file(header, |day| {
        let (date, week) = (on(day), total(day - 6..day + 1));
        (day % 7 == 5).then(|| {
            format!(
                "2023-11-01,01,{date},beds,1\n2023-11-08,01,{date},beds,{week}\n\
                 2023-11-08,02,{date},beds,{week}\n2023-11-08,01,{date},visits,9"
            )
        })
    });
    let mut command = project.command(&format!("deconvolve in.csv {SPLINE} --set"));
    let outcome = Outcome::of(command.arg("keep.Target name=beds"));
    let outcome = outcome.exits(0).says(&["\"as_of\"", "2023-11-08"]);
    let rows = rows(&outcome.stdout);
    for location in ["01", "02"] {
        let peak = find(
            &rows,
            &[("location", location), ("date", &on(40).to_string())],
        );
        assert!((peak.number("incidence") / 300.0 - 1.0).abs() < 0.02);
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
