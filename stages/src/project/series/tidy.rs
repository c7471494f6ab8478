//! From a series as it was published to totals that can be fitted.

use flow_fetchers::reader::{PeriodCount, PlaceCounts, Spacing};
use flow_models::calendar::{add_days, days_between};
use flow_models::forecast::LateReports;
use flow_models::spline::Observation;

use super::estimate::Counts;
use super::inputs::Inputs;
use super::{batches, corrections, doubts, gaps, late_reports};
use crate::analysis::deconvolve::Method;
use crate::error::Result;

pub(super) fn tidy(
    place: &PlaceCounts,
    late: Option<&LateReports>,
    inputs: &Inputs<'_>,
) -> Result<Counts> {
    let mut counts = by_day(without_last_days(&place.counts.clone()?, inputs)?, inputs);
    let warnings = place.diagnostics.iter().filter(|it| it.warns());
    counts.diagnostics.extend(warnings.cloned());
    // All the checks below are of how counts are reported.
    if inputs.are_levels() {
        counts.diagnostics.extend(doubts::shortness(counts.days()));
        return Ok(counts);
    }
    counts
        .diagnostics
        .extend(doubts::no_counts(&counts, inputs)?);
    counts.diagnostics.extend(gaps::check(&counts, inputs)?);
    counts.diagnostics.extend(doubts::moving_sum(&counts));
    corrections::apply(&mut counts);
    if counts.observations.is_empty() {
        return Err(inputs.error("every count is negative", "check `value_column`"));
    }
    if inputs.layout.period != Some(Spacing::Day) && !inputs.is_single_fit() {
        batches::merge(&mut counts, inputs.options.method);
    }
    if inputs.options.method == Method::Spline {
        let days = counts.observations.iter().map(|one| one.days).sum();
        counts.diagnostics.extend(doubts::shortness(days));
    }
    counts.diagnostics.extend(doubts::silences(&counts, inputs));
    if let Some(late) = late {
        late_reports::apply(late, &mut counts);
    }
    counts
        .diagnostics
        .extend(doubts::incomplete_end(&counts, inputs));
    Ok(counts)
}

fn without_last_days<'a>(all: &'a [PeriodCount], inputs: &Inputs<'_>) -> Result<&'a [PeriodCount]> {
    let (dropped, end) = (inputs.options.drop_last, all[all.len() - 1].period.last);
    let is_kept = |count: &PeriodCount| days_between(count.period.last, end) as usize >= dropped;
    match all.partition_point(is_kept) {
        0 => Err(inputs.error(
            format!("no count is left once the last {dropped} days are dropped"),
            "give --drop-last a smaller number",
        )),
        kept => Ok(&all[..kept]),
    }
}

fn by_day(counts: &[PeriodCount], inputs: &Inputs<'_>) -> Counts {
    let first = counts[0].period.first;
    let (mut reported, mut observations) = (Vec::new(), Vec::new());
    for PeriodCount { period, count, .. } in counts {
        let start = days_between(first, period.first) as usize;
        let days = days_between(period.first, add_days(period.last, 1)) as usize;
        let total = if inputs.are_levels() {
            count * days as f64
        } else {
            *count
        };
        reported.resize(start, f64::NAN);
        reported.resize(start + days, total / days as f64);
        observations.push(Observation::new(start, days, total));
    }
    Counts {
        first,
        reported,
        observations,
        diagnostics: Vec::new(),
    }
}
