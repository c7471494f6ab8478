//! One value for each of the model's regressions.

use flow_models::severity::{Outcome, Ward};
use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct ByOutcome<T> {
    pub severe: T,
    pub critical: T,
    pub fatal: T,
}

impl<T> ByOutcome<T> {
    pub fn from_fn(mut value: impl FnMut(Outcome) -> T) -> Self {
        Self {
            severe: value(Outcome::Severe),
            critical: value(Outcome::Critical),
            fatal: value(Outcome::Fatal),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Outcome, &T)> {
        let Self {
            severe,
            critical,
            fatal,
        } = self;
        [
            (Outcome::Severe, severe),
            (Outcome::Critical, critical),
            (Outcome::Fatal, fatal),
        ]
        .into_iter()
    }
}

#[derive(Clone, Serialize)]
pub struct ByWard<T> {
    pub hospital: T,
    pub icu: T,
}

impl<T> ByWard<T> {
    pub fn from_fn(mut value: impl FnMut(Ward) -> T) -> Self {
        Self {
            hospital: value(Ward::Hospital),
            icu: value(Ward::Icu),
        }
    }

    pub fn of(&self, ward: Ward) -> &T {
        match ward {
            Ward::Hospital => &self.hospital,
            Ward::Icu => &self.icu,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Ward, &T)> {
        Ward::ALL.into_iter().map(|ward| (ward, self.of(ward)))
    }
}
