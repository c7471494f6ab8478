//! A country's cleaned signals.

use serde::{Deserialize, Serialize};

use super::join::Observed;
use crate::calendar::{Date, Timeline};
use crate::series::Total;
use crate::spline::Observation;
use crate::waning::{CoveredDays, SignalKind};

/// One signal at all ages, joined from their sources.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signal {
    pub kind: SignalKind,
    /// These are the country's days, of which the signal may cover only some.
    pub timeline: Timeline,
    /// These are in order, and never overlap. A period that is not here is missing, and not zero.
    pub observed: Vec<Observed>,
    /// These are the days of `observed`, and the short gaps between them.
    pub covered: CoveredDays,
    /// These are the runs of covered days on which no earlier signal leads.
    pub leads: Vec<Timeline>,
}

impl Signal {
    /// Returns the totals as the spline takes them, with days counted from the timeline's first.
    pub fn observations(&self) -> Vec<Observation> {
        let observation = |total: &Observed| {
            Total::new(total.period, total.count)
                .observation(self.timeline.first())
                .with_doubt(total.doubt)
        };
        self.observed.iter().map(observation).collect()
    }

    pub fn leads_on(&self, date: Date) -> bool {
        self.leads.iter().any(|run| run.index(date).is_some())
    }

    /// Returns a `total` over a `period` as it is shown. Without a unit, that is its daily mean.
    pub fn shown(&self, total: f64, period: Timeline) -> f64 {
        match self.kind.is_counted() {
            true => total,
            false => total / period.days() as f64,
        }
    }

    /// Returns the counts of the periods that end within `days`.
    pub(super) fn count_within(&self, days: Timeline) -> f64 {
        let totals = self.observed.iter();
        totals
            .filter(|total| days.index(total.period.last()).is_some())
            .map(|total| total.count)
            .sum()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signals {
    /// This runs from the start of the analysis to the country's own last date.
    pub timeline: Timeline,
    /// This is the signal on which the last date rests.
    pub ends_on: SignalKind,
    /// These are in order of preference. A signal without any credible value is left out, and so is
    /// one without a unit that never leads.
    pub signals: Vec<Signal>,
}

impl Signals {
    pub fn of(&self, kind: SignalKind) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.kind == kind)
    }
}
