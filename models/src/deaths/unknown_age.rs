//! Gives deaths of unknown age the ages of the others.

use std::collections::BTreeMap;

use super::inputs::Report;
use crate::calendar::Date;

/// Raises each date's running totals in proportion, so that they include those of `unknown` age.
///
/// `unknown` is a running total that holds from each of its dates to the next. Totals are shared
/// out, and not new deaths, because a death whose age is found later leaves them again.
pub fn share_unknown_ages(reports: &mut [Report], unknown: &BTreeMap<Date, f64>) {
    let mut known = BTreeMap::<Date, f64>::new();
    for report in reports.iter() {
        *known.entry(report.date).or_default() += report.deaths;
    }
    for report in reports {
        let known = known[&report.date];
        if let Some((_, unknown)) = unknown.range(..=report.date).next_back()
            && known > 0.0
        {
            report.deaths *= 1.0 + unknown.max(0.0) / known;
        }
    }
}
