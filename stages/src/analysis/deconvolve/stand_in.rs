//! A user's program in place of RIDE: counts and a delay go in, and draws of incidence come out.

use flow_models::calendar::Timeline;
use flow_models::delay::Delay;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::interval::quantile;
use flow_report::table::Cell::{Date, Number};
use flow_report::table::Table;
use flow_workflow::step::{File, Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::{Deconvolved, Draws, Fit, Incidence, narrow};
use super::settings::DelayToDeath;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::files::Files;
use crate::analysis::common::grid::Grid;
use crate::analysis::common::program::Exchange;
use crate::analysis::common::settings::refused;
use crate::analysis::common::tables::{DATE, number};

const COUNTS: &str = "counts.csv";
const DELAY: &str = "delay.csv";

pub const EXCHANGE: Exchange = Exchange {
    stage: "deconvolve",
    inputs: [COUNTS, DELAY],
    output: "incidence.csv",
};

/// The draws' implied deaths may differ from the counted ones by this share, and by chance.
const TOLERANCE: f64 = 0.2;

/// What the program is given. As a step, it writes that as files.
#[derive(Clone, Serialize)]
pub struct Given {
    pub timeline: Timeline,
    pub delay: DelayToDeath,
    pub deaths: Port<Vec<u32>>,
}

impl Given {
    fn delay(&self) -> Result<Delay, Failure> {
        self.delay.discretise().map_err(refused("check `delay`"))
    }
}

impl Step for Given {
    type Output = Files;

    fn run(&self, context: &mut Context) -> Result<Files, Failure> {
        let mut counts = Table::new(&[DATE, number("count")]);
        for (date, count) in self.timeline.dates().zip(context.get(&self.deaths)?) {
            counts.push(&[Date(date), Number(count.into())]);
        }
        let mut lags = Table::new(&[number("lag"), number("probability")]);
        for (lag, &probability) in (0..).zip(self.delay()?.probabilities()) {
            lags.push(&[Number(f64::from(lag)), Number(probability)]);
        }
        let mut files = Files::default();
        files.add(COUNTS, counts.to_csv());
        files.add(DELAY, lags.to_csv());
        Ok(files)
    }
}

#[derive(Serialize)]
pub struct ReadOutput {
    pub given: Given,
    /// The name of the user's stage.
    pub stage: String,
    /// How many draws the simulation takes.
    pub draws: usize,
    pub output: Port<File>,
}

impl Diagnose for ReadOutput {
    type Output = Deconvolved;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Deconvolved, Failure> {
        let (deaths, delay) = (context.get(&self.given.deaths)?, self.given.delay()?);
        let mut days = self.read_draws(context)?;
        found.warn(format!(
            "the own stage `{}` stands in for deconvolve",
            self.stage
        ));
        found.extend(self.too_few_draws(days[0].len()));
        found.extend(self.wrong_scale(&days, &deaths, &delay));

        // The draws are copied first, because taking the medians reorders them.
        let incidence = Incidence::Daily(Draws {
            wanted: self.draws,
            days: days.iter().map(|day| narrow(day)).collect(),
        });
        let median = Vec::from_iter(days.iter_mut().map(|day| quantile(day, 0.5)));
        let fit = Fit::new(&median, &delay.apply(&median));
        Ok(Deconvolved { fit, incidence })
    }
}

impl ReadOutput {
    /// The program's incidence by day and draw.
    fn read_draws(&self, context: &Context) -> Result<Vec<Vec<f64>>, Failure> {
        let grid = Grid {
            port: &self.output,
            file: EXCHANGE.output,
            stage: &self.stage,
            headings: ["date", "draw", "incidence"],
            timeline: self.given.timeline,
            largest: u32::MAX.into(),
        };
        grid.read(
            context,
            1,
            |row, column| match row.whole(column)? as usize {
                draw if (1..=self.draws).contains(&draw) => Ok(draw - 1),
                _ => Err(row.reject(
                    column,
                    &format!("is not from 1 to {}", self.draws),
                    "number the draws from 1 to at most FLOW_DRAWS",
                )),
            },
            |draw| format!("draw {}", draw + 1),
        )
    }

    fn too_few_draws(&self, given: usize) -> Option<Diagnostic> {
        let Self { stage, draws, .. } = self;
        (given < *draws).then(|| match given {
            1 => Diagnostic::caution(Kind::Doubted, format!(
                "`{stage}` gives one draw, so the intervals omit the deconvolution's uncertainty"
            )),
            _ => Diagnostic::warning(Kind::Doubted, format!(
                "`{stage}` gives {given} draws, which are repeated to make {draws}"
            )),
        })
    }

    /// A program that gives all infections, and not the fatal ones, is off by a factor of a hundred.
    fn wrong_scale(&self, days: &[Vec<f64>], deaths: &[u32], delay: &Delay) -> Option<Diagnostic> {
        let means = Vec::from_iter(
            days.iter()
                .map(|day| day.iter().sum::<f64>() / day.len() as f64),
        );
        let implied: f64 = delay.apply(&means).iter().sum();
        let counted: f64 = deaths.iter().copied().map(f64::from).sum();
        ((implied - counted).abs() > TOLERANCE * counted + 3.0 * (counted + 1.0).sqrt()).then(
            || {
                Diagnostic::caution(
                    Kind::Doubted,
                    format!(
                        "the incidence from `{}` implies {implied:.0} deaths, but {counted} were \
                 counted; it should be of the infections that end in death",
                        self.stage
                    ),
                )
            },
        )
    }
}
