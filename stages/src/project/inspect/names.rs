//! The names under which a project knows its countries.

use flow_fetchers::countries::Identity;

use crate::project::config::{Request, Snapshots};

/// Each spelling of a country with the name of its entry, for the project's own snapshot first.
#[derive(Clone, Debug, Default)]
pub struct Names(Vec<(Identity, String)>);

impl Names {
    /// A project that does not load is passed over, since inspecting a file may be how it is mended.
    pub fn of(snapshots: Snapshots) -> Self {
        let listed = snapshots.names().into_iter();
        let others = Vec::from_iter(listed.filter_map(|name| snapshots.describe(&name).ok()));
        let own = Request::new(snapshots).load().ok();
        let mut names = Vec::new();
        for manifest in own
            .iter()
            .map(|config| &config.analysis.manifest)
            .chain(&others)
        {
            for (country, entry) in &manifest.countries {
                let spellings = entry.aliases.iter().chain([&country.0]);
                names.extend(spellings.map(|it| (Identity::of(it), country.0.clone())));
            }
        }
        Self(names)
    }

    /// The name of the entry that `spelling` means. Any other name would add a new country.
    pub fn entry_of(&self, spelling: &str) -> String {
        let identity = Identity::of(spelling);
        let known = self.0.iter().find(|(known, _)| *known == identity);
        known.map_or(spelling, |(_, name)| name).to_owned()
    }
}
