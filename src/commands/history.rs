//! `flow history`

use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::Args;
use clap::builder::TypedValueParser;
use flow_stages::Result;
use flow_stages::project::history::{CAVEAT, Revisions};
use flow_stages::project::session::Session;
use flow_stages::project::{conclusion, dates};
use flow_workflow::Store;
use jiff::civil::Date;

use super::{execute, warnings};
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
    #[arg(long, value_name = "DAYS", default_value = "28", value_parser = clap::value_parser!(u16).range(1..).try_map(NonZeroU16::try_from))]
    every: NonZeroU16,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    manner: Manner,
}

impl History {
    pub fn execute(mut self, global: &Global) -> Result<ExitCode> {
        self.subject.as_of = self.subject.as_of.or(self.to);
        let config = self.subject.request(global)?.load()?;
        let dates = dates::of_history(&config.timeline, self.from, self.every)?;
        let session = global.session(&config.setup)?;
        let session = self.manner.apply(Session {
            out: session.out.as_ref().map(|out| out.join("history")),
            ..session
        });
        let plan = session.plan_history(&config, &dates)?;
        let store = Store::open(&session.cache)?;
        let run = execute::run(&session, &config, &plan, &store)?;
        warnings::tell_warnings(&run, &session.cache);
        super::run::tell_snapshot(&config);
        if let Some(out) = &session.out
            && let Some(revisions) = conclusion::revisions(&run, &store)?
        {
            if global.json {
                output::json(
                    &serde_json::json!({ "revisions": revisions, "caveat": CAVEAT, "run": run }),
                )?;
            } else {
                print_revisions(revisions)?;
                let page = out
                    .strip_prefix(&session.project)
                    .unwrap_or(out)
                    .join("history.html");
                output::paragraph(format_args!(
                    "\n{CAVEAT}\n\nRun {}: {}. Start with {}",
                    run.id,
                    run.tally(),
                    page.display()
                ))?;
            }
        }
        Ok(execute::tell_outcome(&run, &session))
    }
}

fn print_revisions(revisions: Vec<Revisions>) -> Result<()> {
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
    )
}
