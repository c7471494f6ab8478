//! `flow snapshot`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand};
use flow_stages::project::config::{Config, Request};
use flow_stages::project::session::Session;
use flow_stages::project::snapshots::{Recorded, transfer};
use flow_stages::{Error, Result};
use flow_workflow::{NodeId, Store};
use serde_json::json;

use super::execute;
use crate::args::{Global, Manner, Subject};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  flow snapshot export 2021-11-21 analysis.zip --seed 7
  flow snapshot import analysis.zip && flow run --snapshot 2021-11-21 --offline";

/// List, inspect, verify, export and import snapshots
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Snapshot {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// List the built-in snapshots and those of this folder
    List,
    /// Show a snapshot's countries and sources
    Show { name: Option<String> },
    /// Check that every file that a snapshot reads can be had with its hash, or that an export is whole
    Verify {
        #[arg(value_name = "NAME|ARCHIVE")]
        name: Option<String>,
        #[command(flatten)]
        manner: Manner,
    },
    /// Run a snapshot, and pack its manifest, parameters, seed, data and results' hashes
    Export {
        #[arg(conflicts_with = "snapshot")]
        name: Option<String>,
        /// [default: flow-export.zip]
        archive: Option<PathBuf>,
        /// Pack only what this stage needs
        #[arg(short = 'U', long, value_name = "STAGE")]
        until: Option<String>,
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        manner: Manner,
    },
    /// Unpack an export into this folder and its cache
    Import {
        archive: PathBuf,
        /// What to call the snapshot here
        #[arg(long)]
        name: Option<String>,
    },
}

impl Snapshot {
    pub fn execute(self, global: &Global) -> Result<ExitCode> {
        let named = |snapshot| {
            Ok::<_, Error>(Request {
                snapshot,
                ..Request::new(global.snapshots()?)
            })
        };
        let tell = |value: serde_json::Value, line: String| {
            if global.json {
                output::json(&value)
            } else {
                output::line(line)
            }
        };
        match self.action {
            Action::List => list(global)?,
            Action::Show { name } => show(&named(name)?.load()?, global.json)?,
            Action::Verify {
                name: Some(path), ..
            } if Path::new(&path).is_file() && !path.ends_with(".toml") => {
                let files = transfer::verify(path.as_ref())?;
                tell(
                    json!({ "archive": path, "files": files }),
                    format!("{path} is whole: all {files} files have their hashes."),
                )?;
            }
            Action::Verify { name, manner } => {
                return verify(&named(name)?.load()?, &manner, global);
            }
            Action::Export {
                name,
                archive,
                until,
                subject,
                manner,
            } => {
                let request = subject.request(global)?;
                let config = Request {
                    snapshot: name.or(request.snapshot),
                    ..request
                }
                .load()?;
                let archive = archive.unwrap_or("flow-export.zip".into());
                transfer::check_export(&config, until.as_deref(), &archive)?;
                let (session, store) = aside(&config, &manner, global)?;
                let out = store.scratch()?;
                let session = Session {
                    out: Some(out.path().to_owned()),
                    ..session
                };
                let plan = session.plan(&config, until.as_deref())?;
                let run = execute::block_on(
                    &session.cancel,
                    execute::run(&session, &config, &plan, &store),
                )?;
                if run.succeeded() {
                    transfer::export(&config, &run, until.as_deref(), &store, &archive)?;
                    let line = format!(
                        "Wrote {}. It holds the data themselves: mind their licences before passing it on.",
                        archive.display()
                    );
                    tell(
                        json!({ "archive": archive.display().to_string(), "snapshot": run.snapshot }),
                        line,
                    )?;
                }
                return Ok(execute::tell_outcome(&run));
            }
            Action::Import { archive, name } => {
                let store = Store::open(global.plain_session()?.cache)?;
                let (name, until) =
                    transfer::import(&archive, name.as_deref(), &global.snapshots()?, &store)?;
                let flag = until
                    .as_ref()
                    .map_or(String::new(), |stage| format!(" --until {stage}"));
                tell(
                    json!({ "snapshot": name, "until": until }),
                    format!("Imported. To run it: flow run --snapshot {name} --offline{flag}"),
                )?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn aside(config: &Config, manner: &Manner, global: &Global) -> Result<(Session, Store)> {
    let session = manner.apply(global.session(&config.setup)?);
    let store = Store::open(&session.cache)?;
    Ok((session.aside(&store), store))
}

fn list(global: &Global) -> Result<()> {
    let snapshots = global.snapshots()?;
    let describe = |name: String| {
        let manifest = snapshots.describe(&name);
        let (as_of, description) = manifest.map_or_else(
            |error| (String::new(), error.message),
            |manifest| {
                (
                    manifest.as_of.iter().map(ToString::to_string).collect(),
                    manifest.description,
                )
            },
        );
        vec![name, as_of, description]
    };
    let rows: Vec<_> = snapshots.names().into_iter().map(describe).collect();
    match global.json {
        true => output::json(
            &rows
                .iter()
                .map(|row| json!({ "name": row[0], "as_of": row[1], "description": row[2] }))
                .collect::<Vec<_>>(),
        ),
        false => output::table(&["name", "as of", "description"], 3, rows),
    }
}

fn show(config: &Config, as_json: bool) -> Result<()> {
    if as_json {
        return output::json(&config.analysis);
    }
    let (manifest, countries) = (
        &config.analysis.manifest,
        config.analysis.countries.iter().map(ToString::to_string),
    );
    output::line(format_args!(
        "{}: {}\nas of {}, seed {}",
        manifest.name,
        manifest.description,
        config.timeline.last(),
        config.analysis.parameters.seed
    ))?;
    output::line(format_args!(
        "countries: {}\n",
        countries.collect::<Vec<_>>().join(", ")
    ))?;
    let rows = manifest.sources.iter().map(|(name, source)| {
        let location = &source.location;
        let pin = location
            .blake3
            .map(|digest| digest.short())
            .or(location.git_blob.as_ref().map(|id| format!("git {id:.8}")));
        let stale = location
            .stale_since
            .iter()
            .map(|date| format!(" (STALE since {date})"));
        let file = location.label().into_iter().chain(stale).collect();
        vec![
            name.clone(),
            pin.unwrap_or("not pinned".into()),
            file,
            location.credit.clone().unwrap_or_default(),
        ]
    });
    output::table(&["source", "hash", "file", "publisher"], 4, rows)
}

fn verify(config: &Config, manner: &Manner, global: &Global) -> Result<ExitCode> {
    let (session, store) = aside(config, manner, global)?;
    let session = Session {
        keep_going: true,
        ..session
    };
    let until = Recorded::of_config(config)?.and_then(|recorded| recorded.until);
    let mut plan = session.plan(config, until.as_deref())?;
    let is_file = |id: &NodeId| {
        plan.graph
            .node(id.as_str())
            .is_ok_and(|node| node.stage() == "fetch")
    };
    plan.targets = plan
        .graph
        .ancestors(&plan.targets)?
        .into_iter()
        .filter(is_file)
        .collect();
    let fetch = || execute::block_on(&session.cancel, session.run(config, &plan, &store, |_| {}));
    let mut run = fetch()?;
    // Reading sets a damaged copy aside, so that a second pass fetches it again or fails.
    let damaged: Vec<_> = run
        .inputs
        .iter()
        .filter(|&(_, &digest)| store.verified_path(digest).is_err())
        .map(|(node, _)| node.clone())
        .collect();
    if !damaged.is_empty() {
        damaged.iter().for_each(|node| {
            output::warning(format_args!("{node}: the copy in the cache was damaged"))
        });
        run = fetch()?;
    }
    match global.json {
        true => output::json(
            &json!({ "verified": run.inputs, "damaged": damaged, "failures": run.failures }),
        )?,
        false => output::line(format_args!(
            "{} files verified, {} failed.",
            run.inputs.len(),
            run.failures.len()
        ))?,
    }
    Ok(execute::tell_outcome(&run))
}
