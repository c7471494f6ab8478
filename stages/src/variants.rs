//! `variants/COUNTRY`: the daily share of each variant group.

mod count;
mod doubts;
mod settings;

use flow_fetchers::manifest::SequenceRules;
use flow_fetchers::records::Sequences;
use flow_models::calendar::{Date, Timeline, days_between};
use flow_models::repair::Repair;
use flow_models::variants::{self, Fit, Model};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

pub use settings::{Lineages, Settings};

use crate::code::code;
use crate::records::required;
use crate::stage::{CAUTION, Stage, refused, warn_all};

/// Shares carried this many days beyond the last sequence get a warning.
const LONGEST_EXTRAPOLATION: i32 = 60;

#[derive(Serialize)]
pub struct Params {
    pub timeline: Timeline,
    pub source: String,
    pub lineages: Lineages,
    pub database: String,
    pub covered_until: Date,
    pub rules: SequenceRules,
}

/// Everything by group follows `groups`, whose first holds the unlisted lineages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variants {
    pub groups: Vec<String>,
    pub counts: Vec<(Date, Vec<f64>)>,
    pub fit: Fit,
}

pub fn stage() -> Stage<Params> {
    Stage::new("variants", code!(), run)
}

/// The sequences that count, by date and group.
#[derive(Serialize, Deserialize)]
pub struct Counted {
    pub counts: Vec<(Date, Vec<f64>)>,
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
}

pub fn counted(params: &Params, context: &Context) -> Result<Counted, Failure> {
    let timeline = params.timeline;
    let rows: Vec<Sequences> = required(context, &format!("variants/{}", params.source))?;
    let mut repairs = Vec::new();
    let mut warnings = Vec::from_iter(doubts::unmatched(&rows, params));
    warnings.extend(doubts::idle_rules(&rows, params));
    let kept = count::keep(rows, params, &mut repairs)?;
    let counts = count::by_group(&kept, &params.lineages);

    if timeline.last() > params.covered_until {
        warnings.push(format!(
            "{CAUTION}the variant groups and effectivenesses are meant for dates up to {} \
             (`variants.covered_until`), not {}. The model knows nothing of later variants such as \
             Omicron, of boosters or of waning.",
            params.covered_until,
            timeline.last()
        ));
    }
    warnings.extend(doubts::displacement(&kept, &counts, &params.lineages));
    Ok(Counted {
        counts,
        repairs,
        warnings,
    })
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (timeline, groups) = (params.timeline, params.lineages.groups());
    let Counted {
        counts,
        mut repairs,
        mut warnings,
    } = counted(params, context)?;
    let fit = if counts.is_empty() {
        warnings.push(format!(
            "there are no sequences up to {}, so all infections count as {}",
            timeline.last(),
            groups[0]
        ));
        let only_first = (0..groups.len())
            .map(|group| f64::from(group == 0))
            .collect();
        let fit = variants::fit(&[(timeline.last(), only_first)], timeline);
        fit.map(|fit| Fit {
            chosen: Model::Constant,
            ..fit
        })
    } else {
        variants::fit_without(
            &counts,
            &count::incomplete(&counts, params, &mut repairs),
            timeline,
        )
    };
    let fit = fit.map_err(refused("check the country's source of variants"))?;
    if days_between(fit.observed.last(), timeline.last()) > LONGEST_EXTRAPOLATION {
        warnings.push(format!(
            "the last sequences are of {}; later shares are extrapolated",
            fit.observed.last()
        ));
    }
    if !fit.converged {
        warnings.push("the fit of the variant shares did not converge".into());
    }
    if fit.undetermined_days > 0 {
        warnings.push(format!(
            "the sequences do not settle the variant shares on {} days",
            fit.undetermined_days
        ));
    }
    Variants {
        groups,
        counts,
        fit,
    }
    .write(context, &repairs, &warnings)
}

impl Variants {
    /// Writes all the outputs of the stage.
    pub fn write(
        &self,
        context: &mut Context,
        repairs: &[Repair],
        warnings: &[String],
    ) -> Result<(), Failure> {
        context.write("repairs", repairs)?;
        context.write("shares", &self.fit.shares)?;
        context.write("variants", self)?;
        warn_all(context, warnings)
    }
}
