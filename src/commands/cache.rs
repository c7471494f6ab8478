//! `flow cache`

use std::fmt::Display;

use bytesize::ByteSize;
use clap::{Args, Subcommand};
use flow_stages::project::pinned::{self, Pinned};
use flow_stages::{Error, Result};
use flow_workflow::{Cleaning, Store, collect_garbage};
use serde::Serialize;

use crate::args::Global;
use crate::output;

/// Measure, check or clean the cache
#[derive(Args)]
#[command(
    after_help = "Examples:\n  flow cache size\n  flow cache verify\n  flow cache gc --max-size 2GB -n\n  flow cache unpin current-2026-09-01"
)]
pub struct Cache {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Show how much the cache holds
    Size,
    /// Hash every file, and set damaged ones aside; exits with 1 if there were any
    Verify {
        /// Only list them
        #[arg(short = 'n', long)]
        dry_run: bool,
    },
    /// List the data that are kept whatever the budget
    Pins,
    /// Let `gc` remove a snapshot's data, which may exist nowhere else
    Unpin {
        /// A snapshot's name, or a name that `flow cache pins` lists
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        /// Say what would be released, and change nothing
        #[arg(short = 'n', long)]
        dry_run: bool,
    },
    /// Remove leftovers, and old results beyond a budget
    Gc {
        /// Remove the least recently used results until the cache fits, such as 2GB or 500MiB
        #[arg(long, value_name = "SIZE", value_parser = bytes)]
        max_size: Option<u64>,
        /// Say what would go, and change nothing
        #[arg(short = 'n', long)]
        dry_run: bool,
    },
}

fn bytes(text: &str) -> std::result::Result<u64, &'static str> {
    let size = text.parse::<ByteSize>();
    size.map(|size| size.as_u64())
        .map_err(|_| "write a size such as 2GB, 1.5GiB or 0")
}

impl Cache {
    pub fn execute(self, global: &Global) -> Result<()> {
        let session = global.plain_session()?;
        let exists = Store::exists(&session.cache);
        if !exists {
            output::note(format_args!(
                "{}: there is no cache here",
                session.cache.display()
            ));
        }
        match self.action {
            Action::Size => print(global, &Store::open_read_only(&session.cache)?.size()?),
            Action::Verify { dry_run } => {
                let store = match dry_run || !exists {
                    true => Store::open_read_only(&session.cache)?,
                    false => Store::open(&session.cache)?,
                };
                let verification = store.verify()?;
                print(global, &verification)?;
                if verification.damaged.is_empty() {
                    return Ok(());
                }
                Err(Error::new(format!(
                    "{}: the cache held damaged files",
                    session.cache.display()
                ))
                .hint(match dry_run {
                    true => "`flow cache verify` sets them aside",
                    false => "`flow run` makes again what it needs of them",
                }))
            }
            Action::Pins => print_pins(global, "", &pinned::list(&session.cache)?),
            Action::Unpin { names, dry_run } => {
                let released = pinned::release(&session.cache, &names, dry_run)?;
                if dry_run {
                    return print_pins(global, "would release ", &released);
                }
                print_pins(global, "released ", &released)?;
                output::note(
                    "the data stay until `flow cache gc --max-size` needs their room; \
                     running the snapshot before then pins them again",
                );
                Ok(())
            }
            Action::Gc { max_size, dry_run } => {
                let cleaning = Cleaning {
                    budget: max_size,
                    project: Some(session.project),
                    dry_run,
                };
                print(global, &collect_garbage(&session.cache, &cleaning)?)?;
                if max_size.is_none() && exists {
                    output::note("without --max-size, only leftovers go");
                }
                Ok(())
            }
        }
    }
}

fn print(global: &Global, result: &(impl Serialize + Display)) -> Result<()> {
    match global.json {
        true => output::json(result),
        false => output::line(result),
    }
}

fn print_pins(global: &Global, verb: &str, pins: &[Pinned]) -> Result<()> {
    match global.json {
        true => output::json(&pins),
        false => (pins.iter()).try_for_each(|pin| output::line(format_args!("{verb}{pin}"))),
    }
}
