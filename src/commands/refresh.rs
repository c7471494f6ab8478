//! `flow refresh`

use std::process::ExitCode;

use clap::Args;
use flow_report::chart::number;
use flow_stages::Result;
use flow_stages::project::config::DEMO;
use flow_stages::project::headline::Headline;
use flow_stages::project::snapshots::refresh::{LIVE, Refreshed, refresh};
use flow_stages::project::snapshots::{Condition, Policy, Recorded};
use flow_workflow::Store;

use super::{execute, run};
use crate::args::{Global, Manner, Subject};
use crate::output;

const STALE: u8 = 3;
const UNCHANGED: u8 = 4;

const EXAMPLES: &str = "\
Examples:
  flow refresh
  flow refresh --snapshot our-sources.toml --strict --until burden

--snapshot names the list of sources; it is `live` unless flow.toml names another.

Exit status: 0 done, 1 failed, 2 wrong usage, 3 done with a source's last good copy,
4 nothing changed (only with --detailed-status).";

/// Fetch the live sources; if anything changed, pin a dated snapshot and run it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Refresh {
    /// Fail if a source cannot be used, in place of using its last good copy
    #[arg(long)]
    strict: bool,
    /// Take this source's new copy although it has shrunk; may be repeated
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
        let mut request = self.subject.request(global)?;
        if request.snapshot.is_none() && request.setup()?.snapshot == DEMO {
            request.snapshot = Some(LIVE.into());
        }
        let list = request.load_list()?;
        let session = self.manner.apply(global.session(&list.setup)?);
        // A misspelt stage is found before anything is fetched.
        session.plan(&list, self.until.as_deref())?;
        let store = Store::open(&session.cache)?;
        let policy = Policy {
            strict: self.strict,
            accept: self.accept,
        };
        let (refreshed, ran) = execute::block_on(&session.cancel, async {
            let refreshed = refresh(
                &request,
                &list,
                &session,
                &store,
                &policy,
                self.until.as_deref(),
            )
            .await?;
            let Some(config) = &refreshed.to_run else {
                return Ok((refreshed, None));
            };
            let ran = execute::run(
                &session,
                config,
                &session.plan(config, self.until.as_deref())?,
                &store,
            )
            .await?;
            Ok((refreshed, Some(ran)))
        })?;
        let record = || {
            let succeeded = ran.as_ref().filter(|ran| ran.succeeded());
            (succeeded.map(|ran| refreshed.record(ran, &store))).transpose()
        };

        let mut status = ExitCode::SUCCESS;
        if global.json {
            let recorded = record()?;
            let [before, results] = [&refreshed.before, &recorded]
                .map(|recorded| recorded.as_ref().map(|recorded| &recorded.results));
            output::json(
                &serde_json::json!({ "snapshot": refreshed.snapshot, "new": refreshed.is_new, "sources": refreshed.sources, "before": before, "results": results, "run": ran }),
            )?;
            status = ran.as_ref().map_or(status, execute::tell_outcome);
        } else {
            print(&refreshed)?;
            if let Some((ran, config)) = ran.as_ref().zip(refreshed.to_run.as_ref()) {
                status = run::conclude(ran, config, &session, &store, false)?;
            }
            // Only now, or the run would be found the same as its own record.
            let recorded = record()?.filter(|recorded| !recorded.results.is_empty());
            refreshed
                .before
                .as_ref()
                .zip(recorded.as_ref())
                .map_or(Ok(()), |(before, now)| print_moves(before, now))?;
        }
        let mut stale = false;
        for report in &refreshed.sources {
            if let Condition::Stale { since, days, cause } = &report.condition {
                output::warning(format_args!(
                    "STALE: `{}` is the last good copy, of {since} and {days} days old: {cause}",
                    report.source
                ));
                stale = true;
            }
        }
        Ok(match &ran {
            Some(ran) if !ran.succeeded() => status,
            _ if stale => ExitCode::from(STALE),
            None if self.detailed_status => ExitCode::from(UNCHANGED),
            _ => ExitCode::SUCCESS,
        })
    }
}

fn print(refreshed: &Refreshed) -> Result<()> {
    let rows = refreshed.sources.iter().map(|report| {
        let condition = match report.condition {
            Condition::Changed => "changed".into(),
            Condition::Unchanged => "unchanged".into(),
            Condition::Stale { days, .. } => format!("STALE, {days} days old"),
        };
        vec![report.source.clone(), condition]
    });
    output::table(&["source", "condition"], 2, rows)?;
    let name = &refreshed.snapshot;
    output::line(match (refreshed.is_new, &refreshed.to_run) {
        (true, _) => format!("\nPinned the snapshot {name}."),
        (false, Some(_)) => {
            format!(
                "\nNothing changed, but the snapshot {name} had not been run to the end, or its results were not in the output folder."
            )
        }
        (false, None) => {
            format!("\nNothing changed since the snapshot {name}, so nothing was run.")
        }
    })
}

fn print_moves(before: &Recorded, now: &Recorded) -> Result<()> {
    let medians = |headline: &Headline| {
        [
            headline.hospitalisations_per_100k.median,
            headline.deaths_per_100k.median,
        ]
    };
    let moved = now.results.iter().filter_map(|new| {
        let Some(old) = before.results.iter().find(|old| old.country == new.country) else {
            let cells = medians(new).map(|new| format!("none -> {}", number(new)));
            return Some([new.country.clone()].into_iter().chain(cells).collect());
        };
        let old = medians(old);
        let cells = old.into_iter().zip(medians(new)).map(|(old, new)| {
            format!(
                "{} -> {} ({:+.1}%)",
                number(old),
                number(new),
                100.0 * (new / old - 1.0)
            )
        });
        (old != medians(new)).then(|| [new.country.clone()].into_iter().chain(cells).collect())
    });
    let moved: Vec<Vec<String>> = moved.collect();
    let since = before.started.strftime("%Y-%m-%d %H:%M UTC");
    if moved.is_empty() {
        return output::line(format_args!("\nNo country's result moved since {since}."));
    }
    output::line(format_args!(
        "\nMoved since {since}, per 100,000 (`flow diff --attribute` says why):\n"
    ))?;
    output::table(&["country", "hospitalisations", "deaths"], 1, moved)
}
