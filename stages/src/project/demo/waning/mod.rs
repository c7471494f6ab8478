//! The demo of the method `waning`: a synthetic world with boosters and Omicron, as plain tables.
//!
//! Further countries repeat this pattern:
//!
//! | country | signals | surveys |
//! |---|---|---|
//! | Examplia | admissions, with a hole that deaths fill | three |
//! | Fictivia | admissions | three |
//! | Mockland | deaths, which end half a year early | none |

mod country;
mod files;
mod recipe;

pub use recipe::WaningRecipe;
pub(super) use recipe::{GENERATED, generate};
