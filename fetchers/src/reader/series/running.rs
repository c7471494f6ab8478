//! Running totals: turning them into counts, and noticing them where counts were expected.

use flow_models::calendar::{add_days, days_between};

use super::periods::PeriodCount;
use crate::decode::{ReadError, Table};

/// Running totals that have come to rest repeat their last value, at least this often.
const RESTING_ROWS: usize = 14;

/// A mistaken total is put right within this many rows.
const MISTAKEN_ROWS: usize = 14;

/// Under this total, a fall to nearly nothing is as likely a correction as a new start.
const LEAST_BEFORE_RESTART: f64 = 20.0;

/// How often a series rises and falls from one value to the next.
struct Moves {
    rises: usize,
    falls: usize,
}

impl Moves {
    fn of(values: &[PeriodCount]) -> Self {
        Self {
            rises: steps(values).filter(|&step| step > 0.0).count(),
            falls: steps(values).filter(|&step| step < 0.0).count(),
        }
    }
}

/// The counts between each total and the one before it.
pub(super) fn differences(
    table: &Table,
    totals: &[PeriodCount],
    notes: &mut Vec<String>,
) -> Result<Vec<PeriodCount>, ReadError> {
    let Moves { rises, falls } = Moves::of(totals);
    if falls >= 5 && 2 * falls > rises {
        return Err(table.error(
            format!("the values fall {falls} times and rise {rises} times, unlike running totals"),
            "set `cumulative` to false if they are new counts",
        ));
    }
    let mut counts = Vec::new();
    for (place, [before, total]) in totals.array_windows().enumerate() {
        if total.period.last <= before.period.last {
            let problem = format!(
                "this total is dated no later than that of line {}",
                before.line
            );
            return Err(table.error(problem, "correct the date").on_line(total.line));
        }
        if restarts(totals, place) {
            notes.push(format!(
                "the running total starts again on {}, so that period's count is unknown",
                total.period.last
            ));
            continue;
        }
        let mut count = *total;
        count.count -= before.count;
        count.period.first = add_days(before.period.last, 1);
        counts.push(count);
    }
    let Some(second) = counts.first() else {
        let error = table.error("there is only one running total", "give at least two");
        return Err(error.on_line(totals[0].line));
    };
    // The first total is an ordinary count only if the series starts with the epidemic.
    let (mut first, later) = (totals[0], counts.iter().take(7));
    if first.count <= 2.0 * later.map(|it| it.count).fold(0.0, f64::max) {
        let length = days_between(second.period.first, second.period.last);
        first.period.first = add_days(first.period.last, -length);
        counts.insert(0, first);
    } else {
        notes.push(format!(
            "the first total, {}, is left out because nothing says when it was counted",
            first.count
        ));
    }
    Ok(counts)
}

/// Whether the total after `place` starts from nothing again, as with a new year or season. A jump
/// of the same size nearby shows a mistake instead.
fn restarts(totals: &[PeriodCount], place: usize) -> bool {
    let (before, after) = (totals[place].count, totals[place + 1].count);
    let nearby = &totals[place.saturating_sub(MISTAKEN_ROWS)..];
    let mut nearby = steps(nearby).take(2 * MISTAKEN_ROWS + 1);
    let jumps = nearby.any(|step| step > before / 2.0);
    before >= LEAST_BEFORE_RESTART && after < before / 4.0 && !jumps
}

/// Refuses counts that are plainly running totals, and gives a note on those that may be.
pub(super) fn suspect(table: &Table, counts: &[PeriodCount]) -> Result<Option<String>, ReadError> {
    const SAY_WHICH: &str =
        "set `cumulative` to true if they are, or to false if they are new counts";
    let Moves { rises, falls } = Moves::of(counts);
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
