//! Daily series in which the zeros are only the days between reports.

use flow_models::spline::Observation;

use super::estimate::Counts;

/// A run of zeros is a pause in reporting if an even spread of the next count would give it this
/// many. Chance leaves such a run empty once in 20,000 times.
const TELLING_COUNT: f64 = 10.0;

/// The zeros between monthly reports are the longest pause.
const LONGEST_PAUSE: usize = 31;

/// Fewer batches than this are backlogs, and not a way of reporting.
const FEWEST_BATCHES: usize = 3;

/// Joins each batch and the zeros before it into one total.
pub(super) fn merge(counts: &mut Counts) {
    let Some(Merged {
        mut totals,
        batches,
    }) = merged(&counts.observations)
    else {
        return;
    };
    counts.notes.push(format!(
        "{batches} counts look like batches padded with zeros, so each is taken as the total of the \
         days up to it; set `period` to \"day\" if the zeros are real"
    ));
    let last_report = totals.iter().rposition(|one| one.total > 0.0).unwrap_or(0);
    let (last, after) = (totals[last_report], &totals[last_report + 1..]);
    // After a batch, zeros only wait for the next report, unless the counts had dwindled anyway.
    if last.days > 1
        && !after.is_empty()
        && (after.len() < last.days || last.total >= TELLING_COUNT)
    {
        let date = counts.date(last.period().end - 1);
        (counts.notes).push(format!(
            "the zeros after {date} are taken as not yet reported"
        ));
        totals.truncate(last_report + 1);
    }
    counts.observations = totals;
}

struct Merged {
    totals: Vec<Observation>,
    batches: usize,
}

fn merged(days: &[Observation]) -> Option<Merged> {
    let weekday = only_weekday(days);
    let (mut totals, mut batches) = (Vec::<Observation>::new(), 0);
    for &day in days {
        let zeros = zeros_before(&totals, day);
        let pause = match weekday {
            Some(weekday) if day.first_day % 7 == weekday || day.total > 0.0 => zeros.min(6),
            None if is_pause(zeros, day) || keeps_the_rhythm(&totals, zeros, day) => zeros,
            _ => 0,
        };
        batches += usize::from(pause > 0 && day.total > 0.0);
        totals.truncate(totals.len() - pause);
        totals.push(Observation::new(
            day.first_day - pause,
            day.days + pause,
            day.total,
        ));
    }
    // A first batch also holds days before the series starts, so it would overstate its own.
    if let Some(first) = totals.iter().position(|one| one.total > 0.0)
        && let Some(second) = totals.get(first + 1)
        && totals[first].period().end < second.days.min(7)
    {
        totals.drain(..=first);
    }
    (batches >= FEWEST_BATCHES).then_some(Merged { totals, batches })
}

/// The day of the week, as a remainder by 7, if nearly all counts above 0 fall on the same one.
fn only_weekday(days: &[Observation]) -> Option<usize> {
    let reports = Vec::from_iter(days.iter().filter(|day| day.total > 0.0));
    (0..7).find(|&weekday| {
        let is_on_it = |day: &&&Observation| day.days == 1 && day.first_day % 7 == weekday;
        let on_it = reports.iter().filter(is_on_it).count();
        on_it >= 6 && 5 * on_it >= 4 * reports.len()
    })
}

/// The number of single days with a count of 0 that lead up to the single day `next`.
fn zeros_before(earlier: &[Observation], next: Observation) -> usize {
    let back = earlier.iter().rev().take(LONGEST_PAUSE + 1).zip(1..);
    let is_zero = |&(day, distance): &(&Observation, usize)| {
        next.days == 1
            && day.days == 1
            && day.total == 0.0
            && day.first_day + distance == next.first_day
    };
    back.take_while(is_zero).count()
}

fn is_pause(zeros: usize, next: Observation) -> bool {
    let spread = next.total * zeros as f64 / (zeros + 1) as f64;
    (2..=LONGEST_PAUSE).contains(&zeros) && spread >= TELLING_COUNT
}

/// Whether `next` comes whole weeks after a weekly batch, which makes it one however small it is.
fn keeps_the_rhythm(earlier: &[Observation], zeros: usize, next: Observation) -> bool {
    let before = earlier[..earlier.len() - zeros].last();
    next.total > 0.0 && zeros % 7 == 6 && before.is_some_and(|batch| batch.days.is_multiple_of(7))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(counts: &[f64]) -> Option<Vec<usize>> {
        let totals = merged(&Observation::daily(counts.iter().copied()))?.totals;
        Some(totals.iter().map(|total| total.days).collect())
    }

    #[test]
    fn small_weekly_totals_and_a_change_from_daily_to_weekly_are_merged() {
        let week = |total| [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, total];
        let small = [2.0, 1.0, 0.0, 3.0, 1.0, 2.0, 1.0].map(week).concat();
        assert_eq!(lengths(&small), Some(vec![7; 7]));
        let changing = [vec![9.0, 8.0], week(60.0).repeat(3)].concat();
        assert_eq!(lengths(&changing), Some(vec![1, 1, 7, 7, 7]));
        let dwindling = [vec![9.0; 7], [60.0, 20.0, 3.0, 0.0, 1.0].map(week).concat()].concat();
        assert_eq!(lengths(&dwindling).unwrap()[7..], [7, 7, 7, 14]);
        let cut_short = [vec![0.0, 60.0], week(60.0).repeat(3)].concat();
        assert_eq!(lengths(&cut_short), Some(vec![7, 7, 7]));
    }

    #[test]
    fn sparse_daily_counts_are_left_alone() {
        assert_eq!(lengths(&[0.0, 0.0, 0.0, 2.0, 0.0, 1.0].repeat(20)), None);
    }
}
