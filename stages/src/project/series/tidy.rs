//! From a series as it was published to totals that can be fitted.

use flow_fetchers::reader::{PeriodCount, Series, Spacing};
use flow_models::calendar::{add_days, days_between};
use flow_models::spline::{Observation, Shortfall};

use super::estimate::Counts;
use super::inputs::Inputs;
use super::{batches, corrections};
use crate::analysis::deconvolve::Method;
use crate::error::Result;

/// A series of fewer days than this is no longer than most delays.
const SHORT_SERIES: usize = 28;

pub(super) fn tidy(series: &Series, inputs: &Inputs<'_>) -> Result<Counts> {
    let mut counts = by_day(without_last_days(&series.counts, inputs)?);
    counts.notes.clone_from(&series.notes);
    counts.notes.extend(missing_days(&counts));
    counts.notes.extend(fractions(&counts, inputs));
    corrections::apply(&mut counts);
    if counts.observations.is_empty() {
        return Err(inputs.error("every count is negative", "check `value_column`"));
    }
    if inputs.options.method == Method::Spline {
        if inputs.layout.period != Some(Spacing::Day) {
            batches::merge(&mut counts);
        }
        counts.notes.extend(shortness(&counts));
    }
    counts.notes.extend(incomplete_end(&counts, inputs));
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

fn by_day(counts: &[PeriodCount]) -> Counts {
    let first = counts[0].period.first;
    let (mut reported, mut observations) = (Vec::new(), Vec::new());
    for PeriodCount { period, count, .. } in counts {
        let start = days_between(first, period.first) as usize;
        let days = days_between(period.first, add_days(period.last, 1)) as usize;
        reported.resize(start, f64::NAN);
        reported.resize(start + days, count / days as f64);
        observations.push(Observation::new(start, days, *count));
    }
    Counts {
        first,
        reported,
        observations,
        notes: Vec::new(),
    }
}

fn missing_days(counts: &Counts) -> Option<String> {
    let first = counts.date(counts.reported.iter().position(|count| count.is_nan())?);
    let days = counts
        .reported
        .iter()
        .filter(|count| count.is_nan())
        .count();
    Some(format!(
        "days without a count, the first on {first}: {days}; they are taken as unknown, unless \
         `absent` or `blank` is set to \"zero\""
    ))
}

fn fractions(counts: &Counts, inputs: &Inputs<'_>) -> Option<String> {
    let has_fractions = (counts.observations.iter()).any(|one| one.total.fract() != 0.0);
    (has_fractions && inputs.layout.scale.is_none()).then(|| {
        "some values are not whole numbers, but the band takes them for counts; if they are rates, \
         set `scale` to turn them into counts, and prefer raw counts to a moving average"
            .to_owned()
    })
}

fn shortness(counts: &Counts) -> Option<String> {
    let days: usize = counts.observations.iter().map(|one| one.days).sum();
    (days < SHORT_SERIES).then(|| {
        format!("the counts cover only {days} days, so growth and R are mostly assumption")
    })
}

fn incomplete_end(counts: &Counts, inputs: &Inputs<'_>) -> Option<String> {
    let shortfall = Shortfall::find(&counts.observations, &inputs.delay)?;
    let unfitted = counts.days() - counts.observations.last()?.period().end;
    Some(format!(
        "the last {} days look incomplete, with {:.0} counted where the weeks before lead to about \
         {:.0}, so the latest incidence may be far too low; --drop-last {} leaves them out",
        shortfall.days,
        shortfall.counted,
        shortfall.expected,
        inputs.options.drop_last + unfitted + shortfall.days
    ))
}
