//! What a stage offers once its nodes are in the graph.

use flow_fetchers::records::Country;

use super::diagnostics::Topics;
use super::grade::Grading;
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
    fn diagnostics(&self, _country: &Country) -> Topics {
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

/// Grades a country on all that these stages have to say of it.
pub fn grading(country: &Country, stages: &[&dyn Stage]) -> Grading {
    let topics = stages.iter().map(|stage| stage.diagnostics(country));
    topics.fold(Grading::default(), Grading::with)
}

/// The diagnostics of all these stages, for each country.
pub fn all_diagnostics(stages: &[Named<'_>], countries: &[Country]) -> ByCountry<Topics> {
    let of = |country| {
        stages
            .iter()
            .flat_map(move |named| named.stage.diagnostics(country))
    };
    (countries.iter())
        .map(|country| (country.clone(), of(country).collect()))
        .collect()
}
