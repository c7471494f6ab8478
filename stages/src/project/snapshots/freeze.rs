//! Turns an analysis into one manifest that depends on no other file.

use flow_workflow::Store;

use crate::error::{Error, Result};
use crate::project::config::{Analysis, table_of};
use crate::project::pins::pin;

const HEADER: &str = "# Frozen by flow, to give the same results later. Do not edit it.\n\n";

/// Copies the local sources for which `is_used` holds into the store, and pins them there.
pub(super) fn pin_local_files(
    analysis: &mut Analysis,
    store: &Store,
    is_used: impl Fn(&str) -> bool,
) -> Result<()> {
    for (name, source) in &mut analysis.manifest.sources {
        for (_, location) in source.location.each_file_mut(name) {
            if let Some(path) = location.path.as_ref().filter(|_| is_used(name)) {
                if location.names_many() {
                    let message = format!(
                        "{}: there is no file to pin in this folder or pattern",
                        path.display()
                    );
                    return Err(Error::new(message).hint("check `path`, and give it no `blake3`"));
                }
                let digest = store.put_file(path)?;
                // A declared hash stays, so that a file with another one still fails.
                pin(location, location.blake3.unwrap_or(digest));
            }
        }
    }
    Ok(())
}

/// The text of the frozen manifest, which holds the parameters, the seed and the countries too.
pub(super) fn text(analysis: &Analysis) -> String {
    let mut table = table_of(&analysis.manifest);
    table.insert("parameters".into(), table_of(&analysis.parameters).into());
    let countries = analysis.country_names();
    table.insert(
        "frozen".into(),
        toml::Table::from_iter([("countries".to_owned(), countries.into())]).into(),
    );
    format!("{HEADER}{table}")
}
