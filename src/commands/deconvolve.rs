//! `flow deconvolve`

use std::path::PathBuf;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::series;

use crate::args::Global;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  flow deconvolve deaths.csv > infections.csv
  flow deconvolve cases.xlsx --delay incubation.csv --set date_order=day-first

With both --dof and --lambda the result is the single fit to the counts as given, and has no interval.";

/// Infer daily infections from one series of delayed counts
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Deconvolve {
    /// A table with the columns date and count, and a row for every day
    file: PathBuf,
    /// A table with the columns lag and probability [default: infection to death]
    #[arg(long, value_name = "FILE")]
    delay: Option<PathBuf>,
    /// The spline's degrees of freedom [default: chosen by AIC]
    #[arg(long, value_name = "N")]
    dof: Option<usize>,
    /// The weight of the roughness penalty [default: chosen on held-out counts]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    lambda: Option<f64>,
    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How to read an ambiguous file: a setting such as encoding, separator, decimal, date_order or sheet
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl Deconvolve {
    pub fn execute(self, global: &Global) -> Result<()> {
        let Self {
            file: counts,
            delay,
            dof,
            lambda,
            seed,
            settings,
        } = self;
        let result = series::deconvolve(&series::Request {
            counts,
            delay,
            dof,
            lambda,
            seed,
            settings,
        })?;
        result.notes.iter().for_each(output::warning);
        if global.json {
            return output::json(&result.table.to_json());
        }
        output::bytes(&result.table.to_csv())
    }
}
