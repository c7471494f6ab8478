//! `flow snapshot`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand};
use flow_stages::Result;
use flow_stages::project::config::{Config, Listed, Request};
use flow_stages::project::snapshots::{Verification, transfer, verify_sources};
use flow_workflow::Store;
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
    Show {
        /// A snapshot's name, or the path of its manifest [default: the project's]
        name: Option<String>,
    },
    /// Check that every file that a snapshot reads can be had with its hash, or that an export is whole
    Verify {
        /// A snapshot, or an export's file [default: the project's snapshot]
        #[arg(value_name = "NAME|ARCHIVE")]
        name: Option<String>,
        #[command(flatten)]
        manner: Manner,
    },
    /// Run a snapshot, and pack its manifest, parameters, seed, data and results' hashes
    Export {
        /// A snapshot's name, or the path of its manifest [default: the project's]
        #[arg(conflicts_with = "snapshot")]
        name: Option<String>,
        /// The file to write [default: flow-export.zip]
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
        /// The file that `flow snapshot export` wrote
        archive: PathBuf,
        /// What to call the snapshot here
        #[arg(long)]
        name: Option<String>,
    },
}

impl Snapshot {
    pub fn execute(self, global: &Global) -> Result<ExitCode> {
        match self.action {
            Action::List => list(global)?,
            Action::Show { name } => show(&load(name, global)?, global.json)?,
            Action::Verify {
                name: Some(path), ..
            } if is_archive(&path) => verify_archive(&path, global)?,
            Action::Verify { name, manner } => {
                return verify(&load(name, global)?, &manner, global);
            }
            Action::Export {
                name,
                archive,
                until,
                mut subject,
                manner,
            } => {
                subject.snapshot = name.or(subject.snapshot);
                let config = subject.request(global)?.load()?;
                let archive = archive.unwrap_or("flow-export.zip".into());
                return export(&config, until.as_deref(), &archive, &manner, global);
            }
            Action::Import { archive, name } => import(&archive, name.as_deref(), global)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn load(snapshot: Option<String>, global: &Global) -> Result<Config> {
    let mut request = Request::new(global.snapshots()?);
    request.snapshot = snapshot;
    request.load()
}

/// Whether the argument of `verify` names an export, and not a snapshot or its manifest.
fn is_archive(argument: &str) -> bool {
    Path::new(argument).is_file() && !argument.ends_with(".toml")
}

/// Prints `value` under `--json`, and otherwise `line`.
fn print(global: &Global, value: serde_json::Value, line: String) -> Result<()> {
    match global.json {
        true => output::json(&value),
        false => output::line(line),
    }
}

fn export(
    config: &Config,
    until: Option<&str>,
    archive: &Path,
    manner: &Manner,
    global: &Global,
) -> Result<ExitCode> {
    let session = manner.apply(global.session(&config.setup)?);
    let work = transfer::run_and_export(config, &session, until, archive, execute::show_progress());
    let run = execute::block_on(&session.cancel, work)?;
    if run.succeeded() {
        let archive = archive.display().to_string();
        let line = format!(
            "Wrote {archive}. It holds the data themselves: mind their licences before passing it on."
        );
        print(
            global,
            json!({ "archive": archive, "snapshot": run.snapshot }),
            line,
        )?;
    }
    Ok(execute::tell_outcome(&run, &session))
}

fn import(archive: &Path, name: Option<&str>, global: &Global) -> Result<()> {
    let store = Store::open(global.plain_session()?.cache)?;
    let (name, until) = transfer::import(archive, name, &global.snapshots()?, &store)?;
    let mut line = format!("Imported. To run it: flow run --snapshot {name} --offline");
    if let Some(stage) = &until {
        line += &format!(" --until {stage}");
    }
    print(global, json!({ "snapshot": name, "until": until }), line)
}

fn list(global: &Global) -> Result<()> {
    let mut objects = Vec::new();
    let mut rows = Vec::new();
    for Listed {
        name,
        as_of,
        description,
        ..
    } in global.snapshots()?.list()
    {
        let as_of = as_of.map(|date| date.to_string()).unwrap_or_default();
        objects.push(json!({ "name": name, "as_of": as_of, "description": description }));
        rows.push(vec![name, as_of, description]);
    }
    match global.json {
        true => output::json(&objects),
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
            .or(location.digest_of_files())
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

fn verify_archive(path: &str, global: &Global) -> Result<()> {
    let files = transfer::verify(path.as_ref())?;
    let line = format!("{path} is whole: all {files} files have their hashes.");
    print(global, json!({ "archive": path, "files": files }), line)
}

fn verify(config: &Config, manner: &Manner, global: &Global) -> Result<ExitCode> {
    let session = manner.apply(global.session(&config.setup)?);
    let Verification { run, damaged, .. } =
        execute::block_on(&session.cancel, verify_sources(config, &session))?;
    for node in &damaged {
        output::warning(format_args!("{node}: the copy in the cache was damaged"));
    }
    print(
        global,
        json!({ "verified": run.inputs, "damaged": damaged, "failures": run.failures }),
        format!(
            "{} files verified, {} failed.",
            run.inputs.len(),
            run.failures.len()
        ),
    )?;
    Ok(execute::tell_outcome(&run, &session))
}
