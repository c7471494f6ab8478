//! The list of the demo's files.

use flow_models::synthetic::World;

use super::{checks, deaths, ecdc, tables};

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
