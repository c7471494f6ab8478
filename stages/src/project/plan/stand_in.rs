//! Finds the user's stages that stand in for built-in ones, for those stages to call.

use flow_workflow::Port;

use super::launch::{Files, Inputs, Launcher, located};
use crate::analysis::common::program::{Exchange, Program};
use crate::analysis::common::wiring::Wiring;
use crate::analysis::{deconvolve, variants};
use crate::error::Result;
use crate::project::config::Config;
use crate::project::own::BuiltIn;

fn exchange_of(replaced: BuiltIn) -> Exchange {
    match replaced {
        BuiltIn::Deconvolve => deconvolve::EXCHANGE,
        BuiltIn::Variants => variants::EXCHANGE,
    }
}

/// This must come before any built-in stage is wired.
pub fn find(wiring: &mut Wiring<'_>, files: &mut Files, config: &Config) -> Result<()> {
    for (name, stage) in &config.setup.stages {
        let Some(exchange) = stage.replaces.map(exchange_of) else {
            continue;
        };
        // Each call fills these in. Here they only keep their names from the user's files.
        let mut inputs = Inputs::from(
            exchange
                .inputs
                .map(|file| (file.to_owned(), Port::new("", file))),
        );
        let outputs = [exchange.output];
        let command = Launcher::new(name, stage, files)
            .and_then(|launcher| {
                launcher.command(&mut wiring.graph, files, None, &outputs, &mut inputs)
            })
            .map_err(|fault| located(config, fault.under(name)))?;
        let program = Program {
            name: name.clone(),
            command: command.output(exchange.output, exchange.output),
            files: inputs,
            resources: stage.resources(),
        };
        wiring.programs.insert(exchange, program);
    }
    Ok(())
}
