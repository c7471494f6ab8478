//! What a source list stands on: the snapshots that it extends, and the files that they pin.

use std::collections::BTreeMap;

use flow_fetchers::manifest::Source;
use flow_models::calendar::Date;

use super::request::Request;
use crate::error::Result;

/// What lies beneath a source list and the user's changes to it.
#[derive(Default)]
pub(crate) struct Lineage {
    /// Each source as the nearest manifest has it in which it is pinned or a local file.
    pub pinned: BTreeMap<String, PinnedCopy>,
    /// The latest date that any of the manifests gives.
    pub as_of: Option<Date>,
    /// Whether `flow.toml` or a flag gives the date.
    pub has_fixed_date: bool,
}

#[derive(Clone)]
pub(crate) struct PinnedCopy {
    pub source: Source,
    /// The date of the snapshot that pins it.
    pub as_of: Option<Date>,
}

impl Request {
    /// Finds what lies beneath the list `name`, which must have been loaded without a fault.
    pub(crate) fn lineage(&self, name: &str) -> Result<Lineage> {
        let user = self.user_settings()?;
        let mut layers = user.file.iter().chain(&user.flags);
        let mut lineage = Lineage {
            has_fixed_date: layers.any(|layer| layer.table.contains_key("as_of")),
            ..Lineage::default()
        };
        let mut next = Some(name.to_owned());
        while let Some(name) = next {
            next = self.snapshots.parent(&name)?;
            // A manifest may be whole only with what `flow.toml` adds. It then lends nothing.
            let Ok(manifest) = self.snapshots.describe(&name) else {
                continue;
            };
            let as_of = manifest.as_of;
            lineage.as_of = lineage.as_of.max(as_of);
            for (name, source) in manifest.sources {
                if !source.location.is_live() {
                    (lineage.pinned.entry(name)).or_insert(PinnedCopy { source, as_of });
                }
            }
        }
        Ok(lineage)
    }
}
