//! Effective samples a second of the three outcome fits, on made-up rows.
//!
//! `benchmarks/severity/compare.py` uses the other two modes: `rows` prints the made-up rows as
//! CSV, and `fit OUTCOME WARMUP DRAWS` fits such rows from standard input and prints the samples.

use std::error::Error;
use std::io::{stdin, stdout};
use std::time::Instant;

use flow_models::severity::{MadeUp, Outcome, SerologyRow, Settings, fit_outcome};

const SEED: [u8; 32] = [1; 32];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["rows"] => {
            let mut writer = csv::Writer::from_writer(stdout());
            for row in MadeUp::new(SEED).serology {
                writer.serialize(row)?;
            }
            Ok(writer.flush()?)
        }
        ["fit", outcome, warmup, draws] => {
            let outcome = Outcome::ALL
                .into_iter()
                .find(|known| known.to_string() == outcome);
            let settings = Settings {
                warmup: warmup.parse()?,
                draws: draws.parse()?,
                ..Settings::default()
            };
            print_samples(
                outcome.ok_or("the outcome must be severe, critical or fatal")?,
                &settings,
            )
        }
        _ => time_fits(),
    }
}

fn print_samples(outcome: Outcome, settings: &Settings) -> Result<(), Box<dyn Error>> {
    let rows: Vec<SerologyRow> = csv::Reader::from_reader(stdin())
        .deserialize()
        .collect::<Result<_, _>>()?;
    let mut writer = csv::Writer::from_writer(stdout());
    for sample in fit_outcome(&rows, outcome, settings, SEED)?.samples() {
        writer.serialize([
            sample.curve.intercept,
            sample.curve.slope,
            sample.intercept_sd,
            sample.slope_sd,
        ])?;
    }
    Ok(writer.flush()?)
}

fn time_fits() -> Result<(), Box<dyn Error>> {
    let rows = MadeUp::new(SEED).serology;
    for outcome in Outcome::ALL {
        let start = Instant::now();
        let fit = fit_outcome(&rows, outcome, &Settings::default(), SEED)?;
        let seconds = start.elapsed().as_secs_f64();
        let rate = fit.diagnostics.convergence.bulk_effective_samples / seconds;
        println!("severity/{outcome}/time\t{seconds:.3}\ts");
        println!("severity/{outcome}/rate\t{rate:.0}\teffective samples/s");
    }
    Ok(())
}
