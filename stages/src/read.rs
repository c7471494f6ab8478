//! `read/SOURCE`: a file as tidy records, with one output for each country.

use flow_fetchers::reader::{Reader, Wanted};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::{Stage, warn_all};

#[derive(Serialize)]
pub struct Params {
    pub file: String,
    pub settings: Reader,
    pub wanted: Wanted,
}

pub fn stage() -> Stage<Params> {
    Stage::new("read", code!(), run).taking(0.2)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let reading = params
        .settings
        .read(&context.path("file")?, &params.file, &params.wanted);
    let reading = reading.map_err(|error| Failure::new(&error).with_hint(error.hint()))?;
    // A country that the file lacks has an output too, so that absent never looks like failed.
    for country in params.wanted.countries.keys() {
        context.write(
            &format!("country/{country}"),
            &reading.by_country.get(country),
        )?;
    }
    context.write("shared", &reading.shared)?;
    context.write("notes", &reading.notes)?;
    let warnings = reading
        .notes
        .iter()
        .filter(|note| note.warning)
        .map(|note| match &note.country {
            Some(country) => format!("{country}: {}", note.text),
            None => note.text.clone(),
        });
    warn_all(context, &warnings.collect::<Vec<_>>())
}
