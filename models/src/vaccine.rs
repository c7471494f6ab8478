//! Kinds of vaccine and dose.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// The two kinds of vaccine that the analysis tells apart (the paper's *v*).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum VaccineType {
    /// The vaccine uses a viral vector or an inactivated virus.
    A,
    /// The vaccine is an mRNA vaccine.
    B,
}

/// A dose's place in the primary course of vaccination (the paper's *j*).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Dose {
    First,
    Second,
}

impl VaccineType {
    pub const ALL: [Self; 2] = [Self::A, Self::B];
}

impl Dose {
    pub const ALL: [Self; 2] = [Self::First, Self::Second];
}

impl fmt::Display for VaccineType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

impl fmt::Display for Dose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", *self as u8 + 1)
    }
}

/// One value for each type of vaccine and dose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ByDose<T> {
    /// After one dose of type A, a viral vector or an inactivated virus.
    pub a1: T,
    /// After two doses of type A.
    pub a2: T,
    /// After one dose of type B, an mRNA vaccine.
    pub b1: T,
    /// After two doses of type B.
    pub b2: T,
}

impl<T> ByDose<T> {
    pub fn from_fn(mut value: impl FnMut(VaccineType, Dose) -> T) -> Self {
        Self {
            a1: value(VaccineType::A, Dose::First),
            a2: value(VaccineType::A, Dose::Second),
            b1: value(VaccineType::B, Dose::First),
            b2: value(VaccineType::B, Dose::Second),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = ((VaccineType, Dose), &T)> {
        VaccineType::ALL
            .into_iter()
            .flat_map(|vaccine| Dose::ALL.map(|dose| (vaccine, dose)))
            .map(|kind| (kind, &self[kind]))
    }
}

impl<T> Index<(VaccineType, Dose)> for ByDose<T> {
    type Output = T;

    fn index(&self, kind: (VaccineType, Dose)) -> &T {
        match kind {
            (VaccineType::A, Dose::First) => &self.a1,
            (VaccineType::A, Dose::Second) => &self.a2,
            (VaccineType::B, Dose::First) => &self.b1,
            (VaccineType::B, Dose::Second) => &self.b2,
        }
    }
}

impl<T> IndexMut<(VaccineType, Dose)> for ByDose<T> {
    fn index_mut(&mut self, kind: (VaccineType, Dose)) -> &mut T {
        match kind {
            (VaccineType::A, Dose::First) => &mut self.a1,
            (VaccineType::A, Dose::Second) => &mut self.a2,
            (VaccineType::B, Dose::First) => &mut self.b1,
            (VaccineType::B, Dose::Second) => &mut self.b2,
        }
    }
}
