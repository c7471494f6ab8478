//! From a series as it was published to totals that can be fitted.

use flow_fetchers::reader::{PlaceCounts, Spacing};
use flow_models::calendar::{Date, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::LateReports;
use flow_models::series::{self, Settings, Total, batches};
use flow_models::spline::Shortfall;

use super::estimate::Counts;
use super::gaps;
use super::inputs::Inputs;
use crate::analysis::deconvolve::Method;
use crate::error::Result;

/// A series of fewer days than this is no longer than most delays.
const SHORT_SERIES: usize = 28;

/// No count of people can be larger than this.
const EVERYONE: f64 = 1e10;

const SET_HOLDS: &str =
    r#"set `holds = "wastewater"` or `holds = "admission-index"` for values that are no counts"#;

pub(super) fn tidy(
    place: &PlaceCounts,
    late: Option<&LateReports>,
    inputs: &Inputs<'_>,
) -> Result<Counts> {
    let mut totals = without_last_days(
        place.counts.clone()?.iter().map(Total::from).collect(),
        inputs,
    )?;
    if inputs.are_levels() {
        totals
            .iter_mut()
            .for_each(|it| it.value *= it.days() as f64);
    }
    let (first, reported) = (totals[0].period.first(), series::by_day(&totals));
    let mut found = Vec::from_iter(place.diagnostics.iter().filter(|it| it.warns()).cloned());
    // The checks are of how counts are reported, which says nothing of levels.
    let late = late.filter(|_| !inputs.are_levels());
    if inputs.are_levels() {
        found.extend(shortness(reported.len()));
    } else {
        found.extend(no_counts(&totals, inputs)?);
        found.extend(gaps::check(&totals, &reported, inputs)?);
        clean(&mut totals, inputs, &mut found)?;
    }
    let observation = |total: &Total| match late {
        Some(late) => Total::new(total.period, late.corrected(total.period, total.value))
            .observation(first)
            .with_doubt(late.doubt(total.period)),
        None => total.observation(first),
    };
    let mut counts = Counts {
        first,
        reported,
        observations: totals.iter().map(observation).collect(),
        diagnostics: found,
    };
    if !inputs.are_levels() {
        counts.diagnostics.extend(incomplete_end(&counts, inputs));
    }
    Ok(counts)
}

/// Takes corrections off, joins batches, and makes the checks that every series gets.
fn clean(totals: &mut Vec<Total>, inputs: &Inputs<'_>, found: &mut Vec<Diagnostic>) -> Result<()> {
    let end = totals[totals.len() - 1].period.last();
    found.extend(series::take_corrections_off(totals));
    if totals.is_empty() {
        return Err(inputs.error("every count is negative", "check `value_column`"));
    }
    if inputs.layout.period != Some(Spacing::Day) && !inputs.is_single_fit() {
        merge_batches(totals, inputs.options.method, found);
    }
    if inputs.options.method == Method::Spline {
        found.extend(shortness(totals.iter().map(|one| one.days()).sum()));
    }
    for mut doubt in series::check(totals, &Settings::default()) {
        doubt.hint = match doubt.period {
            Some(days) if days.last() == totals[totals.len() - 1].period.last() => {
                let dropped = inputs.options.drop_last + days_until(days.first(), end) + 1;
                Some(format!("--drop-last {dropped} leaves them out"))
            }
            Some(_) => Some("if they are unknown, remove their rows".to_owned()),
            None => doubt.hint,
        };
        found.push(doubt);
    }
    Ok(())
}

fn days_until(date: Date, end: Date) -> usize {
    days_between(date, end) as usize
}

fn without_last_days(mut totals: Vec<Total>, inputs: &Inputs<'_>) -> Result<Vec<Total>> {
    let (dropped, end) = (
        inputs.options.drop_last,
        totals[totals.len() - 1].period.last(),
    );
    totals.retain(|total| days_until(total.period.last(), end) >= dropped);
    if totals.is_empty() {
        let problem = format!("no count is left once the last {dropped} days are dropped");
        return Err(inputs.error(problem, "give --drop-last a smaller number"));
    }
    Ok(totals)
}

fn merge_batches(totals: &mut Vec<Total>, method: Method, found: &mut Vec<Diagnostic>) {
    // RIDE copes with empty weekends and holidays, and gives the paper's result for such counts.
    let is_needed =
        |merged: &Vec<Total>| method != Method::Ride || batches::stops_being_daily(merged);
    let Some(merged) = batches::merged(totals).filter(is_needed) else {
        return;
    };
    *totals = merged;
    let text = format!(
        "{} counts look like batches padded with zeros, so each is taken as the total of the days \
         up to it; set `period` to \"day\" if the zeros are real",
        batches::count(totals)
    );
    found.push(Diagnostic::warning(Kind::Assumed, text));
    if let Some(last_report) = batches::awaits_a_report(totals) {
        let date = totals[last_report].period.last();
        let text = format!("the zeros after {date} are taken as not yet reported");
        found.push(Diagnostic::warning(Kind::LeftMissing, text));
        totals.truncate(last_report + 1);
    }
}

/// Refuses values that cannot be counts, and warns of those that do not look like them.
fn no_counts(totals: &[Total], inputs: &Inputs<'_>) -> Result<Option<Diagnostic>> {
    if let Some(one) = totals.iter().find(|one| one.value > EVERYONE) {
        let date = one.period.first();
        let problem = format!("the count on {date} is above the number of people in the world");
        return Err(inputs.error(problem, &format!("check the file's values, or {SET_HOLDS}")));
    }
    let has_fractions = totals.iter().any(|one| one.value.fract() != 0.0);
    Ok((has_fractions && inputs.layout.scale.is_none()).then(|| {
        Diagnostic::doubt(format!(
            "some values are not whole numbers, but the band takes them for counts; if they are rates, \
             set `scale` to turn them into counts, and prefer raw counts to a moving average; {SET_HOLDS}"
        ))
    }))
}

fn shortness(days: usize) -> Option<Diagnostic> {
    let text = format!(
        "the series covers under {SHORT_SERIES} days, so growth and R are mostly assumption"
    );
    (days < SHORT_SERIES).then(|| Diagnostic::doubt(text))
}

fn incomplete_end(counts: &Counts, inputs: &Inputs<'_>) -> Option<Diagnostic> {
    let shortfall = Shortfall::find(&counts.observations, &inputs.delay)?;
    let unfitted = counts.days() - counts.observations.last()?.period().end;
    Some(Diagnostic::doubt(format!(
        "the last {} days look incomplete, with {:.0} counted where the weeks before lead to about \
         {:.0}, so the latest incidence may be far too low; --drop-last {} leaves them out",
        shortfall.days,
        shortfall.counted,
        shortfall.expected,
        inputs.options.drop_last + unfitted + shortfall.days
    )))
}
