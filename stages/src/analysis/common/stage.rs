//! What a stage offers once its nodes are in the graph.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::repair::Repair;
use flow_workflow::Notice;
use flow_workflow::step::Port;
use serde::Serialize;

use super::report::Section;
use super::tables::Spec;
use super::wiring::{ByCountry, Wiring};
use crate::error::{Error, Result};

/// Implemented by each stage's `Wired`.
pub trait Stage {
    /// The tables that are written when the stage runs.
    fn tables(&self) -> Vec<Spec> {
        Vec::new()
    }

    /// The stage's part of the report.
    fn section(&self) -> Option<Box<dyn Section>> {
        None
    }

    /// Where to find what the stage warned of and repaired for this country.
    fn remarks(&self, _country: &Country) -> Topics {
        Topics::new()
    }

    /// Why `--until` cannot name this stage, if it has nothing to run.
    fn why_idle(&self) -> Option<Error> {
        None
    }
}

/// A stage with its name in the list of stages.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub name: &'static str,
    pub stage: &'a dyn Stage,
}

/// A method's stages, wired for one case. The list of stages implements this, with its settings `P`.
pub trait Case<P>: Sized {
    /// The keys of the settings that this method's stages are given.
    const SETTINGS: &[&str];

    fn wire(wiring: &mut Wiring<'_>, parameters: &P) -> Result<Self>;

    /// Adds the stages that follow the main case.
    fn wire_sequel(&self, wiring: &mut Wiring<'_>, parameters: &P) -> Result<Sequel>;

    fn stages(&self) -> Vec<Named<'_>>;
}

/// The stages that follow the main case, each with its name.
pub struct Sequel(pub Vec<(&'static str, Box<dyn Stage>)>);

impl Sequel {
    pub fn stages(&self) -> Vec<Named<'_>> {
        let stages = self.0.iter();
        stages
            .map(|(name, stage)| Named {
                name,
                stage: stage.as_ref(),
            })
            .collect()
    }
}

/// What one node has to say about a country's data or results.
#[derive(Clone, PartialEq, Serialize)]
pub struct Remarks {
    pub warnings: Port<Vec<Notice>>,
    /// Only the nodes that clean data make repairs.
    pub repairs: Option<Port<Vec<Repair>>>,
}

/// Remarks by what they are about, in the reader's words: `deaths`, say, or `coverage`.
pub type Topics = BTreeMap<String, Remarks>;

impl Remarks {
    pub fn warnings(warnings: &Port<Vec<Notice>>) -> Self {
        Self {
            warnings: warnings.clone(),
            repairs: None,
        }
    }

    pub fn with_repairs(self, repairs: &Port<Vec<Repair>>) -> Self {
        Self {
            repairs: Some(repairs.clone()),
            ..self
        }
    }

    pub fn about(self, topic: impl Into<String>) -> (String, Self) {
        (topic.into(), self)
    }
}

/// The remarks of all these stages, for each country.
pub fn all_remarks(stages: &[Named<'_>], countries: &[Country]) -> ByCountry<Topics> {
    let of = |country| {
        stages
            .iter()
            .flat_map(move |named| named.stage.remarks(country))
    };
    (countries.iter())
        .map(|country| (country.clone(), of(country).collect()))
        .collect()
}

/// The topic of the warnings that are a country's caveats, each of which is a whole sentence.
pub const CAVEATS: &str = "caveats";
