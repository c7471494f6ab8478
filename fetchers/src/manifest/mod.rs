//! Snapshot manifests: which files make up a snapshot, and what is peculiar about each country.

mod band;
mod calendar;
mod check;
mod check_waning;
mod contents;
mod country;
mod fault;
mod files;
mod releases;
mod role;
mod severity;
mod source;
mod waning;
mod window;

pub use band::Band;
pub use calendar::Day;
pub use contents::{DosePool, Manifest, VERSION};
pub use country::*;
pub use fault::Fault;
pub use role::{Names, Needs, Role, RoleOf, roles};
pub use severity::{Listed, SeverityData};
pub use source::{LOCATION_KEYS, Location, Source};
pub use waning::{
    Doubt, MissingCampaign, Resumes, SourceRules, Span, SurveyRule, TypeAShare, TypedSurvey, Until,
};
