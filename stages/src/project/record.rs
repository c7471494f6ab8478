//! What flow adds to the engine's record of a run, and how a record is found and read back.

use std::path::Path;

use flow_workflow::{History, RunRecord};
use serde_json::{Value, json};

use super::config::{Analysis, Config, from_table, try_table_of};
use super::pins;
use crate::error::{Error, Result};

/// The field of a run's record that holds its [`Analysis`].
const ANALYSIS: &str = "analysis";

/// The field that names the own stages which stood in for built-in ones.
const STAND_INS: &str = "stand_ins";

/// The field that names all own stages.
const OWN_STAGES: &str = "own_stages";

/// The fields that a run of `config` adds to its record.
pub(super) fn extra_fields(config: &Config) -> impl Iterator<Item = (String, Value)> {
    let Analysis {
        manifest,
        countries,
        ..
    } = &config.analysis;
    let stages = &config.setup.stages;
    let stand_ins = stages
        .keys()
        .filter(|&name| stages[name].replaces.is_some());
    let fields = [
        (STAND_INS, stand_ins.cloned().collect()),
        (OWN_STAGES, stages.keys().cloned().collect()),
        ("as_of", json!(config.timeline.last())),
        ("synthetic", manifest.synthetic.into()),
        // The parameters have a field of their own in every record.
        (
            ANALYSIS,
            json!({ "manifest": manifest, "countries": countries }),
        ),
    ];
    fields
        .into_iter()
        .map(|(key, value)| (key.to_owned(), value))
}

/// Finds a run by its output folder, its `run.json`, the start of its id, `latest` or `previous`.
pub fn find_run(name: &str, history: &History) -> Result<RunRecord> {
    let paths = [Path::new(name).join("run.json"), name.into()];
    match paths.iter().find(|path| path.is_file()) {
        Some(path) => read_record(path),
        None => Ok(history.find(name)?),
    }
}

/// Reads the record of a run from a `run.json`.
pub fn read_record(path: &Path) -> Result<RunRecord> {
    let bytes = std::fs::read(path).map_err(|error| Error::io(path, error))?;
    serde_json::from_slice(&bytes).map_err(|error| {
        Error::new(format!(
            "{}: not the record of a run: {error}",
            path.display()
        ))
        .hint("`flow log` lists the runs")
    })
}

/// The own stages that stood in for built-in ones. With any, [`Analysis::of_run`] is not enough
/// to repeat the run.
pub fn stand_ins(run: &RunRecord) -> Vec<&str> {
    listed(run, STAND_INS)
}

/// The stages that the run's `flow.toml` declared.
pub fn own_stages(run: &RunRecord) -> Vec<&str> {
    listed(run, OWN_STAGES)
}

/// The countries that the run analysed.
pub(super) fn countries(run: &RunRecord) -> Vec<&str> {
    texts(run.extra.get(ANALYSIS).and_then(|it| it.get("countries")))
}

fn listed<'a>(run: &'a RunRecord, field: &str) -> Vec<&'a str> {
    texts(run.extra.get(field))
}

fn texts(list: Option<&Value>) -> Vec<&str> {
    let names = list.and_then(Value::as_array);
    (names.into_iter().flatten().filter_map(|name| name.as_str())).collect()
}

impl Analysis {
    /// What a recorded run analysed, with each source pinned to the content it had then.
    pub fn of_run(run: &RunRecord) -> Result<Self> {
        let recorded = run.extra.get(ANALYSIS).and_then(Value::as_object);
        let mut fields = recorded.cloned().unwrap_or_default();
        fields.insert("parameters".into(), run.parameters.clone());
        let mut fields = Value::Object(fields);
        drop_nulls(&mut fields);
        let table = try_table_of(&fields).map_err(|error| {
            error
                .context(format_args!("the record of run {}", run.id))
                .hint("correct that value in its run.json, or repeat the run")
        })?;
        let mut analysis: Self = from_table(table).map_err(|error| {
            Error::new(format!(
                "run {}: its record holds no analysis that this release can read: {}",
                run.id,
                error.inner().message()
            ))
            .hint(format!("it was made by version {}", run.version))
        })?;
        for (name, location) in analysis.manifest.each_file_mut() {
            if let Some(digest) = pins::fetched(run, &name) {
                pins::pin(location, digest);
            }
        }
        Ok(analysis)
    }
}

/// Removes the fields that are null, because TOML has no null.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|_, value| !value.is_null());
            fields.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
