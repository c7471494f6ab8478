//! `flow refresh`

use std::process::ExitCode;

use clap::Args;
use flow_report::chart::number;
use flow_stages::Result;
use flow_stages::project::headline::Standing;
use flow_stages::project::refresh::{self, Ending, Finished, Moved};
use flow_stages::project::snapshots::refresh::Refreshed;
use flow_stages::project::snapshots::{Condition, Policy, Report};

use super::{execute, run};
use crate::args::{Global, Manner, Subject};
use crate::{layout, output};

const STALE: u8 = 3;
const UNCHANGED: u8 = 4;

const EXAMPLES: &str = "\
Examples:
  flow refresh
  flow refresh --snapshot our-sources.toml --strict --until burden

--snapshot names the list of sources; without it, that is the one in flow.toml, else the
one that this folder already refreshes, else `current`.

Exit status: 0 done, 1 failed, 2 wrong usage, 3 done with a source's last good copy,
4 nothing changed (only with --detailed-status).";

/// Fetch the live sources; if anything changed, pin a dated snapshot and run it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Refresh {
    /// Fail if a source cannot be used, in place of using its last good copy
    #[arg(long)]
    strict: bool,
    /// Take this source's new copy although it has shrunk or jumped; may be repeated
    #[arg(long, value_name = "SOURCE")]
    accept: Vec<String>,
    /// Exit with status 4, not 0, when nothing changed
    #[arg(long)]
    detailed_status: bool,
    /// Stop after this stage
    #[arg(short = 'U', long, value_name = "STAGE")]
    until: Option<String>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    manner: Manner,
}

impl Refresh {
    pub fn execute(self, global: &Global) -> Result<ExitCode> {
        super::init::keep_schema_current();
        let request = self.subject.request(global)?;
        let list = refresh::source_list(&request)?;
        let session = self.manner.apply(global.session(&list.setup)?);
        let policy = Policy {
            strict: self.strict,
            accept: self.accept,
        };
        let until = self.until.as_deref();
        let progress = execute::show_progress();
        let work = refresh::refresh_and_run(&request, &list, &session, &policy, until, progress);
        let finished = execute::block_on(&session.cancel, work)?;

        let mut run_status = ExitCode::SUCCESS;
        if global.json {
            print_json(&finished)?;
            if let Some(run) = &finished.run {
                run_status = execute::tell_outcome(run, &session);
            }
        } else {
            print_sources(&finished.refreshed)?;
            if let Some(run) = &finished.run
                && let Some(config) = &finished.refreshed.to_run
            {
                run_status = run::conclude(run, &finished.conclusion, config, &session, false)?;
            }
            print_moves(&finished)?;
        }
        finished.refreshed.sources.iter().for_each(warn_if_stale);
        Ok(match finished.ending() {
            Ending::Stale => ExitCode::from(STALE),
            Ending::Unchanged if self.detailed_status => ExitCode::from(UNCHANGED),
            _ => run_status,
        })
    }
}

fn print_json(finished: &Finished) -> Result<()> {
    let refreshed = &finished.refreshed;
    output::json(&serde_json::json!({
        "snapshot": refreshed.snapshot,
        "new": refreshed.is_new,
        "sources": refreshed.sources,
        "before": refreshed.before.as_ref().map(|before| &before.results),
        "results": finished.recorded.as_ref().map(|now| &now.results),
        "run": finished.run,
    }))
}

fn warn_if_stale(report: &Report) {
    if let Condition::Stale { since, days, cause } = &report.condition {
        output::warning(format_args!(
            "STALE: `{}` is the last good copy, of {since} and {days} days old: {cause}",
            report.source
        ));
    }
}

fn print_conditions(sources: &[Report]) -> Result<()> {
    let rows = sources.iter().map(|report| {
        let condition = match report.condition {
            Condition::Changed => "changed".into(),
            Condition::Unchanged => "unchanged".into(),
            Condition::Stale { days, .. } => format!("STALE, {days} days old"),
        };
        vec![report.source.clone(), condition]
    });
    output::table(&["source", "condition"], 2, rows)?;
    output::line("")
}

/// Counts the sources by their condition. Each stale one has a warning of its own.
fn count_conditions(sources: &[Report]) -> String {
    let (mut changed, mut unchanged, mut stale) = (0, 0, 0);
    for report in sources {
        *match report.condition {
            Condition::Changed => &mut changed,
            Condition::Unchanged => &mut unchanged,
            Condition::Stale { .. } => &mut stale,
        } += 1;
    }
    match stale {
        _ if sources.is_empty() => String::new(),
        0 => format!("Sources: {changed} changed, {unchanged} unchanged. "),
        _ => format!("Sources: {changed} changed, {unchanged} unchanged, {stale} STALE. "),
    }
}

fn print_sources(refreshed: &Refreshed) -> Result<()> {
    let mut counts = String::new();
    match output::is_brief() {
        true => counts = count_conditions(&refreshed.sources),
        false => print_conditions(&refreshed.sources)?,
    }
    let name = &refreshed.snapshot;
    let ending = match (refreshed.is_new, &refreshed.to_run) {
        (true, _) => format!("Pinned the snapshot {name}."),
        (false, Some(_)) if refreshed.has_new_alerts => {
            format!(
                "The snapshot {name} still stands, but its alerts of stale sources have changed."
            )
        }
        (false, Some(_)) => format!(
            "Nothing changed, but the snapshot {name} had not been run to the end, or its results were not in the output folder."
        ),
        (false, None) => format!("Nothing changed since the snapshot {name}, so nothing was run."),
    };
    output::paragraph(counts + &ending)
}

fn print_moves(finished: &Finished) -> Result<()> {
    let (Some(before), Some(moved)) = (&finished.refreshed.before, finished.moves()) else {
        return Ok(());
    };
    let since = before.started.strftime("%Y-%m-%d %H:%M UTC");
    if moved.is_empty() {
        return output::line(format_args!("No country's result moved since {since}."));
    }
    if output::is_brief() {
        return output::paragraph(format_args!(
            "Moved since {since}, in hospitalisations: {}; `flow diff --attribute` says why.",
            layout::list(&largest_first(moved), 3)
        ));
    }
    output::line(format_args!(
        "\nMoved since {since}, per 100,000 (`flow diff --attribute` says why):\n"
    ))?;
    let mut header = vec!["country", "hospitalisations", "deaths"];
    if moved.iter().any(|it| it.new.standing.is_some()) {
        header.splice(1..1, ["last date", "signal", "infections"]);
    }
    output::table(&header, header.len() - 2, moved.iter().map(move_row))
}

/// Names each country with the change in its hospitalisations. New countries come first.
fn largest_first(mut moved: Vec<Moved>) -> Vec<String> {
    let percent = |it: &Moved| {
        let old = it.old?.hospitalisations_per_100k.median;
        Some(100.0 * (it.new.hospitalisations_per_100k.median / old - 1.0))
    };
    let size = |it: &Moved| percent(it).map_or(f64::INFINITY, f64::abs);
    moved.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let named = moved.iter().map(|it| match percent(it) {
        Some(percent) => format!("{} {percent:+.1}%", it.new.country),
        None => format!("{} (new)", it.new.country),
    });
    named.collect()
}

fn move_row(Moved { old, new, .. }: &Moved) -> Vec<String> {
    let mut cells = vec![new.country.clone()];
    if let Some(now) = &new.standing {
        let before = old.and_then(|old| old.standing.as_ref());
        cells.extend([
            change_cell(
                before.map(|it| it.last_date.to_string()),
                now.last_date.to_string(),
            ),
            change_cell(
                before.map(|it| it.signal.to_string()),
                now.signal.to_string(),
            ),
            change_cell(before.map(Standing::direction), now.direction()),
        ]);
    }
    cells.extend([
        move_cell(
            old.map(|old| old.hospitalisations_per_100k.median),
            new.hospitalisations_per_100k.median,
        ),
        move_cell(
            old.map(|old| old.deaths_per_100k.median),
            new.deaths_per_100k.median,
        ),
    ]);
    cells
}

fn change_cell(old: Option<String>, new: String) -> String {
    match old.filter(|old| *old != new) {
        Some(old) => format!("{old} -> {new}"),
        None => new,
    }
}

fn move_cell(old: Option<f64>, new: f64) -> String {
    let Some(old) = old else {
        return format!("none -> {}", number(new));
    };
    let percent = 100.0 * (new / old - 1.0);
    format!("{} -> {} ({percent:+.1}%)", number(old), number(new))
}
