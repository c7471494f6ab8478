//! What every stage's file is made of. Kept small, since an edit here reruns all of them.

use flow_fetchers::records::Ages;
use flow_models::age::{AgeBand, OLDEST};
use flow_models::error::ModelError;
use flow_workflow::{Context, Failure};

/// A stage's function, with what the graph needs to know of it.
pub struct Stage<P> {
    pub name: &'static str,
    /// Always `code!()`.
    pub code: &'static str,
    pub run: fn(&P, &mut Context) -> Result<(), Failure>,
    /// A guess at one node's running time.
    pub seconds: f64,
    pub seeded: bool,
}

impl<P> Stage<P> {
    pub fn new(
        name: &'static str,
        code: &'static str,
        run: fn(&P, &mut Context) -> Result<(), Failure>,
    ) -> Self {
        Self {
            name,
            code,
            run,
            seconds: 0.005,
            seeded: false,
        }
    }

    pub fn seeded(self) -> Self {
        Self {
            seeded: true,
            ..self
        }
    }

    pub fn taking(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }
}

/// Starts a warning that questions the results themselves. Such a one is shown above all others.
pub const CAUTION: &str = "CAUTION: ";

/// The `cautions`, marked as such, and then the `warnings`.
pub fn with_cautions(cautions: &[String], warnings: &[String]) -> Vec<String> {
    let marked = cautions.iter().map(|text| format!("{CAUTION}{text}"));
    marked.chain(warnings.iter().cloned()).collect()
}

/// The name under which the main analysis stands beside the scenarios.
pub const BASELINE: &str = "baseline";

/// Turns a model's refusal into a failure with the next step.
pub fn refused(hint: &str) -> impl Fn(ModelError) -> Failure {
    move |error| Failure::new(error).with_hint(hint)
}

/// Warns, and writes the warnings as the output `warnings` for the report.
pub fn warn_all(context: &mut Context, warnings: &[String]) -> Result<(), Failure> {
    warnings.iter().for_each(|warning| context.warn(warning));
    context.write("warnings", warnings)
}

pub fn band(ages: Ages) -> AgeBand {
    AgeBand::new(ages.first, ages.last.unwrap_or(OLDEST))
}
