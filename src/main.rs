//! The command line: arguments, progress and printing.

mod args;
mod commands;
mod layout;
mod output;
mod progress;
#[cfg(test)]
mod reference;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let cli = args::Cli::parse();
    output::set_detail(cli.global.detail());
    output::start_logging();
    // Once this is caught, a write beyond a file-size limit is an error and not a silent death.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    match commands::dispatch(cli) {
        Ok(status) => status,
        Err(error) => {
            output::error(&error.message, error.hint.as_deref());
            ExitCode::from(if error.usage { 2 } else { 1 })
        }
    }
}
