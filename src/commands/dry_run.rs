//! Prints what `flow run --dry-run` found.

use flow_stages::Result;
use flow_workflow::{Forecast, Plan, Step};

use crate::layout;
use crate::output;

/// A longer list of nodes is summed up by stage.
const MOST_LINES: usize = 40;

pub fn print(plan: &Plan) -> Result<()> {
    let by_node = plan.to_string();
    if !output::is_brief() || layout::wrap(&by_node).lines().count() <= MOST_LINES {
        return output::paragraph(by_node);
    }
    let mut stages = Vec::new();
    for step in &plan.steps {
        if step.forecast != Forecast::Cached && !stages.contains(&&step.stage) {
            stages.push(&step.stage);
        }
    }
    for stage in stages {
        let steps = Vec::from_iter(plan.steps.iter().filter(|step| step.stage == *stage));
        output::paragraph(format_args!("{stage:>12} {}", sum_up(&steps)))?;
    }
    (plan.steps.iter())
        .filter(|step| matches!(step.forecast, Forecast::WouldFail { .. }))
        .try_for_each(output::line)?;
    let all = Vec::from_iter(&plan.steps);
    output::line(format_args!(
        "{}; -v lists each node with its reasons",
        counts(&all)
    ))
}

/// The counts of a stage, and the first of its reasons to run.
fn sum_up(steps: &[&Step]) -> String {
    let mut reasons = steps.iter().flat_map(|step| match &step.forecast {
        Forecast::WouldRun { reasons } => reasons.as_slice(),
        _ => &[],
    });
    let Some(first) = reasons.next() else {
        return counts(steps);
    };
    let others = match reasons.all(|reason| reason == first) {
        true => "",
        false => ", among other reasons",
    };
    format!("{}: {first}{others}", counts(steps))
}

fn counts(steps: &[&Step]) -> String {
    let word = |step: &Step| match step.forecast {
        Forecast::WouldRun { .. } => "would run",
        Forecast::MightRun { .. } => "might run",
        Forecast::Cached => "cached",
        Forecast::WouldFail { .. } => "would fail",
    };
    let counts = ["would run", "might run", "cached", "would fail"].map(|wanted| {
        let count = steps.iter().filter(|step| word(step) == wanted).count();
        (count > 0).then(|| format!("{count} {wanted}"))
    });
    Vec::from_iter(counts.into_iter().flatten()).join(", ")
}
