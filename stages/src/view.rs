//! One country's share of a node's inputs, which are named `COUNTRY/PART`.

use flow_fetchers::records::Country;
use flow_workflow::{Context, Failure};
use serde::de::DeserializeOwned;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub name: &'a str,
    context: &'a Context,
}

impl<'a> View<'a> {
    /// The countries whose inputs are all there, and the names of those that failed.
    pub fn split(context: &'a Context, countries: &'a [Country]) -> (Vec<Self>, Vec<String>) {
        let views = countries.iter().map(|country| Self {
            name: &country.0,
            context,
        });
        let is_whole = |view: &Self| {
            view.parts("")
                .all(|part| context.is_ready(&format!("{}/{part}", view.name)))
        };
        let (whole, failed): (Vec<_>, Vec<_>) = views.partition(is_whole);
        (
            whole,
            failed.iter().map(|view| view.name.to_owned()).collect(),
        )
    }

    pub fn read<T: DeserializeOwned>(self, part: &str) -> Result<T, Failure> {
        self.context.read(&format!("{}/{part}", self.name))
    }

    /// What follows `start` in the name of each part that begins with it.
    pub fn parts(self, start: &str) -> impl Iterator<Item = &'a str> {
        let start = format!("{}/{start}", self.name);
        self.context
            .input_names()
            .filter_map(move |name| name.strip_prefix(&start))
    }

    /// Each part whose name begins with `start`, by the rest of its name.
    pub fn read_all<T: DeserializeOwned>(self, start: &str) -> Result<Vec<(&'a str, T)>, Failure> {
        self.parts(start)
            .map(|rest| Ok((rest, self.read(&format!("{start}{rest}"))?)))
            .collect()
    }
}
