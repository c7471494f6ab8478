//! The reports and settings from which one country's deaths are cleaned.

use crate::age::{AgeBand, ByYear};
use crate::calendar::{Date, Timeline};

/// Deaths in one band up to the end of `date`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    pub date: Date,
    pub band: AgeBand,
    pub deaths: f64,
}

/// Everything that cleaning reads for one country.
pub struct Inputs<'a> {
    pub timeline: Timeline,
    /// A later source adds only dates outside the span of the earlier ones.
    pub sources: &'a [Vec<Report>],
    /// Cumulative deaths at all ages, by rising date; may be empty.
    pub all_ages: &'a [(Date, f64)],
    /// Expected deaths by single year, up to a factor: population × IFR.
    pub weights: &'a ByYear,
    pub care_homes: CareHomes,
    /// The longest gap between reports, in days, that a straight line bridges.
    pub longest_interpolation: u16,
}

/// Shares of a country's deaths at all ages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CareHomes {
    /// Residents, wherever they died (the paper's p_LTC).
    pub residents: f64,
    /// Deaths in homes that a hospital-only series lacks; 0 for any other series. Under 1.
    pub unreported: f64,
}
