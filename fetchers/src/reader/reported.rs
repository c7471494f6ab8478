//! Repeated rows in the pooled databases, which users cannot correct.

use flow_models::diagnostic::Kind;

use super::ledger::{Ledger, Place};

/// A value that a file may give more than once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Reported {
    #[default]
    Never,
    As(f64),
    Inconsistently,
}

impl Reported {
    /// Takes in one more row's value.
    pub fn hear(&mut self, value: f64, place: Place, ledger: &mut Ledger) {
        if *self != Self::Never {
            ledger.count(place, Kind::Redundant, "repeated rows set aside");
        }
        *self = match *self {
            Self::Never => Self::As(value),
            Self::As(known) if known == value => Self::As(value),
            _ => Self::Inconsistently,
        };
    }
}

/// The warning for a value that was [`Reported::Inconsistently`].
pub const INCONSISTENT: &str = "values left out because repeated rows disagree on them";
