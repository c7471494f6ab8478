//! Against the R package `incidental`, to the tolerances that come with its results.

use std::collections::HashMap;

use super::*;

fn rows(name: &str) -> Vec<HashMap<String, String>> {
    let path = format!(
        "{}/../../shared/reference/ride/{name}.csv",
        env!("CARGO_MANIFEST_DIR")
    );
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn column(name: &str, column: &str) -> Vec<f64> {
    rows(name)
        .iter()
        .map(|row| row[column].parse().unwrap())
        .collect()
}

fn inputs(series: &str) -> (Vec<u32>, Delay) {
    let counts = column(series, "count")
        .into_iter()
        .map(|count| count as u32)
        .collect();
    (counts, Delay::new(column("delay", "probability")).unwrap())
}

#[test]
#[ignore = "needs ../shared"]
fn single_fits_are_the_package_s() {
    assert_eq!(rows("summary").len(), 6);
    for row in rows("summary") {
        let (counts, delay) = inputs(&row["series"]);
        let fit = fit_once(&counts, &delay, 20, 0.002).unwrap();
        let apart = distance(fit.incidence, &column(&row["series"], "fixed_fit"));
        let above = fit.objective - row["fixed_objective"].parse::<f64>().unwrap();
        println!(
            "{}: distance {apart:.1e}, objective {above:+.1e}",
            row["series"]
        );
        assert!(apart < 0.001 && above.abs() < 1e-6);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_whole_procedure_is_the_package_s() {
    let summary = rows("summary");
    for series in summary
        .iter()
        .map(|row| row["series"].as_str())
        .chain(["england-all-ages"])
    {
        let ((counts, delay), expected) = (inputs(series), column(series, "full_fit"));
        let deaths: u32 = counts.iter().sum();
        for seed in 1..=5 {
            let posterior = deconvolve(&counts, &delay, &Settings::default(), seeds(seed)).unwrap();
            let point = posterior.point();
            let total = point.iter().sum::<f64>() / expected.iter().sum::<f64>();
            let apart = distance(point, &expected);
            let width = (series != "england-all-ages").then(|| {
                let theirs: f64 = column(series, "full_upper")
                    .iter()
                    .zip(column(series, "full_lower"))
                    .map(|(a, b)| a - b)
                    .sum();
                posterior
                    .intervals()
                    .iter()
                    .map(|interval| interval.upper - interval.lower)
                    .sum::<f64>()
                    / theirs
            });
            println!(
                "{series}: {:?} {:.2e} distance {apart:.3}, total {total:.3}, width {width:.2?}",
                posterior.dof(),
                posterior.lambda().unwrap()
            );
            assert!(apart < if deaths > 5000 { 0.05 } else { 0.15 });
            assert!((total - 1.0).abs() < 0.03 || deaths < 10);
            assert!(width.is_none_or(|width| (0.7..1.4).contains(&width)));
        }
    }
}
