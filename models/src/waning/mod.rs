//! The method `waning`, which adds boosters, waning, reinfection and Omicron to the paper's.
//!
//! It takes three calls. [`vaccinate`] turns doses into protection, once for all draws. [`simulate`]
//! infers infections and immunity from deconvolved admissions or deaths. [`expose`] gives the
//! burden on the last day, and what a booster campaign would avert.
//!
//! Each country has a timeline of its own, which ends on its own last date. Omicron's share of
//! infections is a slice with one fraction for each day of it.

mod burden;
mod doses;
mod evidence;
pub mod inputs;
#[doc(hidden)]
pub mod made_up;
mod results;
mod settings;
mod signal;
mod simulation;
#[cfg(test)]
mod tests;
mod vaccines;

pub use burden::{Averted, AvertedByAge, Campaign, Exposure, expose};
pub use doses::{ByKind, DailyDoses, DoseKind};
pub use evidence::{ReportedCases, Survey, Surveyed};
#[doc(hidden)]
pub use results::DailyIntervals as Series;
pub use results::{
    Basis, Daily, DailyIntervals, Draw, Fit, FloorCheck, GroupDraw, LastDay, Quantity, Simulation,
    Span, SurveyCheck, Trend,
};
pub use settings::{FloorSettings, LevelSettings, SamplerSettings, Settings, Uncertain};
pub use signal::{
    CoveredDays, INFECTION_TO_ADMISSION, INFECTION_TO_WASTEWATER, SignalKind, delay_to_admission,
};
pub use simulation::{Country, Incidence, Signal, simulate};
pub use vaccines::{ByOutcome, DoseLags, Vaccinated, Vaccination, VaccineSettings, vaccinate};
