//! The limit on infections that both methods have, and where it bound.

use serde::{Deserialize, Serialize};

use crate::age::AgeGroup;
use crate::calendar::Date;
use crate::interval::Interval;

/// More infections were inferred than there were people to infect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cap {
    pub group: AgeGroup,
    pub share_of_draws: f64,
    /// This is the first date on which any draw reached the cap.
    pub first_date: Date,
    /// The infections left out, among the draws that left any out.
    pub lost: Interval,
}
