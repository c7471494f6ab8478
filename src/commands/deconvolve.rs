//! `flow deconvolve`

use std::path::PathBuf;

use clap::Args;
use flow_stages::Result;
use flow_stages::project::series::{self, MeanAndSd, Method, Options, Request};

use crate::args::Global;
use crate::output;

const EXAMPLES: &str = "\
Settings for --set, as in the `table` reader:
  when      date_column, period (day, week, week-starting, week-ending, month), end_date_column,
            rolling_days, or year_column with week_column or month_column; weeks (iso, mmwr)
  what      value_column, value_columns, count_rows, cumulative, scale,
            blank and absent (zero, missing)
  which     keep.COLUMN, exclude.COLUMN, sum_over, release_column, release
  no counts holds (wastewater, admission-index), plant_column, weight_column, detection_limit
  spelling  encoding, separator, decimal, date_order, suppressed, member, sheet and the like

Examples:
  flow deconvolve deaths.csv --method spline --plot deaths.svg > infections.csv
  flow deconvolve weekly.csv --method spline --set period=week-ending --by region
  flow deconvolve flu.csv --method spline --delay-mean 6 --delay-sd 3 --generation-mean 3 --generation-sd 1.5
  flow deconvolve loads.csv --set holds=wastewater --set plant_column=site
  flow deconvolve cases.xlsx --delay incubation.csv --set date_order=day-first

With both --dof and --lambda, RIDE gives the single fit to the counts as given, with no interval.";

/// Infer daily infections, their growth and R from delayed counts
#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Deconvolve {
    /// A table with the columns date and count, or with those that --set names
    file: PathBuf,
    /// ride is the paper's; spline suits weekly, gappy and long series, and adds growth and R
    /// [default: ride, or spline for wastewater and indices]
    #[arg(long, value_name = "ride|spline")]
    method: Option<Method>,
    /// How to read the file; see the settings below
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Fit one series for each value of this column; may be repeated
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    by: Vec<String>,
    /// Leave out the last N days, and any week or month that reaches into them
    #[arg(long, value_name = "N", default_value_t = 0)]
    drop_last: usize,
    /// A table with the columns lag and probability [default: infection to death, or to what `holds` names
    /// if that is wastewater or an index]
    #[arg(long, value_name = "FILE")]
    delay: Option<PathBuf>,
    /// The mean delay from infection to being counted
    #[arg(long, value_name = "DAYS", requires = "delay_sd")]
    delay_mean: Option<f64>,
    /// The delay's standard deviation
    #[arg(long, value_name = "DAYS", requires = "delay_mean")]
    delay_sd: Option<f64>,
    /// spline: the mean generation time [default: 5.5, from the paper's stays]
    #[arg(long, value_name = "DAYS", requires = "generation_sd")]
    generation_mean: Option<f64>,
    /// spline: the generation time's standard deviation
    #[arg(long, value_name = "DAYS", requires = "generation_mean")]
    generation_sd: Option<f64>,
    /// spline: the days between knots [default: 14]
    #[arg(long, value_name = "DAYS")]
    knot_spacing: Option<usize>,
    /// ride: the degrees of freedom [default: chosen by AIC]
    #[arg(long, value_name = "N")]
    dof: Option<usize>,
    /// ride: the weight of the roughness penalty [default: chosen on held-out counts]
    #[arg(long, value_name = "X")]
    lambda: Option<f64>,
    /// Also draw the counts, the fit, infections and R
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Deconvolve {
    pub fn execute(self, global: &Global) -> Result<()> {
        let request = Request {
            counts: self.file,
            delay: self.delay,
            dof: self.dof,
            lambda: self.lambda,
            seed: self.seed,
            settings: self.settings,
        };
        let mut options = Options::default();
        options.method = self
            .method
            .unwrap_or_else(|| series::usual_method(&request.settings));
        options.by = self.by;
        options.drop_last = self.drop_last;
        options.delay = MeanAndSd::of(self.delay_mean, self.delay_sd);
        options.generation_time = MeanAndSd::of(self.generation_mean, self.generation_sd);
        options.knot_spacing = self.knot_spacing;
        options.plot = self.plot;

        let outcome = series::deconvolve_with(&request, &options)?;
        outcome.deconvolved.notes.iter().for_each(output::warning);
        for failure in &outcome.failures {
            output::error(&failure.message, failure.hint.as_deref());
        }
        match global.json {
            true => output::json(&outcome.deconvolved.table.to_json())?,
            false => output::bytes(&outcome.deconvolved.table.to_csv())?,
        }
        outcome.verdict.map_or(Ok(()), Err)
    }
}
