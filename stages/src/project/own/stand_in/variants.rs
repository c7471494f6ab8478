//! In place of `variants`: counts of sequences go in, and daily shares come out.

use flow_models::calendar::Timeline;
use flow_models::variants::{Fit, Model};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::grid::Grid;
use crate::code::code;
use crate::error::suggest;
use crate::stage::Stage;
use crate::variants::{self, Counted, Variants};
use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Kind, Table, spreadsheet_text};

pub const INPUTS: [&str; 2] = ["sequences.csv", "grid.csv"];
pub const OUTPUT: &str = "shares.csv";

/// A day's shares may miss 1 by this much, as they do when rounded.
const TOLERANCE: f64 = 1e-3;

#[derive(Serialize)]
pub struct Params {
    pub stage: String,
    pub timeline: Timeline,
    pub groups: Vec<String>,
}

pub fn before() -> Stage<variants::Params> {
    Stage::new("variants", code!(), write_inputs)
}

pub fn after() -> Stage<Params> {
    Stage::new("variants", code!(), read_output)
}

fn write_inputs(params: &variants::Params, context: &mut Context) -> Result<(), Failure> {
    let (counted, groups) = (
        variants::counted(params, context)?,
        params.lineages.groups(),
    );
    let keys = [("date", Kind::Date), ("variant", Kind::Text)];
    let mut sequences = Table::new(&[&keys[..], &[("sequences", Kind::Number)]].concat());
    for (date, counts) in &counted.counts {
        for (group, &count) in groups.iter().zip(counts) {
            sequences.push(&[Date(*date), Text(group), Number(count)]);
        }
    }
    let mut grid = Table::new(&keys);
    for date in params.timeline.dates() {
        (groups.iter()).for_each(|group| grid.push(&[Date(date), Text(group)]));
    }
    for (name, table) in INPUTS.into_iter().zip([sequences, grid]) {
        context.write_bytes(name, table.to_csv())?;
    }
    context.write("counted", &counted)
}

fn read_output(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (timeline, groups) = (params.timeline, &params.groups);
    let grid = Grid {
        file: OUTPUT,
        stage: &params.stage,
        headings: ["date", "variant", "share"],
        timeline,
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
    for (date, shares) in timeline.dates().zip(&mut shares) {
        let sum: f64 = shares.iter().sum();
        if (sum - 1.0).abs() > TOLERANCE {
            let message = format!("{}: the shares on {date} sum to {sum}", grid.label());
            return Err(Failure::new(message).with_hint("make each day's shares sum to 1"));
        }
        shares.iter_mut().for_each(|share| *share /= sum);
    }

    let Counted {
        counts,
        repairs,
        mut warnings,
    } = context.read("counted")?;
    warnings.push(format!(
        "the own stage `{}` stands in for variants",
        params.stage
    ));
    let span = counts.first().zip(counts.last());
    let observed = span.and_then(|(first, last)| Timeline::new(first.0, last.0));
    let fit = Fit {
        timeline,
        shares,
        chosen: Model::Given,
        aic_linear: None,
        aic_spline: None,
        observed: observed.unwrap_or(timeline),
        converged: true,
        undetermined_days: 0,
    };
    let groups = groups.clone();
    Variants {
        groups,
        counts,
        fit,
    }
    .write(context, &repairs, &warnings)
}
