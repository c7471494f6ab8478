//! The demo's input files: a synthetic world, written in the publishers' layouts.
//!
//! Deaths by age come once a week, on Sundays. Further countries repeat this pattern, which
//! [`source_of`] gives as data:
//!
//! | country | deaths by age | faults |
//! |---|---|---|
//! | Examplia (XA) | COVerAGE, by sex | a short gap; some doses of unknown product |
//! | Fictivia (XB) | COVerAGE, both sexes together | a late start; a falling total |
//! | Mockland (XC) | INED | a long gap; a missing band; not in the care-home table |
//! | Notrealia (XD) | COVerAGE, by sex | an early end; doses without ages |

mod checks;
mod deaths;
mod ecdc;
mod faults;
mod recipe;
mod severity;
mod tables;
#[cfg(test)]
mod tests;

use std::fmt::{self, Write};

pub use deaths::INED_SHEET;
pub use faults::{DeathSource, Fault, Reporting, source_of};
use flow_models::synthetic::{Country, World};
pub use recipe::{Files, PREFIX, Recipe, stage};

/// Each file's name and content. `truth.csv` is no input: it holds the answers.
pub fn files(world: &World) -> Vec<(&'static str, Vec<u8>)> {
    let files = [
        ("coverage.csv", deaths::coverage(world)),
        ("ined.csv", deaths::ined(world)),
        ("who-daily.csv", deaths::who_daily(world)),
        ("care-homes.csv", deaths::care_homes(world)),
        ("ecdc-doses.csv", ecdc::doses(world)),
        ("ecdc-variants.csv", ecdc::variants(world)),
        ("ecdc-cases.csv", ecdc::cases(world)),
        ("wpp.csv", tables::population(world)),
        ("ifr.csv", tables::risks(&world.risks.fatality)),
        ("age-weights.csv", tables::risks(&world.risks.fatality)),
        ("ihr.csv", tables::risks(&world.risks.hospitalisation)),
        ("serotracker.csv", checks::serotracker(world)),
        ("truth.csv", checks::truth(world)),
    ];
    files.map(|(name, text)| (name, text.0.into_bytes())).into()
}

/// A file's lines. No invented value needs quotes.
struct Lines(String);

impl Lines {
    fn new(header: &str) -> Self {
        Self(format!("{header}\n"))
    }

    fn push(&mut self, line: fmt::Arguments) {
        writeln!(self.0, "{line}").expect("a string takes any text");
    }
}

fn reporting_countries(world: &World) -> impl Iterator<Item = (&Country, Reporting)> {
    world.countries.iter().zip((0..).map(source_of))
}

/// The cases reported on `day`, at all ages.
fn cases_on(country: &Country, day: usize) -> u64 {
    country.cases.iter().map(|band| band.daily[day]).sum()
}
