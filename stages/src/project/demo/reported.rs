//! What the writers of the demo's files need to know about each country.

use flow_models::synthetic::{Country, World};

use super::faults::{Reporting, source_of};

/// Pairs each country with the way in which its data are published.
pub(super) fn reporting_countries(world: &World) -> impl Iterator<Item = (&Country, Reporting)> {
    world.countries.iter().zip((0..).map(source_of))
}

/// The cases reported on `day`, at all ages.
pub(super) fn cases_on(country: &Country, day: usize) -> u64 {
    country.cases.iter().map(|band| band.daily[day]).sum()
}
