//! The reports and settings from which one country's doses are cleaned.

use crate::age::AgeBand;
use crate::calendar::Date;
use crate::vaccine::{Dose, VaccineType};

/// Doses given from `first_day` to `last_day`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Given {
    pub first_day: Date,
    pub last_day: Date,
    /// `None` for a row that counts all ages.
    pub band: Option<AgeBand>,
    /// `None` where the product is unknown.
    pub vaccine: Option<VaccineType>,
    pub dose: Dose,
    pub count: f64,
}

/// What is known of a country's doses beyond the rows of its own source.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Supplement {
    /// These doses are of unknown age, so their `band` is not looked at.
    pub unknown_age: Vec<Given>,
    /// Unknown products take the mix of these rows, which are another source's for the country.
    pub products: Vec<Given>,
}

/// What is peculiar about one country's reports.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Peculiarities {
    /// Unknown products take the type shares of the country's own all-age rows, not the pool's.
    pub types_from_all_ages: bool,
    /// The type of unknown products, where it is known after all.
    pub unknown_type: Option<VaccineType>,
    /// The doses by age up to this date were reported at once.
    pub backlog_until: Option<Date>,
    /// This gives the relative uptake within broad bands. Ages that are left out get no doses.
    pub uptake: Vec<(AgeBand, f64)>,
}
