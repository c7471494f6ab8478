//! The infections that a history follows, whichever method estimated them.

use flow_models::interval::Interval;
use flow_models::waning::Quantity;
use flow_models::{immunity, waning};

/// For each day, the infections up to it and those on it, at all ages.
pub struct Infections(Vec<[Interval; 2]>);

impl Infections {
    pub(super) fn days(&self) -> usize {
        self.0.len()
    }

    /// The estimates for the last of the first `days` days, if the analysis reaches so far.
    pub(super) fn after(&self, days: usize) -> Option<[Interval; 2]> {
        self.0.get(days.checked_sub(1)?).copied()
    }
}

impl From<immunity::Daily> for Infections {
    fn from(daily: immunity::Daily) -> Self {
        let days = daily.all_ages.iter();
        Self(
            days.map(|day| [day.cumulative_infections, day.infections])
                .collect(),
        )
    }
}

impl From<waning::Daily> for Infections {
    fn from(daily: waning::Daily) -> Self {
        let so_far = daily.all_ages.days(Quantity::CumulativeInfections);
        let new = daily.all_ages.days(Quantity::Infections);
        Self(so_far.zip(new).map(Into::into).collect())
    }
}
