//! A stage's section of the configuration.

use flow_fetchers::manifest::{Fault, Manifest};
use flow_fetchers::reader::Kind;
use flow_models::error::ModelError;
use flow_workflow::Failure;

/// The settings under one top-level key. They are checked before any node is made.
pub trait Section {
    /// Refuses a value that is impossible in itself.
    fn check(&self) -> Result<(), ModelError> {
        Ok(())
    }

    /// Refuses a value that cannot work on an analysis of so many days.
    fn check_for_days(&self, _days: usize) -> Result<(), ModelError> {
        Ok(())
    }

    /// Refuses a value that names something which the snapshot lacks.
    fn check_against(&self, _manifest: &Manifest) -> Result<(), Fault> {
        Ok(())
    }
}

/// Refuses the setting at `path` unless it names a table of risks by age.
pub fn check_rates_source(manifest: &Manifest, path: &[&str], name: &str) -> Result<(), Fault> {
    // A snapshot without countries runs only the user's own stages, which need no risks.
    match manifest.countries.is_empty() {
        true => Ok(()),
        false => manifest.check_source(path, name, Kind::Rates),
    }
}

/// Turns a model's refusal into a failure whose next step is `hint`.
pub fn refused(hint: &str) -> impl Fn(ModelError) -> Failure {
    move |error| Failure::new(error).with_hint(hint)
}
