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
mod folder;
mod inputs;
mod lines;
mod recipe;
mod reported;
mod severity;
mod tables;
#[cfg(test)]
mod tests;
mod waning;

pub use deaths::INED_SHEET;
pub use faults::{DeathSource, Fault, Reporting, source_of};
pub use folder::{Files, PREFIX};
pub use inputs::files;
pub use recipe::Recipe;
pub(crate) use recipe::generate;
pub use waning::WaningRecipe;
