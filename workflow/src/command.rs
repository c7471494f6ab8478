//! A node that runs another program in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use flow_cache::{Error, Store};
use serde::Serialize;
use tempfile::TempDir;
use tokio::runtime;

use crate::cancel::Cancel;
use crate::context::Context;
use crate::failure::Failure;
use crate::key::Seed;
use crate::log::{Log, STREAMS};
use crate::original::{Keyed, Original};
use crate::paths::{check_relative, published_path};
use crate::process;
use crate::stop::Stop;

/// Stands for the code in a command's key, so that an upgrade of flow does not rerun commands.
/// Raise its number if a command with the same key would be given anything different.
pub(crate) const PROTOCOL: &str = "command-1";

/// A program, its arguments and the files that it must write. No shell is involved.
///
/// The key holds the arguments, the variables set here and the outputs' names. It does not hold the
/// inherited environment or the installed program, so declare a script as an input.
///
/// A seeded node gets `FLOW_SEED`, below 2³¹ so that R takes it, and all 256 bits in
/// `FLOW_SEED_HEX`. What it prints, if anything, is kept as the outputs `stdout` and `stderr`.
#[derive(Clone, Debug, Serialize)]
pub struct Command {
    #[serde(rename = "command")]
    argv: Vec<String>,
    env: BTreeMap<String, String>,
    outputs: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    logs: Option<String>,
    #[serde(skip)]
    timeout: Option<Duration>,
    #[serde(skip)]
    retries: u32,
    #[serde(skip)]
    originals: Vec<Original>,
}

/// What a command needs from the run that it is part of.
pub(crate) struct Host<'a> {
    pub store: &'a Store,
    pub cancel: &'a Cancel,
    pub seed: Option<&'a Seed>,
    pub runtime: &'a runtime::Handle,
}

impl Command {
    /// The program and its arguments. The program is an input's name, or is looked up in `PATH`.
    pub fn new(argv: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            argv: argv.into_iter().map(Into::into).collect(),
            env: BTreeMap::new(),
            outputs: BTreeMap::new(),
            logs: None,
            timeout: None,
            retries: 0,
            originals: Vec::new(),
        }
    }

    /// Sets an environment variable, which is how parameters are passed.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.env.insert(name.into(), value.into());
        self
    }

    /// Declares that the program writes `file` in its folder, which becomes the output `name`.
    pub fn output(mut self, name: impl Into<String>, file: impl Into<String>) -> Self {
        self.outputs.insert(name.into(), file.into());
        self
    }

    /// Keeps what it prints as `FOLDER/stdout.log` and `FOLDER/stderr.log`, which are published
    /// if `folder` starts with `out/`.
    pub fn logs_in(mut self, folder: impl Into<String>) -> Self {
        self.logs = Some(folder.into());
        self
    }

    /// Limits the time of each attempt.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Tries this many more times after a failure, each time in a fresh folder.
    pub fn retries(mut self, retries: u32) -> Self {
        self.retries = retries;
        self
    }

    /// Declares that the program may read the file at `path` itself. If that changes during the
    /// run, the node fails, so that no result is kept under the key of other content.
    pub fn reads_original(mut self, path: impl Into<PathBuf>, keyed: Keyed) -> Self {
        let path = path.into();
        self.originals.push(Original { path, keyed });
        self
    }

    pub(crate) fn check(&self, inputs: &[&str]) -> Result<(), Failure> {
        if self.argv.first().is_none_or(String::is_empty) {
            return Err(Failure::new("the command is empty").with_hint("name a program to run"));
        }
        if let Some(name) = self
            .env
            .keys()
            .find(|name| name.is_empty() || name.contains('='))
        {
            return Err(
                Failure::new(format!("{name:?} cannot name an environment variable"))
                    .with_hint("use letters, digits and underscores"),
            );
        }
        inputs.iter().try_for_each(|name| check_relative(name))?;
        for (name, file) in &self.outputs {
            published_path(name)?;
            check_relative(file)?;
            let clash = match () {
                () if inputs.contains(&file.as_str()) => {
                    format!("`{file}` is both input and output")
                }
                () if STREAMS.contains(&name.as_str()) => {
                    format!("`{name}` is what the command prints")
                }
                () => continue,
            };
            return Err(Failure::new(clash).with_hint("give the output another name"));
        }
        Ok(())
    }

    /// Leaves its last folder in `scratch`, for the caller to remove.
    pub(crate) fn run(
        &self,
        host: &Host<'_>,
        context: &mut Context,
        scratch: &mut Option<TempDir>,
    ) -> Result<(), Stop> {
        let mut failed = 0;
        loop {
            let folder = scratch.insert(host.store.scratch()?).path();
            let program = self.prepare(host, context, folder)?;
            let mut logs = Log::both(host.store);
            let stamps = Vec::from_iter(self.originals.iter().map(Original::stamp));
            let ended =
                host.runtime
                    .block_on(process::run(program, self.timeout, host.cancel, &mut logs));
            match ended.and_then(|()| Ok(self.check_written(folder)?)) {
                Ok(()) => {
                    for (original, before) in self.originals.iter().zip(stamps) {
                        original.check(before, context)?;
                    }
                    for (name, file) in &self.outputs {
                        context.add(name, host.store.put_file(&folder.join(file)))?;
                    }
                    for mut log in logs {
                        let name = match &self.logs {
                            Some(folder) => format!("{folder}/{}.log", log.name),
                            None => log.name.to_owned(),
                        };
                        log.keep().map_or(Ok(()), |kept| context.add(&name, kept))?;
                    }
                    if failed > 0 {
                        context.warn(format!("the command succeeded at attempt {}", failed + 1));
                    }
                    return Ok(());
                }
                Err(Stop::Failed(_)) if failed < self.retries => failed += 1,
                Err(Stop::Failed(mut failure)) => {
                    if failed > 0 {
                        failure.message += &format!(" (the last of {} attempts)", failed + 1);
                    }
                    failure.message.extend(logs.map(Log::excerpt));
                    return Err(failure.into());
                }
                Err(stop) => return Err(stop),
            }
        }
    }

    /// Fills the scratch folder. Inputs are copies, so that no program can spoil the cache.
    fn prepare(
        &self,
        host: &Host<'_>,
        context: &Context,
        folder: &Path,
    ) -> Result<tokio::process::Command, Failure> {
        let inputs = || context.input_names().filter(|name| context.is_ready(name));
        for file in inputs().chain(self.outputs.values().map(String::as_str)) {
            if let Some((parent, _)) = file.rsplit_once('/') {
                let parent = folder.join(parent);
                fs::create_dir_all(&parent).map_err(Error::io("create", &parent))?;
            }
        }
        inputs().try_for_each(|name| context.copy_input(name, &folder.join(name)))?;
        let script = self.argv[0].trim_start_matches("./");
        let mut program = if context.is_ready(script) {
            let path = folder.join(script);
            fs::set_permissions(&path, fs::Permissions::from_mode(0o755))
                .map_err(Error::io("make executable", &path))?;
            tokio::process::Command::new(path)
        } else {
            tokio::process::Command::new(&self.argv[0])
        };
        program
            .args(&self.argv[1..])
            .current_dir(folder)
            .stdin(Stdio::null());
        program
            .env("PWD", folder)
            .env_remove("FLOW_SEED")
            .env_remove("FLOW_SEED_HEX");
        program.envs(&self.env);
        if let Some(seed) = host.seed {
            let bytes @ [a, b, c, d, ..] = seed.bytes();
            program.env(
                "FLOW_SEED",
                (u32::from_le_bytes([a, b, c, d]) >> 1).to_string(),
            );
            program.env("FLOW_SEED_HEX", blake3::Hash::from(bytes).to_hex().as_str());
        }
        Ok(program)
    }

    fn check_written(&self, folder: &Path) -> Result<(), Failure> {
        match self
            .outputs
            .values()
            .find(|file| !folder.join(file).is_file())
        {
            None => Ok(()),
            Some(file) => Err(
                Failure::new(format!("`{}` did not write `{file}`", self.argv[0]))
                    .with_hint("write it in the working folder, or remove it from the outputs"),
            ),
        }
    }
}
