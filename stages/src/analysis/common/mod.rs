//! What every stage is made of: the wiring of its nodes, and the forms of its tables and section.

pub mod card;
pub mod diagnostics;
pub mod drawing;
pub mod files;
pub mod grade;
pub mod grid;
pub mod list;
pub mod method;
pub mod program;
pub mod report;
pub mod series;
pub mod settings;
pub mod stage;
pub mod standing;
pub mod tables;
pub mod wiring;
