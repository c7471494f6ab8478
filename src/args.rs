//! The commands, and the groups of flags that several of them share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::FalseyValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use flow_stages::project::cluster;
use flow_stages::project::config::{Request, Setup, Snapshots};
use flow_stages::project::session::Session;
use flow_stages::{Error, Result};
use jiff::civil::Date;

use crate::commands;
use crate::output::{self, Detail};

/// The manifests that are compiled in.
pub const BUILT_IN: &[(&str, &str)] = &[
    (
        "2021-11-21",
        include_str!("../data-snapshots/2021-11-21.toml"),
    ),
    (
        "2021-11-21-r2",
        include_str!("../data-snapshots/2021-11-21-r2.toml"),
    ),
    (
        "2021-11-30",
        include_str!("../data-snapshots/2021-11-30.toml"),
    ),
    (
        "2026-08-21",
        include_str!("../data-snapshots/2026-08-21.toml"),
    ),
    (
        "2026-08-21-r2",
        include_str!("../data-snapshots/2026-08-21-r2.toml"),
    ),
    ("current", include_str!("../data-snapshots/current.toml")),
    ("live", include_str!("../data-snapshots/live.toml")),
];

const EXAMPLES: &str = "\
Examples:
  flow run --snapshot demo-waning                    invented countries; needs no network
  flow run --snapshot 2026-08-21-r2 --until burden   real countries, as far as their data go
  flow run --snapshot 2021-11-21 --until burden      the published analysis
  flow why burden                                    what made that stage rerun

Exit status: 0 success, 1 a stage or an input failed, 2 wrong usage.";

/// Remaining COVID-19 hospitalisations and deaths by country, as a cached workflow.
#[derive(Parser)]
#[command(name = "flow", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Subcommand)]
pub enum Command {
    Run(commands::run::Run),
    Why(commands::why::Why),
    Graph(commands::graph::Graph),
    Log(commands::log::Log),
    Diff(commands::diff::Diff),
    History(commands::history::History),
    Refresh(commands::refresh::Refresh),
    Snapshot(commands::snapshot::Snapshot),
    Cache(commands::cache::Cache),
    Deconvolve(commands::deconvolve::Deconvolve),
    Forecast(commands::forecast::Forecast),
    Inspect(commands::inspect::Inspect),
    Config(commands::config::Config),
    Init(commands::init::Init),
    Demo(commands::demo::Demo),
    Completions(commands::completions::Completions),
    #[command(name = cluster::WORKER, hide = true)]
    Worker(commands::worker::Worker),
}

#[derive(Args)]
#[command(next_help_heading = "For every command")]
pub struct Global {
    /// The cache folder [default: .flow]
    #[arg(long, global = true, value_name = "DIR", env = "FLOW_CACHE")]
    pub cache: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Print every node, every warning and every column, and wrap no line
    #[arg(short, long, global = true, env = "FLOW_VERBOSE", value_parser = FalseyValueParser::new())]
    verbose: bool,
}

impl Global {
    pub fn detail(&self) -> Detail {
        if self.json || output::is_for_a_program() {
            Detail::Program
        } else if self.verbose {
            Detail::Verbose
        } else {
            Detail::Brief
        }
    }

    /// The working folder's snapshots, and those compiled in.
    pub fn snapshots(&self) -> Result<Snapshots> {
        let project = std::env::current_dir().map_err(|error| Error::io(".".as_ref(), error))?;
        Ok(Snapshots {
            project,
            built_in: BUILT_IN,
        })
    }

    /// The project's session, with `--cache` applied.
    pub fn session(&self, setup: &Setup) -> Result<Session> {
        let session = Session::new(self.snapshots()?.project, setup);
        Ok(Session {
            cache: self.cache.clone().unwrap_or(session.cache),
            ..session
        })
    }

    /// The project's session for a command that takes no snapshot.
    pub fn plain_session(&self) -> Result<Session> {
        self.session(&Request::new(self.snapshots()?).setup()?)
    }
}

/// What to analyse.
#[derive(Args)]
#[command(next_help_heading = "What to analyse")]
pub struct Subject {
    /// A snapshot's name, or the path of its manifest [default: demo]
    #[arg(long, value_name = "NAME|FILE")]
    pub snapshot: Option<String>,
    /// Only this country; may be repeated
    #[arg(long = "country", value_name = "NAME")]
    pub countries: Vec<String>,
    /// Cut every source at this date, written YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    pub as_of: Option<Date>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    pub seed: Option<u64>,
    /// Override a key of flow.toml; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub sets: Vec<String>,
}

impl Subject {
    pub fn request(&self, global: &Global) -> Result<Request> {
        Ok(Request {
            snapshots: global.snapshots()?,
            snapshot: self.snapshot.clone(),
            countries: self.countries.clone(),
            as_of: self.as_of,
            seed: self.seed,
            sets: self.sets.clone(),
        })
    }
}

/// How to run.
#[derive(Args)]
#[command(next_help_heading = "How to run")]
pub struct Manner {
    /// How many nodes run at once [default: every core]
    #[arg(short, long, visible_alias = "cores", value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Where the heavy nodes run
    #[arg(short, long, value_enum, default_value_t = Executor::Local)]
    executor: Executor,
    /// After a failure, finish whatever does not depend on it
    #[arg(short, long)]
    pub keep_going: bool,
    /// The output folder [default: results]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Take pinned files from this folder tree, matched by hash
    #[arg(long, value_name = "DIR", env = "FLOW_MIRROR")]
    pub mirror: Option<PathBuf>,
    /// Make no request
    #[arg(long)]
    pub offline: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

impl Manner {
    pub fn apply(&self, session: Session) -> Session {
        Session {
            out: self.out.clone().or(session.out),
            jobs: self.jobs.map(usize::from),
            executor: match self.executor {
                Executor::Local => cluster::Executor::Local,
                Executor::Slurm => cluster::Executor::Slurm,
            },
            keep_going: self.keep_going,
            mirror: self.mirror.clone(),
            offline: self.offline,
            ..session
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_do_not_clash() {
        super::Cli::command().debug_assert();
    }
}
