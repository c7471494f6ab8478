//! Runs a command until an attempt succeeds or none is left.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{fs, io};

use flow_cache::{Digest, Error, StatMemo, Store};
use jiff::Timestamp;
use tempfile::TempDir;
use tokio::runtime;

use crate::cancel::Cancel;
use crate::command::Command;
use crate::context::Context;
use crate::failure::Failure;
use crate::family::Leftovers;
use crate::grounds::Grounds;
use crate::harvest::Harvest;
use crate::id::NodeId;
use crate::key::Explanation;
use crate::log::{Audience, Log, Printer};
use crate::original::Original;
use crate::paths::covers;
use crate::process;
use crate::result::Made;
use crate::scratch::{Filling, Scratch};
use crate::shared::Loan;
use crate::stop::Stop;
use crate::watch::reads::{READS, Reads};
use crate::watch::{Mirror, Places, Review, Trace, Watcher, unwatched};

/// No more of a node's name than this goes into the name of a file.
const LONGEST_LABEL: usize = 100;

/// A command, with what it needs from the run that it is part of.
pub(crate) struct Runner<'a> {
    pub command: &'a Command,
    pub node: &'a NodeId,
    pub explanation: &'a Explanation,
    pub store: &'a Store,
    pub cancel: &'a Cancel,
    pub runtime: &'a runtime::Handle,
    pub printer: Option<&'a Printer>,
}

/// How one attempt ended.
enum Ending {
    Succeeded,
    /// The text holds the last lines of the logs.
    Failed(Failure, String),
    /// A large input that it shared was changed, so the attempt does not count.
    NeedsOwnCopies,
}

impl Runner<'_> {
    /// Leaves its last folder in `scratch`, for the caller to remove.
    pub fn run(&self, context: &mut Context, scratch: &mut Option<TempDir>) -> Result<(), Stop> {
        let (mut failed, mut shares) = (0, true);
        loop {
            let places = self.lay_out(scratch.insert(self.store.scratch()?).path())?;
            let folder = &places.scratch;
            let watcher = self.command.project.as_ref().map(|_| self.watcher());
            let is_watched = matches!(watcher, Some(Ok(_)));
            let filling = Filling { is_watched, shares };
            let filled = Scratch::fill(folder, self.command, context, filling)?;
            match self.attempt(filled, &places, watcher, context)? {
                Ending::Succeeded => {
                    if failed > 0 {
                        context.warn(format!("the command succeeded at attempt {}", failed + 1));
                    }
                    return Ok(());
                }
                Ending::NeedsOwnCopies => shares = false,
                Ending::Failed(..) if failed < self.command.retries => failed += 1,
                Ending::Failed(mut failure, logs) => {
                    if failed > 0 {
                        failure.message += &format!(" (the last of {} attempts)", failed + 1);
                    }
                    if let Some(kept) = self.keep(&places) {
                        failure.message += &format!("\nits folder is kept as {}", kept.display());
                    }
                    failure.message += &logs;
                    return Err(failure.into());
                }
            }
        }
    }

    /// Makes the working folder. It has the project's own path under `root`, so that `..` and the
    /// folder's name mean what they do by hand.
    fn lay_out(&self, root: &Path) -> Result<Places, Failure> {
        let real = |path: &Path| path.canonicalize().map_err(Error::io("find", path));
        let root = real(root)?;
        let project = real(self.command.project.as_deref().unwrap_or("/".as_ref()))?;
        let scratch: PathBuf = root.iter().chain(project.iter().skip(1)).collect();
        flow_cache::create_folders(&scratch).map_err(Error::io("create", &scratch))?;
        Ok(Places {
            cache: real(self.store.root())?,
            root,
            scratch,
            project,
        })
    }

    fn watcher(&self) -> io::Result<Watcher> {
        match self.command.untracked {
            true => Err(io::Error::other("`track` is off")),
            false => Watcher::take(),
        }
    }

    fn attempt(
        &self,
        mut scratch: Scratch<'_>,
        places: &Places,
        watcher: Option<io::Result<Watcher>>,
        context: &mut Context,
    ) -> Result<Ending, Stop> {
        let Command {
            originals,
            outputs,
            project,
            ..
        } = self.command;
        let live = (project.as_ref()).map(|_| self.side_path(places, "running", ".log"));
        let audience = Audience::new(self.node, self.printer, live);
        let mut logs = Log::both(self.store, &audience);
        let stamps = Vec::from_iter(originals.iter().map(Original::stamp));
        let started = Timestamp::now();
        let (ended, mut review) = self.watch(&scratch, places, watcher, context, &mut logs);

        scratch.given.extend(review.supplied.drain());
        let harvest = match ended {
            Ok(()) => {
                Harvest::of(scratch.folder, outputs, &scratch.given).and_then(|it| self.whole(it))
            }
            Err(Stop::Failed(failure)) => Err(failure),
            Err(stop) => return Err(stop),
        };
        if !scratch.loans.iter().all(Loan::is_sound) {
            return Ok(Ending::NeedsOwnCopies);
        }
        let mut failure = match (harvest, review.fault) {
            (Ok(harvest), None) => {
                for (original, before) in originals.iter().zip(stamps) {
                    original.check(before, context)?;
                }
                let opened_up = harvest.note_of_privacy(&places.root);
                let dropped = harvest.store(context)?;
                let mut warnings = [review.differences, review.warnings].concat();
                if project.is_some() {
                    warnings.extend(dropped);
                    warnings.extend(opened_up);
                    warnings.extend(harvest.note_of_paths(&places.root));
                    let reads = review.reads.unwrap_or_else(|| Reads::new(&places.project));
                    self.store_reads(reads, started, context)?;
                }
                warnings.into_iter().for_each(|text| context.warn(text));
                self.store_logs(logs, context)?;
                scratch.loans.into_iter().for_each(Loan::give_back);
                return Ok(Ending::Succeeded);
            }
            (Err(failure), Some(fault)) => fault.at(failure),
            (Err(failure), None) | (Ok(_), Some(failure)) => failure,
        };
        for difference in review.differences {
            failure.message += &format!("\n{difference}");
        }
        Ok(Ending::Failed(failure, logs.map(Log::excerpt).concat()))
    }

    /// Runs the program, under watch if it belongs to a project and the system allows.
    fn watch(
        &self,
        scratch: &Scratch<'_>,
        places: &Places,
        watcher: Option<io::Result<Watcher>>,
        context: &Context,
        logs: &mut [Log<'_>; 2],
    ) -> (Result<(), Stop>, Review) {
        let mut review = Review::default();
        let watcher = watcher.transpose().unwrap_or_else(|cause| {
            review.differences.push(unwatched(cause));
            None
        });
        if let Some(watcher) = &watcher {
            watcher.begin(Trace::new(Mirror::new(places.clone(), scratch)));
        }
        let is_output = |path: &Path| {
            let name = (path.strip_prefix(scratch.folder).ok()).and_then(Path::to_str);
            name.is_some_and(|name| self.command.outputs.values().any(|it| covers(it, name)))
        };
        let ended = self.runtime.block_on(process::run(
            self.program(scratch.folder, context),
            watcher.as_ref(),
            self.command.timeout,
            is_output,
            self.cancel,
            logs,
        ));
        if let Some(trace) = watcher.map(|watcher| watcher.end())
            && (!self.cancel.is_cancelled() || ended.is_ok())
        {
            review = trace.review();
        }
        let note =
            |left: Option<Leftovers>| review.differences.extend(left.map(|it| it.to_string()));
        (ended.map(note), review)
    }

    fn program(&self, folder: &Path, context: &Context) -> tokio::process::Command {
        let Command { argv, env, .. } = self.command;
        let script = self.command.script();
        let mut program = if context.is_ready(script) {
            tokio::process::Command::new(folder.join(script))
        } else {
            let found = process::find(&argv[0]).filter(|_| !env.contains_key("PATH"));
            let mut program =
                tokio::process::Command::new(found.unwrap_or_else(|| argv[0].clone().into()));
            program.arg0(&argv[0]);
            program
        };
        program
            .args(&argv[1..])
            .current_dir(folder)
            .stdin(Stdio::null());
        program
            .env("PWD", folder)
            .env_remove("FLOW_SEED")
            .env_remove("FLOW_SEED_HEX");
        if let Some(project) = &self.command.project {
            let names = self.command.project_variables.iter();
            let unset = names.filter(|name| std::env::var_os(name).is_none());
            program.envs(unset.map(|name| (name, project)));
        }
        program.envs(env);
        if let Some(seed) = &self.explanation.seed {
            let bytes @ [a, b, c, d, ..] = seed.bytes();
            program.env(
                "FLOW_SEED",
                (u32::from_le_bytes([a, b, c, d]) >> 1).to_string(),
            );
            program.env("FLOW_SEED_HEX", blake3::Hash::from(bytes).to_hex().as_str());
        }
        program
    }

    fn whole<'h>(&self, harvest: Harvest<'h>) -> Result<Harvest<'h>, Failure> {
        let Some(file) = harvest.missing() else {
            return Ok(harvest);
        };
        Err(
            Failure::new(format!("`{}` did not write `{file}`", self.command.argv[0]))
                .with_hint("write it in the working folder, or remove it from the outputs"),
        )
    }

    fn store_reads(
        &self,
        mut reads: Reads,
        started: Timestamp,
        context: &mut Context,
    ) -> Result<(), Failure> {
        reads.started = self.command.max_age.map(|_| started);
        if let Ok(Some(earlier)) = Made::load(self.store, self.explanation.key())
            && let Some(grounds) = Grounds::of(self.command, &earlier.outputs)
        {
            let memo = StatMemo::empty(Digest::of(&[]));
            reads.reasons = grounds.objections(self.store, &memo);
        }
        context.write_bytes(READS, serde_json::to_vec(&reads).map_err(Failure::new)?)
    }

    fn store_logs(&self, logs: [Log<'_>; 2], context: &mut Context) -> Result<(), Failure> {
        for mut log in logs {
            let name = match &self.command.logs {
                Some(folder) => format!("{folder}/{}.log", log.name),
                None => log.name.to_owned(),
            };
            log.keep().map_or(Ok(()), |kept| context.add(&name, kept))?;
        }
        Ok(())
    }

    /// Moves a failed command's folder to where its node's last one was.
    fn keep(&self, places: &Places) -> Option<PathBuf> {
        self.command.project.as_ref()?;
        let kept = self.side_path(places, "failed", "");
        let _ = fs::remove_dir_all(&kept);
        fs::rename(&places.scratch, &kept).ok().map(|()| kept)
    }

    /// A path beside the temporary folder that is the same in every run of this node.
    fn side_path(&self, places: &Places, start: &str, end: &str) -> PathBuf {
        let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
        let label: String = self
            .node
            .as_str()
            .chars()
            .take(LONGEST_LABEL)
            .map(safe)
            .collect();
        let owner = Digest::of(format!("{:?} {}", self.command.project, self.node).as_bytes());
        places
            .root
            .with_file_name(format!("{start}-{label}-{:.6}{end}", owner.to_string()))
    }
}
