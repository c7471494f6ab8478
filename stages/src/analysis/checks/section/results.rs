//! One country's checks as the section reads them.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::age::ByYear;
use flow_models::burden::{Burden, Measures};
use flow_models::immunity::Daily;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::checks::step::Checks;
use crate::analysis::common::report::{Chapter, Place};

pub const CHAPTER: Chapter = Chapter {
    place: Place::Checks,
    id: "checks",
    title: "Checks",
};

/// The paper's median, lower and upper bound of each measure, as the manifest gives them.
pub type Published = BTreeMap<String, [f64; 3]>;

#[derive(Clone, Serialize)]
pub struct Shown {
    pub checks: Port<Checks>,
    pub population: Port<ByYear>,
    pub states: Port<Daily>,
    pub burden: Port<Burden>,
    pub published: Published,
}

pub struct Results<'a> {
    pub name: &'a str,
    pub checks: Checks,
    pub people: ByYear,
    pub states: Daily,
    /// The burden at all ages.
    pub burden: Measures,
    pub published: &'a Published,
}

impl Shown {
    pub(super) fn read<'a>(
        &'a self,
        country: &'a Country,
        context: &Context,
    ) -> Result<Results<'a>, Failure> {
        Ok(Results {
            name: &country.0,
            checks: context.get(&self.checks)?,
            people: context.get(&self.population)?,
            states: context.get(&self.states)?,
            burden: context.get(&self.burden)?.all_ages,
            published: &self.published,
        })
    }
}
