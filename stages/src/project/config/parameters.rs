//! Checks the settings of the analysis, and places each fault in the file or flag that caused it.

use flow_fetchers::manifest::{Fault, Manifest};
use flow_fetchers::records::Country;
use flow_models::error::ModelError;

use super::layers::Layers;
use super::table::table_of;
use crate::Parameters;
use crate::analysis::burden::BASELINE;
use crate::analysis::common::settings::Section;
use crate::analysis::common::wiring::find_country;
use crate::error::{Error, Result, suggest};

/// The keys that no scenario can change.
pub fn shared_keys() -> impl Iterator<Item = &'static str> {
    let general = ["method", "start", "seed", "scenarios", "companions"];
    (general.into_iter()).chain(Parameters::MAIN_CASE_ONLY.iter().copied())
}

pub(super) fn placed(layers: &Layers, fault: Fault) -> Error {
    layers.blame(&fault.path, &fault.message).hint(fault.hint)
}

/// The `parameters`, which come from the `layers`, if every stage accepts them.
pub(super) fn accepted(
    layers: &Layers,
    parameters: Parameters,
    manifest: &Manifest,
) -> Result<Parameters> {
    for (key, section) in parameters.sections() {
        section
            .check()
            .map_err(|error| refusal(layers, key, error))?;
    }
    let known = Parameters::COMPANIONS;
    if let Some(name) = (parameters.companions.iter()).find(|name| !known.contains(&name.as_str()))
    {
        let message = format!("there is no companion model `{name}`");
        return Err(layers
            .blame(&["companions".into()], &message)
            .hint(suggest(name, known.iter().copied())));
    }
    for (_, section) in in_use(&parameters) {
        section
            .check_against(manifest)
            .map_err(|fault| placed(layers, fault))?;
    }
    Ok(parameters)
}

/// Refuses parameters that cannot work on an analysis of so many `days`.
pub(super) fn check_for_days(layers: &Layers, parameters: &Parameters, days: usize) -> Result<()> {
    for (key, section) in in_use(parameters) {
        (section.check_for_days(days)).map_err(|error| refusal(layers, key, error))?;
    }
    Ok(())
}

/// The other method's settings need not suit this snapshot or its dates.
fn in_use(parameters: &Parameters) -> impl Iterator<Item = (&str, &dyn Section)> {
    (parameters.sections().into_iter()).filter(|(key, _)| parameters.is_given(key))
}

/// The error for a value that a model refuses in the table `section`.
fn refusal(layers: &Layers, section: &str, error: ModelError) -> Error {
    match error {
        ModelError::Parameter {
            name,
            value,
            requirement,
        } => {
            let path = [section]
                .into_iter()
                .chain(name.split('.'))
                .map(str::to_owned);
            layers.blame(
                &Vec::from_iter(path),
                &format!("is {value}, but must be {requirement}"),
            )
        }
        ModelError::Data(message) => layers.blame(&[section.to_owned()], &message),
    }
}

/// The full parameters of the scenario `name`, which changes those of the `base`.
pub(super) fn scenario(
    name: &str,
    layers: &Layers,
    base: &Parameters,
    manifest: &Manifest,
    days: usize,
) -> Result<Parameters> {
    let own = (layers.0.iter()).map(|layer| layer.within("scenarios")?.within(name));
    let own = Layers(own.collect::<Result<_>>()?);
    if name == BASELINE
        || name.trim().is_empty()
        || name.contains('/')
        || name.contains(char::is_control)
    {
        let message = format!("a scenario's name cannot be `{BASELINE}`, be empty or hold `/`");
        return Err(layers
            .blame(&["scenarios".into(), name.into()], &message)
            .hint("rename it"));
    }
    if let Some(key) = shared_keys().find(|&key| base.scenarios[name].contains_key(key)) {
        return Err(own
            .blame(&[key.into()], "is the same for all scenarios")
            .hint("set it at the top level"));
    }
    let parameters = accepted(&own, own.resolve(table_of(base))?, manifest)?;
    check_for_days(&own, &parameters, days)?;
    Ok(parameters)
}

/// The countries that the `names` ask for, in the manifest's order. No names ask for all.
pub(super) fn select(manifest: &Manifest, names: &[String]) -> Result<Vec<Country>> {
    let chosen = names.iter().map(|name| find_country(manifest, name));
    let chosen = chosen.collect::<Result<Vec<_>>>()?;
    let all = manifest.countries.keys();
    Ok(all
        .filter(|country| names.is_empty() || chosen.contains(country))
        .cloned()
        .collect())
}
