//! In place of `deconvolve`: counts and a delay go in, and draws of incidence come out.

use flow_models::calendar::Timeline;
use flow_models::delay::Delay;
use flow_models::interval::quantile;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::grid::Grid;
use crate::code::code;
use crate::deconvolve::{DelayToDeath, Fit};
use crate::incidence::Draws;
use crate::stage::{CAUTION, Stage, refused, warn_all};
use flow_report::table::Cell::{Date, Number};
use flow_report::table::{Kind, Table};

pub const INPUTS: [&str; 2] = ["counts.csv", "delay.csv"];
pub const OUTPUT: &str = "incidence.csv";

/// The draws' implied deaths may differ from the counted ones by this share, and by chance.
const TOLERANCE: f64 = 0.2;

#[derive(Serialize)]
pub struct Given {
    pub timeline: Timeline,
    pub delay: DelayToDeath,
}

#[derive(Serialize)]
pub struct Params {
    pub given: Given,
    pub stage: String,
    /// How many draws the simulation takes.
    pub draws: usize,
}

pub fn before() -> Stage<Given> {
    Stage::new("deconvolve", code!(), write_inputs)
}

pub fn after() -> Stage<Params> {
    Stage::new("deconvolve", code!(), read_output).taking(0.3)
}

impl Given {
    fn load(&self, context: &Context) -> Result<(Vec<u32>, Delay), Failure> {
        let delay = self.delay.discretise().map_err(refused("check `delay`"))?;
        Ok((context.read("deaths")?, delay))
    }
}

fn write_inputs(given: &Given, context: &mut Context) -> Result<(), Failure> {
    let (deaths, delay) = given.load(context)?;
    let mut counts = Table::new(&[("date", Kind::Date), ("count", Kind::Number)]);
    for (date, count) in given.timeline.dates().zip(deaths) {
        counts.push(&[Date(date), Number(count.into())]);
    }
    let mut lags = Table::new(&[("lag", Kind::Number), ("probability", Kind::Number)]);
    for (lag, &probability) in (0..).zip(delay.probabilities()) {
        lags.push(&[Number(f64::from(lag)), Number(probability)]);
    }
    for (name, table) in INPUTS.into_iter().zip([counts, lags]) {
        context.write_bytes(name, table.to_csv())?;
    }
    Ok(())
}

fn read_output(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let Params { stage, draws, .. } = params;
    let (deaths, delay) = params.given.load(context)?;
    let grid = Grid {
        file: OUTPUT,
        stage,
        headings: ["date", "draw", "incidence"],
        timeline: params.given.timeline,
        largest: u32::MAX.into(),
    };
    let mut days = grid.read(
        context,
        1,
        |row, column| match row.whole(column)? as usize {
            draw if (1..=*draws).contains(&draw) => Ok(draw - 1),
            _ => Err(row.reject(
                column,
                &format!("is not from 1 to {draws}"),
                "number the draws from 1 to at most FLOW_DRAWS",
            )),
        },
        |draw| format!("draw {}", draw + 1),
    )?;
    let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
    let posterior = Draws {
        wanted: *draws,
        days: days.iter().map(|day| narrow(day)).collect(),
    };
    context.write("posterior", &posterior)?;

    let given = days[0].len();
    let mean = |day: &Vec<f64>| day.iter().sum::<f64>() / given as f64;
    let means: Vec<f64> = days.iter().map(mean).collect();
    let implied: f64 = delay.apply(&means).iter().sum();
    let counted: f64 = deaths.into_iter().map(f64::from).sum();
    let mut warnings = vec![format!("the own stage `{stage}` stands in for deconvolve")];
    if given == 1 && *draws > 1 {
        warnings.push(format!(
            "{CAUTION}`{stage}` gives one draw, so the intervals omit the deconvolution's uncertainty"
        ));
    } else if given < *draws {
        warnings.push(format!(
            "`{stage}` gives {given} draws, which are repeated to make {draws}"
        ));
    }
    if (implied - counted).abs() > TOLERANCE * counted + 3.0 * (counted + 1.0).sqrt() {
        warnings.push(format!(
            "{CAUTION}the incidence from `{stage}` implies {implied:.0} deaths, but {counted} were \
             counted; it should be of the infections that end in death"
        ));
    }
    let median: Vec<f64> = days.iter_mut().map(|day| quantile(day, 0.5)).collect();
    let fit = Fit {
        expected: narrow(&delay.apply(&median)),
        incidence: narrow(&median),
        dof: None,
        lambda: None,
    };
    context.write("fit", &fit)?;
    warn_all(context, &warnings)
}
