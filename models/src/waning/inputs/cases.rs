//! Confirmed cases by day.

use crate::calendar::Timeline;
use crate::series::{Total, carry_corrections_back, days_within};
use crate::waning::ReportedCases;

/// Spreads cases over their days. A later source serves only the days that earlier ones lack.
pub fn daily_cases(sources: &[Vec<Total>], timeline: Timeline) -> ReportedCases {
    let mut known = vec![None; timeline.days()];
    for total in sources.iter().flatten() {
        for day in &mut known[days_within(timeline, total.period)] {
            day.get_or_insert(total.per_day());
        }
    }
    let mut daily = Vec::from_iter(known.into_iter().map(Option::unwrap_or_default));
    carry_corrections_back(daily.iter_mut());
    ReportedCases::new(timeline, daily)
}
