//! Days without a count, which may be unknown or may have been counted with the next report.

use flow_models::calendar::{Date, add_days, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::series::Total;
use flow_models::series::batches::{FEWEST_BATCHES, LONGEST_PAUSE};

use super::inputs::Inputs;
use crate::error::Result;

/// Reports are no longer daily if this many in a row follow gaps, of this many days in all.
const LONE_REPORTS: usize = 6;
const SKIPPED_DAYS: usize = 20;

/// A count after a gap is compared with the daily counts among this many reports before it.
const COMPARED: usize = 14;

/// Warns of the days without a count. Taking a total of several days for one day's count
/// would multiply incidence, so where that looks likely, a setting must say what the gaps mean.
pub(super) fn check(
    totals: &[Total],
    daily: &[f64],
    inputs: &Inputs<'_>,
) -> Result<Option<Diagnostic>> {
    let Some(first) = daily.iter().position(|count| count.is_nan()) else {
        return Ok(None);
    };
    let layout = &inputs.layout;
    if layout.absent.is_none() && layout.blank.is_none() && layout.period.is_none() {
        let reports = daily_reports(totals);
        if let Some(day) = first_lone_report(&reports).or_else(|| first_catch_up(&reports)) {
            return Err(inputs.error(
                format!("from {day} on, counts follow days without one, and may be totals of several days"),
                "set `absent` and `blank` to \"zero\" if nothing was reported on those days, or to \
                 \"missing\" if their counts are lost",
            ));
        }
    }
    let days = daily.iter().filter(|it| it.is_nan()).count();
    Ok(Some(Diagnostic::warning(
        Kind::LeftMissing,
        format!(
            "days without a count, the first on {}: {days} of {}; they are taken as unknown, so if \
         they stand for 0, incidence is too high until `absent` or `blank` is set to \"zero\"",
            add_days(totals[0].period.first(), first as i32),
            daily.len()
        ),
    )))
}

/// A count that is dated to a single day.
struct Report {
    day: Date,
    count: f64,
    /// The number of days without a count just before it.
    gap: usize,
}

fn daily_reports(totals: &[Total]) -> Vec<Report> {
    let pairs = totals.array_windows();
    pairs
        .filter(|[_, next]| next.days() == 1)
        .map(|[before, next]| Report {
            day: next.period.first(),
            count: next.value,
            gap: days_between(before.period.last(), next.period.first()) as usize - 1,
        })
        .collect()
}

/// The first day of a long run of reports that all follow gaps.
fn first_lone_report(reports: &[Report]) -> Option<Date> {
    let skipped = |run: &[Report]| run.iter().map(|one| one.gap.min(7)).sum::<usize>();
    let mut runs = reports.chunk_by(|one, next| one.gap > 0 && next.gap > 0);
    let run = runs.find(|run| run.len() >= LONE_REPORTS && skipped(run) >= SKIPPED_DAYS)?;
    Some(run[0].day)
}

/// The first count that is large enough to include its gap, if most counts after gaps are.
fn first_catch_up(reports: &[Report]) -> Option<Date> {
    let (mut judged, mut catch_ups) = (0, Vec::new());
    for (place, report) in reports.iter().enumerate() {
        let before = reports[..place].iter().rev().take(COMPARED);
        let daily = Vec::from_iter(before.filter(|one| one.gap == 0).map(|one| one.count));
        if !(1..=LONGEST_PAUSE).contains(&report.gap) || daily.len() < 3 {
            continue;
        }
        judged += 1;
        let usual = daily.iter().sum::<f64>() / daily.len() as f64;
        if report.count > (usual + 1.0) * (1.0 + report.gap as f64).sqrt() {
            catch_ups.push(report.day);
        }
    }
    (catch_ups.len() >= FEWEST_BATCHES && 3 * catch_ups.len() >= 2 * judged).then(|| catch_ups[0])
}
