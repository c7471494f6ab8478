//! `flow diff`

use clap::Args;
use flow_report::chart::{interval, number};
use flow_stages::Result;
use flow_stages::project::diff::{self, Move};
use flow_stages::project::headline::Standing;
use flow_stages::project::record::find_run;
use flow_workflow::{Event, History, Store};

use super::execute;
use crate::args::{Global, Manner};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  flow diff previous latest
  flow diff 3fa2 results/run.json --attribute";

/// Compare two runs: what differs, and how each country's result moved
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    /// The start of a run's id, `latest`, `previous`, an output folder or its run.json
    #[arg(default_value = "previous")]
    old: String,
    /// The later run, named in the same way
    #[arg(default_value = "latest")]
    new: String,
    /// Rerun with one change at a time, and say how much of each move is due to which
    #[arg(long)]
    attribute: bool,
    #[command(flatten)]
    manner: Manner,
}

impl Diff {
    pub fn execute(self, global: &Global) -> Result<()> {
        let session = self.manner.apply(global.plain_session()?);
        let store = if self.attribute {
            Store::open(&session.cache)
        } else {
            Store::open_read_only(&session.cache)
        }?;
        let history = History::new(&store, &session.project);
        let old = find_run(&self.old, &history)?;
        let new = find_run(&self.new, &history)?;
        let mut diff = diff::Diff::between(&store, &old, &new)?;
        if self.attribute {
            let tell = |name: &str, event: Event<'_>| {
                if let Event::Planned(_) = event {
                    output::note(format_args!("trying: {name}"));
                }
            };
            execute::block_on(
                &session.cancel,
                diff.attribute(&session, &store, [&old, &new], tell),
            )?;
        }
        diff.notes.iter().for_each(output::warning);
        if global.json {
            return output::json(&diff);
        }
        output::line(format_args!("old: {old}\nnew: {new}\n"))?;
        print(&diff)
    }
}

fn print(diff: &diff::Diff) -> Result<()> {
    for change in &diff.changes {
        let [old, new] =
            [&change.old, &change.new].map(|value| value.as_deref().unwrap_or("(absent)"));
        output::line(format_args!(
            "{} {}: {old} -> {new}",
            change.kind, change.name
        ))?;
    }
    let lists = [
        ("code differs in", Vec::from_iter(diff.code.iter().cloned())),
        ("only in the old run", diff.only_in_old.clone()),
        ("only in the new run", diff.only_in_new.clone()),
    ];
    for (title, names) in lists.iter().filter(|(_, names)| !names.is_empty()) {
        output::line(format_args!("{title}: {}", names.join(", ")))?;
    }
    if diff.changes.is_empty() || diff.moves.is_empty() {
        output::line(&diff.nodes)?;
    } else {
        diff.own.iter().try_for_each(output::line)?;
    }
    let (moved, same): (Vec<&Move>, Vec<&Move>) =
        diff.moves.iter().partition(|moved| moved.old != moved.new);
    if !moved.is_empty() {
        output::line("")?;
        output::table(
            &[
                "country",
                "per 100,000",
                "old",
                "new",
                "change",
                "against the old interval",
            ],
            2,
            moved.iter().copied().flat_map(rows),
        )?;
        print_last_dates(&moved)?;
    }
    if !same.is_empty() {
        output::line(format_args!(
            "\n{} of {} results are unchanged.",
            same.len(),
            diff.moves.len()
        ))?;
    }
    Ok(())
}

/// Says which day each result is for, where countries end on their own dates.
fn print_last_dates(moves: &[&Move]) -> Result<()> {
    let dated = moves
        .iter()
        .filter(|it| it.old_standing.is_some() || it.new_standing.is_some());
    let mut rows = Vec::from_iter(dated.map(|moved| {
        let [old, new] = [&moved.old_standing, &moved.new_standing]
            .map(|standing| standing.as_ref().map_or("–".into(), Standing::to_string));
        let caveats = moved.new_standing.as_ref().map(Standing::caveats_in_brief);
        vec![moved.country.clone(), old, new, caveats.unwrap_or_default()]
    }));
    rows.dedup();
    if rows.is_empty() {
        return Ok(());
    }
    output::line("")?;
    output::table(
        &["country", "old last date", "new last date", "caveats"],
        4,
        rows,
    )
}

/// Writes a change with its sign. What is only the rounding error of a sum is shown as 0.
fn signed(change: f64) -> String {
    let sign = if change > 0.0 { "+" } else { "" };
    format!("{sign}{}", number((change * 1e9).round() / 1e9))
}

/// One row for the move, and under it one for each of its causes.
fn rows(moved: &Move) -> Vec<Vec<String>> {
    let side = if moved.against_interval.abs() > 1.0 {
        "OUTSIDE"
    } else {
        "inside"
    };
    let against = format!(
        "{side}, {:.0}% of the way to its end",
        100.0 * moved.against_interval.abs()
    );
    let measure = moved.measure.trim_end_matches("_per_100k").to_owned();
    let first = vec![
        moved.country.clone(),
        measure,
        interval(moved.old),
        interval(moved.new),
        signed(moved.change),
        against,
    ];
    let causes = moved.causes.iter().map(|(cause, part)| {
        vec![
            String::new(),
            format!("  {cause}"),
            String::new(),
            String::new(),
            signed(*part),
            String::new(),
        ]
    });
    [first].into_iter().chain(causes).collect()
}
