//! A user's program in place of the fit: counts of sequences go in, and daily shares come out.

use flow_models::calendar::Timeline;
use flow_models::variants::{Fit, Model};
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, spreadsheet_text};
use flow_workflow::step::{File, Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::{Deserialize, Serialize};

use super::fit::counted;
use super::outputs::{Counts, Fitted, Variants};
use super::source::SequenceSource;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::files::{FilePorts, Files};
use crate::analysis::common::grid::Grid;
use crate::analysis::common::program::Exchange;
use crate::analysis::common::tables::{DATE, number, text};
use crate::error::suggest;

const SEQUENCES: &str = "sequences.csv";
const GRID: &str = "grid.csv";

pub const EXCHANGE: Exchange = Exchange {
    stage: "variants",
    inputs: [SEQUENCES, GRID],
    output: "shares.csv",
};

/// A day's shares may miss 1 by this much, as they do when rounded.
const TOLERANCE: f64 = 1e-3;

#[derive(Serialize)]
pub struct WriteInputs(pub SequenceSource);

/// The sequences that count, and what was found on the way to them.
#[derive(Serialize, Deserialize)]
pub struct Counted {
    counts: Counts,
    diagnostics: Diagnostics,
}

pub struct Inputs {
    files: Files,
    counted: Counted,
}

pub struct InputPorts {
    pub files: FilePorts,
    pub counted: Port<Counted>,
}

impl Outputs for Inputs {
    type Ports = InputPorts;

    fn ports(node: &NodeId) -> InputPorts {
        InputPorts {
            files: Files::ports(node),
            counted: Port::new(node, "counted"),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        self.files.write(context)?;
        context.write("counted", &self.counted)
    }
}

impl Step for WriteInputs {
    type Output = Inputs;

    fn run(&self, context: &mut Context) -> Result<Inputs, Failure> {
        let (groups, mut diagnostics) = (self.0.lineages.groups(), Diagnostics::default());
        let counts = counted(&self.0, context, &mut diagnostics)?;
        let counted = Counted {
            counts,
            diagnostics,
        };
        let mut sequences = Table::new(&[DATE, text("variant"), number("sequences")]);
        for (date, counts) in &counted.counts {
            for (group, &count) in groups.iter().zip(counts) {
                sequences.push(&[Date(*date), Text(group), Number(count)]);
            }
        }
        let mut grid = Table::new(&[DATE, text("variant")]);
        for date in self.0.timeline.dates() {
            (groups.iter()).for_each(|group| grid.push(&[Date(date), Text(group)]));
        }
        let mut files = Files::default();
        files.add(SEQUENCES, sequences.to_csv());
        files.add(GRID, grid.to_csv());
        Ok(Inputs { files, counted })
    }
}

#[derive(Serialize)]
pub struct ReadOutput {
    /// The name of the user's stage.
    pub stage: String,
    pub timeline: Timeline,
    pub groups: Vec<String>,
    pub output: Port<File>,
    pub counted: Port<Counted>,
}

impl Diagnose for ReadOutput {
    type Output = Fitted;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Fitted, Failure> {
        let shares = self.shares(context)?;
        let Counted {
            counts,
            diagnostics,
        } = context.get(&self.counted)?;
        found.extend(diagnostics.iter().cloned());
        found.warn(format!(
            "the own stage `{}` stands in for variants",
            self.stage
        ));
        let span = counts.first().zip(counts.last());
        let observed = span.and_then(|(first, last)| Timeline::new(first.0, last.0));
        let fit = Fit {
            timeline: self.timeline,
            shares,
            chosen: Model::Given,
            aic_linear: None,
            aic_spline: None,
            observed: observed.unwrap_or(self.timeline),
            converged: true,
            undetermined_days: 0,
        };
        let groups = self.groups.clone();
        Ok(Fitted::new(Variants {
            groups,
            counts,
            fit,
        }))
    }
}

impl ReadOutput {
    /// The program's shares by day and group, scaled so that each day's sum to exactly 1.
    fn shares(&self, context: &Context) -> Result<Vec<Vec<f64>>, Failure> {
        let groups = &self.groups;
        let grid = Grid {
            port: &self.output,
            file: EXCHANGE.output,
            stage: &self.stage,
            headings: ["date", "variant", "share"],
            timeline: self.timeline,
            largest: 1.0,
        };
        let mut shares = grid.read(
            context,
            groups.len(),
            |row, column| {
                let text = row.text(column);
                let found = (groups.iter()).position(|group| spreadsheet_text(group) == text);
                found.ok_or_else(|| {
                    let hint = suggest(&text, groups.iter().map(String::as_str));
                    row.reject(column, "is not a variant group", hint)
                })
            },
            |group| groups[group].clone(),
        )?;
        for (date, shares) in self.timeline.dates().zip(&mut shares) {
            let sum: f64 = shares.iter().sum();
            if (sum - 1.0).abs() > TOLERANCE {
                let message = format!("{}: the shares on {date} sum to {sum}", grid.label());
                return Err(Failure::new(message).with_hint("make each day's shares sum to 1"));
            }
            shares.iter_mut().for_each(|share| *share /= sum);
        }
        Ok(shares)
    }
}
