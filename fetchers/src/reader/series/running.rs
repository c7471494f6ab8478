//! Running totals: turning them into counts, and noticing them where counts were expected.

use flow_models::calendar::{add_days, days_between};

use super::periods::PeriodCount;
use crate::decode::{ReadError, Table};

/// How often a series rises and falls from one value to the next.
struct Moves {
    rises: usize,
    falls: usize,
}

impl Moves {
    fn of(values: &[PeriodCount]) -> Self {
        let steps = || {
            values
                .array_windows()
                .map(|[one, next]| next.count - one.count)
        };
        Self {
            rises: steps().filter(|&step| step > 0.0).count(),
            falls: steps().filter(|&step| step < 0.0).count(),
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
    for [before, total] in totals.array_windows() {
        if total.period.last <= before.period.last {
            let problem = format!(
                "this total is dated no later than that of line {}",
                before.line
            );
            return Err(table.error(problem, "correct the date").on_line(total.line));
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

/// Refuses counts that are plainly running totals, and gives a note on those that may be.
pub(super) fn suspect(table: &Table, counts: &[PeriodCount]) -> Result<Option<String>, ReadError> {
    const SAY_WHICH: &str =
        "set `cumulative` to true if they are, or to false if they are new counts";
    let Moves { rises, falls } = Moves::of(counts);
    let is_long = rises >= 14 || (rises >= 4 && counts.len() >= 30);
    if 10 * falls > rises || !(is_long || rises >= 6) {
        return Ok(None);
    }
    let problem = "the values hardly ever fall, so they look like running totals";
    // Steady exponential growth looks the same in counts as in their running totals.
    let third = counts.len() / 3;
    let log = |index: usize| (counts[index].count.max(0.0) + 1.0).ln();
    let (early, late) = (log(third) - log(0), log(counts.len() - 1) - log(2 * third));
    match is_long && late < early / 2.0 {
        true => Err(table.error(problem, SAY_WHICH)),
        false => Ok(Some(format!("{problem}; {SAY_WHICH}"))),
    }
}
