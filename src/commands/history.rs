//! `flow history`

use std::process::ExitCode;

use clap::Args;
use flow_stages::project::history::{CAVEAT, Revisions};
use flow_stages::project::session::Session;
use flow_stages::{Error, Result};
use flow_workflow::Store;
use jiff::ToSpan;
use jiff::civil::Date;

use super::execute;
use crate::args::{Global, Manner, Subject};
use crate::output;

/// Run the analysis as of each of a range of dates, and see how it was later revised
#[derive(Args)]
#[command(
    after_help = "Example:\n  flow history --snapshot 2021-11-21 --country Belgium --from 2021-03-01\n\nThe files go to results/history unless --out is given."
)]
pub struct History {
    /// The earliest date [default: a year before the last]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last date, from which the others count back [default: the snapshot's]
    #[arg(long, value_name = "DATE", conflicts_with = "as_of")]
    to: Option<Date>,
    /// Days between two dates
    #[arg(long, value_name = "DAYS", default_value_t = 28, value_parser = clap::value_parser!(u16).range(1..))]
    every: u16,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    manner: Manner,
}

impl History {
    pub fn execute(mut self, global: &Global) -> Result<ExitCode> {
        self.subject.as_of = self.subject.as_of.or(self.to);
        let config = self.subject.request(global)?.load()?;
        let last = config.timeline.last();
        // The default leaves the first date half a year of data.
        let from = self.from.unwrap_or(
            last.saturating_sub(364.days())
                .max(config.timeline.first().saturating_add(180.days())),
        );
        let mut dates: Vec<Date> = last
            .series(-i32::from(self.every).days())
            .take_while(|&date| date >= from)
            .collect();
        dates.reverse();
        if dates.len() < 2 {
            return Err(Error::usage(format!(
                "from {from} to {last} there are not two dates {} days apart",
                self.every
            ))
            .hint("choose an earlier --from or a smaller --every"));
        }
        let session = global.session(&config.setup)?;
        let session = self.manner.apply(Session {
            out: session.out.as_ref().map(|out| out.join("history")),
            ..session
        });
        let plan = session.plan_history(&config, &dates)?;
        let store = Store::open(&session.cache)?;
        let run = execute::block_on(
            &session.cancel,
            execute::run(&session, &config, &plan, &store),
        )?;
        execute::tell_warnings(&run);
        super::run::tell_snapshot(&config, None);
        if let Some(out) = session
            .out
            .filter(|_| run.published.contains_key("history.csv"))
        {
            let revisions: Vec<Revisions> = run.read(&store, "history", "revisions")?;
            if global.json {
                output::json(
                    &serde_json::json!({ "revisions": revisions, "caveat": CAVEAT, "run": run }),
                )?;
            } else {
                let percent = |share: f64| format!("{:.0}%", 100.0 * share);
                let rows = revisions.into_iter().map(|row| {
                    vec![
                        row.country,
                        row.measure,
                        row.dates.to_string(),
                        percent(row.median_revision),
                        percent(row.inside),
                    ]
                });
                output::table(
                    &[
                        "country",
                        "estimate",
                        "dates",
                        "median revision",
                        "later value inside",
                    ],
                    2,
                    rows,
                )?;
                let page = out
                    .strip_prefix(&session.project)
                    .unwrap_or(&out)
                    .join("history.html");
                output::line(format_args!(
                    "\n{CAVEAT}\n\nRun {}: {}. Start with {}",
                    run.id,
                    run.tally(),
                    page.display()
                ))?;
            }
        }
        Ok(execute::tell_outcome(&run))
    }
}
