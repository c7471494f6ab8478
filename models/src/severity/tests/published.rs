//! Agreement with the results of Herrera-Esposito and de los Campos, on their data.

use std::collections::HashMap;
use std::path::Path;

use super::*;

/// The paper's Table 1 in percent, at ages 5, 15 … 85.
const TABLE_1: [[f64; 9]; 3] = [
    [0.094, 0.20, 0.42, 0.90, 1.9, 4.0, 8.2, 16.1, 29.1],
    [0.0080, 0.021, 0.057, 0.15, 0.41, 1.1, 3.0, 7.7, 18.5],
    [0.00048, 0.0018, 0.0067, 0.025, 0.097, 0.37, 1.4, 5.2, 17.3],
];
const SLOPES: [f64; 3] = [0.076, 0.100, 0.134];

type Record = HashMap<String, String>;

fn read(name: &str) -> Vec<Record> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared/data/severity")
        .join(name);
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn number(record: &Record, column: &str) -> f64 {
    record[column].parse().unwrap()
}

fn serology(name: &str) -> Vec<SerologyRow> {
    let count =
        |r: &Record, column: &str| (r[column] != "NA").then(|| number(r, column).round() as u64);
    let row = |r: &Record| SerologyRow {
        location: r["Location"].clone(),
        age: number(r, "meanAge"),
        population: number(r, "Population") as u64,
        prevalence: number(r, "Prevalence") / 100.0,
        prevalence_lower: number(r, "PrevalenceL") / 100.0,
        prevalence_upper: number(r, "PrevalenceH") / 100.0,
        sensitivity: None,
        specificity: None,
        severe: count(r, "Severe"),
        critical: count(r, "Critical"),
        deaths: count(r, "Deaths"),
    };
    read(name).iter().map(row).collect()
}

fn mortality() -> Vec<MortalityRow> {
    let row = |r: &Record| MortalityRow {
        ward: if r["Type"] == "ICU" {
            Ward::Icu
        } else {
            Ward::Hospital
        },
        study: r["Study"].clone(),
        location: r["Location"].clone(),
        age: number(r, "meanAge"),
        patients: number(r, "Patients") as u64,
        deaths: number(r, "Deaths") as u64,
    };
    read("hospital-mortality.csv").iter().map(row).collect()
}

fn literature() -> Vec<LiteratureRow> {
    let row = |r: &Record| LiteratureRow {
        study: r["Study"].clone(),
        age: number(r, "meanAge"),
        risk: number(r, "Proportion") / 100.0,
        lower: number(r, "Proportion_L") / 100.0,
        upper: number(r, "Proportion_H") / 100.0,
    };
    read("literature-ifr.csv")
        .iter()
        .filter(|r| r["Type"] == "IFR")
        .map(row)
        .collect()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

/// Relative errors by what they compare.
#[derive(Default)]
struct Errors(std::collections::BTreeMap<&'static str, Vec<f64>>);

impl Errors {
    fn add(&mut self, what: &'static str, fraction: f64, percent: f64) {
        self.0
            .entry(what)
            .or_default()
            .push((100.0 * fraction / percent - 1.0).abs());
    }

    fn add_curve(
        &mut self,
        what: [&'static str; 2],
        fit: &Posterior,
        record: &Record,
        columns: [&str; 3],
    ) {
        let Estimate { mean, lower, upper } = fit.predict(number(record, "meanAge"));
        self.add(what[0], mean, number(record, columns[0]));
        self.add(what[1], lower, number(record, columns[1]));
        self.add(what[1], upper, number(record, columns[2]));
    }
}

#[test]
#[ignore = "needs the authors' data in ../shared"]
fn the_fits_match_the_published_ones_but_the_ratio_of_ratios_only_within_30_percent() {
    let corrections = Corrections {
        out_of_hospital: names(&["Spain", "Ireland", "Atlanta", "NYC", "Ontario", "Geneva"]),
        out_of_icu: names(&["Spain", "Ireland", "Atlanta", "Ontario", "Belgium"]),
        repeated_deaths: names(&["England"]),
    };
    let mut errors = Errors::default();
    for seed in 1..=3 {
        let (wards, rows, outcomes) =
            fit_all(&serology("serology.csv"), &mortality(), &corrections, seed);
        for (fit, points) in wards.iter().chain(&outcomes).zip([68, 43, 88, 75, 102]) {
            println!(
                "seed {seed}: slope {:.4}, {:.3?}",
                fit.slope().mean,
                fit.diagnostics
            );
            assert_eq!(fit.points, points);
            assert!(fit.diagnostics.convergence.r_hat < 1.02);
        }
        for ((fit, means), slope) in outcomes.iter().zip(TABLE_1).zip(SLOPES) {
            assert!(
                (fit.slope().mean - slope).abs() < 0.003,
                "{:?}",
                fit.slope()
            );
            for (age, mean) in (5..).step_by(10).zip(means) {
                errors.add("Table 1", fit.predict(f64::from(age)).mean, mean);
            }
        }
        for (row, expected) in rows.iter().zip(serology("serology-corrected.csv")) {
            for outcome in [Outcome::Severe, Outcome::Critical] {
                assert_eq!(
                    row.count(outcome).is_some(),
                    expected.count(outcome).is_some()
                );
                if let (Some(ours), Some(theirs)) = (row.count(outcome), expected.count(outcome)) {
                    // Rounding alone can move a count by one.
                    let gap = ours.abs_diff(theirs).saturating_sub(1) as f64;
                    errors
                        .0
                        .entry("corrected counts")
                        .or_default()
                        .push(gap / theirs.max(1) as f64);
                }
            }
        }
        for r in read("expected-rates.csv") {
            let index = Outcome::ALL
                .iter()
                .position(|o| r["Outcome_type"].to_lowercase() == format!("{o} disease"));
            let columns = ["Percentage", "Percentage_L", "Percentage_H"];
            errors.add_curve(
                ["risk means", "risk bounds"],
                &outcomes[index.unwrap()],
                &r,
                columns,
            );
        }
        for r in read("expected-mortality.csv") {
            let fit = &wards[usize::from(r["Type"] == "ICU")];
            errors.add_curve(
                ["mortality means", "mortality bounds"],
                fit,
                &r,
                ["outcomeProp", "outcome_L", "outcome_H"],
            );
        }
        let expected = read("expected-ratio-of-ratios.csv");
        for (fit, kind) in wards.iter().zip(["Severe", "Critical"]) {
            for ours in ratio_of_ratios(
                &literature(),
                &names(&["Brazeau"]),
                fit,
                &Settings::default(),
                [seed; 32],
            )
            .unwrap()
            {
                let same = |r: &&Record| {
                    r["Type"] == kind
                        && r["Study"] == ours.study
                        && number(r, "meanAge") == ours.age
                };
                errors.add(
                    "ratio means",
                    ours.risk.mean,
                    number(expected.iter().find(same).unwrap(), "Proportion"),
                );
            }
        }
    }
    let agreed = [
        ("Table 1", 27, 0.10),
        ("corrected counts", 163, 0.02),
        ("risk means", 54, 0.10),
        ("risk bounds", 108, 0.15),
        ("mortality means", 36, 0.10),
        ("mortality bounds", 72, 0.15),
        // A known gap: the authors' ratios imply a wider mortality than their own table of it.
        ("ratio means", 88, 0.30),
    ]
    .map(|(what, count, limit)| {
        let errors = &errors.0[what];
        println!(
            "{what}: at most {:.2}%",
            100.0 * errors.iter().copied().fold(0.0, f64::max)
        );
        errors.len() == 3 * count && errors.iter().all(|&error| error < limit)
    });
    assert_eq!(agreed, [true; 7]);
}
