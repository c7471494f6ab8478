//! Runs a command until an attempt succeeds or none is left.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use flow_cache::{Digest, StatMemo, Store};
use tempfile::TempDir;
use tokio::runtime;

use crate::cancel::Cancel;
use crate::command::Command;
use crate::context::Context;
use crate::failure::Failure;
use crate::harvest::Harvest;
use crate::id::NodeId;
use crate::key::Explanation;
use crate::log::{Audience, Log, Printer};
use crate::original::Original;
use crate::process;
use crate::scratch::Scratch;
use crate::shared::Loan;
use crate::stop::Stop;
use crate::watch::reads::{READS, Reads};
use crate::watch::{Places, Review, Trace, Watcher, unwatched};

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
    /// Sharing a large input may have changed the outcome, so the attempt does not count.
    NeedsOwnCopies,
}

impl Runner<'_> {
    /// Leaves its last folder in `scratch`, for the caller to remove.
    pub fn run(&self, context: &mut Context, scratch: &mut Option<TempDir>) -> Result<(), Stop> {
        let (mut failed, mut shares) = (0, true);
        loop {
            let folder = scratch.insert(self.store.scratch()?).path();
            let filled = Scratch::fill(folder, self.command, context, shares)?;
            match self.attempt(filled, context)? {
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
                    if let Some(kept) = self.keep(folder) {
                        failure.message += &format!("\nits folder is kept as {}", kept.display());
                    }
                    failure.message += &logs;
                    return Err(failure.into());
                }
            }
        }
    }

    fn attempt(&self, scratch: Scratch<'_>, context: &mut Context) -> Result<Ending, Stop> {
        let Command {
            originals, outputs, ..
        } = self.command;
        let live = self
            .command
            .project
            .as_ref()
            .map(|_| self.side_path(scratch.folder, "running", ".log"));
        let audience = Audience::new(self.node, self.printer, live);
        let mut logs = Log::both(self.store, &audience);
        let stamps = Vec::from_iter(originals.iter().map(Original::stamp));
        let (ended, review) = self.watch(scratch.folder, context, &mut logs);

        let harvest = match ended {
            Ok(()) => {
                Harvest::of(scratch.folder, outputs, &scratch.given).and_then(|it| self.whole(it))
            }
            Err(Stop::Failed(failure)) => Err(failure),
            Err(stop) => return Err(stop),
        };
        // Programs such as gzip refuse to work on a file that has several links.
        let minds_links = harvest.is_err() && logs.iter().any(|log| log.mentions(" link"));
        if scratch
            .loans
            .iter()
            .any(|loan| minds_links || !loan.is_sound())
        {
            return Ok(Ending::NeedsOwnCopies);
        }
        let failure = match (harvest, review.fault) {
            (Ok(harvest), None) => {
                for (original, before) in originals.iter().zip(stamps) {
                    original.check(before, context)?;
                }
                let note = harvest
                    .store(context)?
                    .filter(|_| self.command.project.is_some());
                review
                    .warnings
                    .into_iter()
                    .chain(note)
                    .for_each(|text| context.warn(text));
                self.store_reads(review.reads, context)?;
                self.store_logs(logs, context)?;
                scratch.loans.into_iter().for_each(Loan::give_back);
                return Ok(Ending::Succeeded);
            }
            (Err(failure), Some(fault)) => fault.at(failure),
            (Err(failure), None) | (Ok(_), Some(failure)) => failure,
        };
        Ok(Ending::Failed(failure, logs.map(Log::excerpt).concat()))
    }

    /// Runs the program, under watch if it belongs to a project and the system allows.
    fn watch(
        &self,
        folder: &Path,
        context: &Context,
        logs: &mut [Log<'_>; 2],
    ) -> (Result<(), Stop>, Review) {
        let mut review = Review::default();
        let watcher = self.command.project.as_ref().and_then(|project| {
            let begun = self.begin_watching(folder, project);
            begun
                .map_err(|cause| review.warnings.push(unwatched(cause)))
                .ok()
        });
        let program = self.program(folder, context);
        let running = process::run(
            program,
            watcher.as_ref(),
            self.command.timeout,
            self.cancel,
            logs,
        );
        let ended = self.runtime.block_on(running);
        match watcher.map(Watcher::end) {
            Some(trace) if !self.cancel.is_cancelled() || ended.is_ok() => (ended, trace.review()),
            _ => (ended, review),
        }
    }

    fn begin_watching(&self, folder: &Path, project: &Path) -> std::io::Result<Watcher> {
        if self.command.untracked {
            return Err(std::io::Error::other("`track` is off"));
        }
        Watcher::begin(Trace::new(Places {
            scratch: folder.canonicalize()?,
            project: project.canonicalize()?,
            cache: self.store.root().canonicalize()?,
        }))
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

    fn store_reads(&self, reads: Option<Reads>, context: &mut Context) -> Result<(), Failure> {
        let (Some(mut reads), Some(project)) = (reads, &self.command.project) else {
            return Ok(());
        };
        if let Some(earlier) = Reads::of_key(self.store, self.explanation.key()) {
            reads.causes = earlier.changes(project, &StatMemo::empty(Digest::of(&[])));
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
    fn keep(&self, folder: &Path) -> Option<PathBuf> {
        self.command.project.as_ref()?;
        let kept = self.side_path(folder, "failed", "");
        let _ = fs::remove_dir_all(&kept);
        fs::rename(folder, &kept).ok().map(|()| kept)
    }

    /// A path beside the scratch `folder` that is the same in every run of this node.
    fn side_path(&self, folder: &Path, start: &str, end: &str) -> PathBuf {
        let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
        let label: String = self
            .node
            .as_str()
            .chars()
            .take(LONGEST_LABEL)
            .map(safe)
            .collect();
        let owner = Digest::of(format!("{:?} {}", self.command.project, self.node).as_bytes());
        folder.with_file_name(format!("{start}-{label}-{:.6}{end}", owner.to_string()))
    }
}
