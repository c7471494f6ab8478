//! Puts an own stage in the place of a built-in one.

use std::collections::{BTreeMap, HashMap};

use flow_fetchers::records::Country;
use flow_workflow::{Command, Handle, Node, NodeId, Port};

use super::country::Case;
use super::launch::{Launcher, SECONDS, located};
use super::wiring::{Draft, Ports, Wiring, ports};
use crate::error::Result;
use crate::project::config::Config;
use crate::project::own::BuiltIn;
use crate::project::own::stand_in::{deconvolve, variants};

/// The stand-ins that are configured, and the nodes made of them.
#[derive(Default)]
pub struct StandIns {
    programs: BTreeMap<BuiltIn, Program>,
    /// By the node that writes the inputs, and the further variables.
    added: HashMap<(NodeId, Variables), Port>,
}

type Variables = Vec<(&'static str, String)>;

struct Program {
    stage: String,
    command: Command,
    files: Ports,
}

impl StandIns {
    /// The nodes that run a stand-in's program.
    pub fn ids(&self) -> impl Iterator<Item = &NodeId> {
        self.added.values().map(|port| &port.node)
    }

    fn stage(&self, replaced: BuiltIn) -> Option<String> {
        Some(self.programs.get(&replaced)?.stage.clone())
    }
}

/// The files that go in, and the one that comes out.
fn layout(replaced: BuiltIn) -> ([&'static str; 2], &'static str) {
    match replaced {
        BuiltIn::Deconvolve => (deconvolve::INPUTS, deconvolve::OUTPUT),
        BuiltIn::Variants => (variants::INPUTS, variants::OUTPUT),
    }
}

impl Wiring<'_> {
    /// Checks all own stages and finds the stand-ins' files. It comes before any country is wired.
    pub fn find_stand_ins(&mut self, config: &Config) -> Result<()> {
        super::own::check(config)?;
        for (name, stage) in &config.setup.stages {
            let Some(replaced) = stage.replaces else {
                continue;
            };
            let (inputs, output) = layout(replaced);
            // Each node fills these in; here they only keep their names from the user's files.
            let mut files = ports(inputs.map(|file| (file, Port::new("", file))));
            let command = Launcher::new(stage, &self.files)
                .and_then(|launcher| launcher.command(self, None, &[output.into()], &mut files))
                .map_err(|mistake| located(config, mistake.under(name)))?;
            let program = Program {
                stage: name.clone(),
                command: command.output(output, output),
                files,
            };
            self.stand_ins.programs.insert(replaced, program);
        }
        Ok(())
    }

    /// The node that gives a series' `fit`, `warnings` and daily draws, if there is a stand-in.
    pub fn own_deconvolve(
        &mut self,
        country: &Country,
        series: &str,
        case: Case<'_>,
        counts: &Ports,
    ) -> Option<Handle> {
        let stage = self.stand_ins.stage(BuiltIn::Deconvolve)?;
        let given = || deconvolve::Given {
            timeline: case.timeline,
            delay: case.parameters.delay,
        };
        let settings = &case.parameters.deconvolve;
        let draws = settings.extensions * settings.draws_per_extension;
        let id = format!("deconvolve/{country}/{series}");
        let before = Draft::new(
            format!("{id}/input"),
            deconvolve::before(),
            given(),
            counts.clone(),
        );
        let before = self.add(before.of(country));
        let variables = vec![
            ("FLOW_SERIES", series.to_owned()),
            ("FLOW_DRAWS", draws.to_string()),
        ];
        let mut inputs = self.program(
            BuiltIn::Deconvolve,
            country,
            Some(series),
            &before,
            variables,
        );
        inputs.extend(counts.clone());
        let params = deconvolve::Params {
            given: given(),
            stage,
            draws,
        };
        Some(self.add(Draft::new(id, deconvolve::after(), params, inputs).of(country)))
    }

    /// Adds the built-in node of `variants`, or nodes that give the same outputs by a stand-in.
    pub fn any_variants(
        &mut self,
        country: &Country,
        built_in: Draft<crate::variants::Params>,
    ) -> Handle {
        let Some(stage) = self.stand_ins.stage(BuiltIn::Variants) else {
            return self.add(built_in.of(country));
        };
        let Draft {
            id, params, inputs, ..
        } = built_in;
        let checking = variants::Params {
            stage,
            timeline: params.timeline,
            groups: params.lineages.groups(),
        };
        let before = Draft::new(format!("{id}/input"), variants::before(), params, inputs);
        let before = self.add(before.of(country));
        let mut inputs = self.program(BuiltIn::Variants, country, None, &before, Vec::new());
        inputs.insert("counted".into(), before.output("counted"));
        self.add(Draft::new(id, variants::after(), checking, inputs).of(country))
    }

    /// Runs the program on what `before` writes. Like [`Wiring::add`], it shares a node among cases.
    fn program(
        &mut self,
        replaced: BuiltIn,
        country: &Country,
        series: Option<&str>,
        before: &Handle,
        variables: Variables,
    ) -> Ports {
        let (program, (inputs, output)) = (&self.stand_ins.programs[&replaced], layout(replaced));
        let known = self.stand_ins.added.entry((before.id().clone(), variables));
        let port = known.or_insert_with_key(|(_, variables)| {
            let parts = [&program.stage, &country.0].map(String::as_str);
            let id = Vec::from_iter(parts.into_iter().chain(series)).join("/");
            let name = match &self.case {
                Some(case) if self.graph.contains(&id) => format!("{id}@{case}"),
                _ => id.clone(),
            };
            let command = program.command.clone().env("FLOW_ITEM", &country.0);
            let command =
                (variables.iter()).fold(command, |all, (name, value)| all.env(*name, value));
            let mut files = program.files.clone();
            files.extend(ports(inputs.map(|file| (file, before.output(file)))));
            let node = Node::command(name, &program.stage, command).keyed_as(&id);
            let node = (files.into_iter()).fold(node, |node, (name, port)| node.input(name, port));
            let node = node.seeded_as(id).cost(SECONDS).tag(&country.0);
            self.graph.add(node).output(output)
        });
        ports([(output, port.clone())])
    }
}
