//! One file for each command.

pub mod cache;
pub mod completions;
pub mod config;
pub mod deconvolve;
pub mod demo;
pub mod diff;
mod dry_run;
mod execute;
pub mod forecast;
pub mod graph;
pub mod history;
pub mod init;
pub mod inspect;
pub mod log;
pub mod refresh;
mod results;
pub mod run;
pub mod snapshot;
mod warnings;
pub mod why;
pub mod worker;

use std::process::ExitCode;

use flow_stages::Result;

use crate::args::{Cli, Command};

pub fn dispatch(Cli { command, global }: Cli) -> Result<ExitCode> {
    let done = match command {
        Command::Run(command) => return command.execute(&global),
        Command::History(command) => return command.execute(&global),
        Command::Diff(command) => command.execute(&global),
        Command::Refresh(command) => return command.execute(&global),
        Command::Snapshot(command) => return command.execute(&global),
        Command::Why(command) => command.execute(&global),
        Command::Graph(command) => command.execute(&global),
        Command::Log(command) => command.execute(&global),
        Command::Cache(command) => command.execute(&global),
        Command::Deconvolve(command) => command.execute(&global),
        Command::Forecast(command) => command.execute(&global),
        Command::Inspect(command) => command.execute(&global),
        Command::Config(command) => command.execute(&global),
        Command::Init(command) => command.execute(),
        Command::Demo(command) => command.execute(),
        Command::Completions(command) => command.execute(),
        Command::Worker(command) => command.execute(),
    };
    done.map(|()| ExitCode::SUCCESS)
}
