//! Noticing running totals where new counts were expected, and the reverse.

use super::counts::PeriodCount;
use crate::decode::{ReadError, Table};

/// Running totals that have come to rest repeat their last value, at least this often.
const RESTING_ROWS: usize = 14;

/// Refuses the differences of values that fall too often to be running totals.
pub(super) fn refuse_many_falls(table: &Table, counts: &[PeriodCount]) -> Result<(), ReadError> {
    let (rises, falls) = rises_and_falls(counts.iter().map(|it| it.count));
    if falls >= 5 && 2 * falls > rises {
        return Err(table.error(
            format!("the values fall {falls} times and rise {rises} times, unlike running totals"),
            "set `cumulative = false` if they are new counts",
        ));
    }
    Ok(())
}

fn rises_and_falls(steps: impl Iterator<Item = f64>) -> (usize, usize) {
    steps.fold((0, 0), |(rises, falls), step| {
        (
            rises + usize::from(step > 0.0),
            falls + usize::from(step < 0.0),
        )
    })
}

/// Refuses counts that are plainly running totals, and gives a note on those that may be.
pub(super) fn suspect(table: &Table, counts: &[PeriodCount]) -> Result<Option<String>, ReadError> {
    const SAY_WHICH: &str =
        "set `cumulative = true` if they are, or `cumulative` to false if they are new counts";
    let (rises, falls) = rises_and_falls(steps(counts));
    let is_long = rises >= 14 || (rises >= 4 && counts.len() >= 30);
    let rests = rises > 0 && has_come_to_rest(counts);
    if 10 * falls > rises || !(is_long || rests || rises >= 6) {
        return Ok(None);
    }
    let problem = "the values hardly ever fall, so they look like running totals";
    match is_long && (rests || !grows_steadily(counts)) {
        true => Err(table.error(problem, SAY_WHICH)),
        false => Ok(Some(format!("{problem}; {SAY_WHICH}"))),
    }
}

fn has_come_to_rest(values: &[PeriodCount]) -> bool {
    let last = values.last_chunk::<RESTING_ROWS>();
    last.is_some_and(|last| steps(last).all(|step| step == 0.0))
}

/// Whether growth is exponential or in a straight line, which new counts can be as well.
fn grows_steadily(values: &[PeriodCount]) -> bool {
    let third = values.len() / 3;
    let log = |index: usize| (values[index].count.max(0.0) + 1.0).ln();
    let (early, late) = (log(third) - log(0), log(values.len() - 1) - log(2 * third));
    let spread = steps(values).fold(f64::MIN, f64::max) - steps(values).fold(f64::MAX, f64::min);
    late >= early / 2.0 || spread <= 1.0
}

/// The change from each value to the next.
fn steps(values: &[PeriodCount]) -> impl Iterator<Item = f64> {
    let pairs = values.array_windows();
    pairs.map(|[one, next]| next.count - one.count)
}
