//! The timeline in steps of a day or of up to a week, with what is the same in every draw.

use std::ops::Range;

use crate::age::ByGroup;
use crate::waning::settings::Settings;
use crate::waning::vaccines::{ByOutcome, Vaccination};

pub const WEEK: usize = 7;

/// Days that the equations take at once.
pub struct Step {
    pub days: Range<usize>,
    /// This is the mean of Omicron's share (*m*).
    pub omicron: f64,
    /// These are the means of the risks that vaccines leave (*v*).
    pub vaccines: ByGroup<ByOutcome>,
    /// A force of 1 gives each age group this hazard.
    pub hazard: ByGroup<f64>,
    /// This share of the protection by an infection before Omicron outlasts the step.
    pub earlier_kept: f64,
    /// These are the places of the targets whose values depend on the step directly.
    pub targets: Vec<usize>,
    /// If the signal on these days is wastewater, this is the place of its anchor.
    pub anchor: Option<usize>,
    /// These are the anchors that the step helps to set, each with the share of the days that do.
    pub anchoring: Vec<(usize, f64)>,
}

/// Returns the share of a protection that is left after some `days`.
pub fn kept(days: usize, half_life: f64) -> f64 {
    libm::exp2(-(days as f64) / half_life)
}

impl Step {
    /// Cuts the timeline before each of the days `cuts`, which may come in any order.
    pub fn cut(
        cuts: impl Iterator<Item = usize>,
        settings: &Settings,
        vaccination: &Vaccination,
    ) -> Vec<Self> {
        let mut ends = Vec::from_iter(cuts.chain([0, vaccination.timeline.days()]));
        ends.sort_unstable();
        ends.dedup();
        let step = |ends: &[usize]| Self::new(ends[0]..ends[1], settings, vaccination);
        ends.windows(2).map(step).collect()
    }

    fn new(days: Range<usize>, settings: &Settings, vaccination: &Vaccination) -> Self {
        let length = days.len() as f64;
        let vaccines = ByGroup::from_fn(|group| {
            let risks = vaccination.remaining[group][days.clone()].iter();
            let sum = risks.fold(ByOutcome::default(), |sum, &risks| sum.plus(1.0, risks));
            sum.map(|sum| sum / length)
        });
        Self {
            omicron: vaccination.omicron[days.clone()].iter().sum::<f64>() / length,
            hazard: ByGroup::from_fn(|group| {
                settings.exposure[group as usize] * vaccines[group].infection
            }),
            vaccines,
            earlier_kept: kept(days.len(), settings.earlier_half_life),
            targets: Vec::new(),
            anchor: None,
            anchoring: Vec::new(),
            days,
        }
    }
}
