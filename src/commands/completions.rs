//! `flow completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use flow_stages::Result;

use crate::args::Cli;
use crate::output;

/// Print a shell's completion script
#[derive(Args)]
#[command(
    after_help = "Example:\n  flow completions bash > ~/.local/share/bash-completion/completions/flow"
)]
pub struct Completions {
    /// The shell to complete in
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "flow", &mut script);
        output::bytes(&script)
    }
}
