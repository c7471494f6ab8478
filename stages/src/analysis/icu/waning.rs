//! The nodes of `icu` for the method `waning`, whose immunity sets the risk of each infection.

use flow_models::icu::Parameters;

use super::step::People;
pub use super::wiring::Wired;
use crate::analysis::common::wiring::{Wiring, map_countries};
use crate::analysis::simulate;
use crate::error::Result;

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Parameters,
    simulate: &simulate::waning::Wired,
) -> Result<Wired> {
    let countries = map_countries(&simulate.countries, |it| People::Waned(it.last_day.clone()));
    Ok(Wired::new(wiring, settings, countries))
}
