//! The record of what cleaning did to the data.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::calendar::Date;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RepairKind {
    Excluded,
    Corrected,
    IncompleteBands,
    FallingTotal,
    Isotonic,
    Interpolated,
    Filled,
    Extended,
    ScaledUp,
    CareHomeShare,
    ProductsImputed,
    AgesImputed,
    BacklogSpread,
}

impl fmt::Display for RepairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Excluded => "excluded",
            Self::Corrected => "corrected",
            Self::IncompleteBands => "incomplete_bands",
            Self::FallingTotal => "falling_total",
            Self::Isotonic => "isotonic",
            Self::Interpolated => "interpolated",
            Self::Filled => "filled",
            Self::Extended => "extended",
            Self::ScaledUp => "scaled_up",
            Self::CareHomeShare => "care_home_share",
            Self::ProductsImputed => "products_imputed",
            Self::AgesImputed => "ages_imputed",
            Self::BacklogSpread => "backlog_spread",
        })
    }
}

/// One change to the data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Repair {
    pub kind: RepairKind,
    pub first: Date,
    pub last: Date,
    /// The deaths, doses or sequences concerned, where they can be counted.
    pub amount: Option<f64>,
    pub detail: String,
}

impl Repair {
    pub fn new(kind: RepairKind, first: Date, last: Date, detail: impl Into<String>) -> Self {
        Self {
            kind,
            first,
            last,
            amount: None,
            detail: detail.into(),
        }
    }

    pub fn on(kind: RepairKind, date: Date, detail: impl Into<String>) -> Self {
        Self::new(kind, date, date, detail)
    }

    pub fn of(self, amount: f64) -> Self {
        Self {
            amount: Some(amount),
            ..self
        }
    }
}
