//! The methods, their flags and what they print.

use super::*;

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
