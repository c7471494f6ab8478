//! Daily series in which the zeros are only the days between reports.

use jiff::civil::Weekday;

use super::total::{Total, span, sum};
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::chance;

/// The zeros between monthly reports are the longest pause.
pub const LONGEST_PAUSE: usize = 31;

/// Fewer batches than this are backlogs, and not a way of reporting.
pub const FEWEST_BATCHES: usize = 3;

/// Whether several reports in a row each cover three days or more.
pub fn stops_being_daily(totals: &[Total]) -> bool {
    let is_long = |one: &Total| one.days() >= 3 && one.value > 0.0;
    let mut runs = totals.windows(FEWEST_BATCHES);
    runs.any(|run| run.iter().all(is_long))
}

/// The place of the last count above 0, if the zeros after it only wait for the next report.
pub fn awaits_a_report(totals: &[Total]) -> Option<usize> {
    let place = totals.iter().rposition(|one| one.value > 0.0)?;
    let (last, zeros) = (totals[place], totals.len() - place - 1);
    let recent = totals[..=place].iter().rev().take(7);
    let is_usual_pause = zeros < recent.map(|one| one.days()).max()?;
    // Counts that had dwindled anyway may really have come to an end.
    let stops_short = last.days() > 1 && chance::is_too_few(0.0, last.value);
    (zeros > 0 && (is_usual_pause || stops_short)).then_some(place)
}

/// The number of totals above 0 that cover more than a day.
pub fn count(totals: &[Total]) -> usize {
    let is_batch = |one: &&Total| one.days() > 1 && one.value > 0.0;
    totals.iter().filter(is_batch).count()
}

/// Joins each batch and the zeros before it into one total. `None` if too few counts are batches.
pub fn merged(days: &[Total]) -> Option<Vec<Total>> {
    let mut totals = joined(days, |earlier, zeros, day| {
        match is_pause(zeros, day) || keeps_the_rhythm(earlier, zeros, day) {
            true => zeros,
            false => 0,
        }
    });
    for (weekday, stretch) in weekly_stretches(days) {
        totals = joined(&totals, |_, zeros, day| {
            let date = day.period.first();
            let is_within = (stretch.first()..=stretch.last()).contains(&date);
            match is_within && (date.weekday() == weekday || day.value > 0.0) {
                // The report that opens a stretch may be the last daily one.
                true if date == stretch.first() && zeros < 6 => 0,
                true => zeros.min(6),
                false => 0,
            }
        });
    }
    if count(&totals) < count(days) + FEWEST_BATCHES {
        return None;
    }
    // A first batch also holds days before the series starts, so it would overstate its own.
    if let Some(first) = totals.iter().position(|one| one.value > 0.0)
        && let Some(second) = totals.get(first + 1)
        && Timeline::between(days[0].period.first(), totals[first].period.last()).days()
            < second.days()
        && totals[first].per_day() > second.per_day()
    {
        totals.drain(..=first);
    }
    Some(totals)
}

/// Joins each count to as many of the zeros before it as `pause` says. That function is given the
/// totals so far, the number of those zeros, and the count.
fn joined(counts: &[Total], pause: impl Fn(&[Total], usize, Total) -> usize) -> Vec<Total> {
    let mut totals = Vec::new();
    for &count in counts {
        let zeros = pause(&totals, zeros_before(&totals, count), count);
        totals.truncate(totals.len() - zeros);
        let first = add_days(count.period.first(), -(zeros as i32));
        totals.push(Total::new(
            Timeline::between(first, count.period.last()),
            count.value,
        ));
    }
    totals
}

/// The stretches of days in which counts above 0 keep to one day of the week, each with that day.
/// The whole series is one if nearly all its counts do.
fn weekly_stretches(days: &[Total]) -> Vec<(Weekday, Timeline)> {
    let reports = Vec::from_iter(days.iter().copied().filter(|day| day.value > 0.0));
    let weekday = |day: &Total| day.period.first().weekday();
    let throughout = Weekday::Monday.cycle_forward().take(7).find(|&usual| {
        let is_on_it = |day: &&Total| day.days() == 1 && weekday(day) == usual;
        let on_it = reports.iter().filter(is_on_it).count();
        on_it >= 6 && 5 * on_it >= 4 * reports.len()
    });
    if let Some(usual) = throughout {
        return vec![(usual, Timeline::between(Date::MIN, Date::MAX))];
    }
    let runs = reports.chunk_by(|one, next| one.days() == 1 && weekday(one) == weekday(next));
    let stretch = |run: &[Total]| {
        // The first report may still be a day's count, so only the later ones are evidence.
        let is_telling =
            run.len() > FEWEST_BATCHES && chance::is_too_few(0.0, sum(&run[1..]) * 6.0 / 7.0);
        Some((weekday(&run[0]), span(run).filter(|_| is_telling)?))
    };
    runs.filter_map(stretch).collect()
}

/// The number of single days with a count of 0 that lead up to the single day `next`.
fn zeros_before(earlier: &[Total], next: Total) -> usize {
    let back = earlier.iter().rev().take(LONGEST_PAUSE + 1).zip(1..);
    let is_zero = |&(day, distance): &(&Total, i32)| {
        day.value == 0.0
            && next.days() == 1
            && day.days() == 1
            && days_between(day.period.first(), next.period.first()) == distance
    };
    back.take_while(is_zero).count()
}

/// Whether an even spread of the `next` count would not have left the zeros before it.
fn is_pause(zeros: usize, next: Total) -> bool {
    let spread = next.value * zeros as f64 / (zeros + 1) as f64;
    (1..=LONGEST_PAUSE).contains(&zeros) && chance::is_too_few(0.0, spread)
}

/// Whether `next` comes whole weeks after a weekly batch, which makes it one however small it is.
fn keeps_the_rhythm(earlier: &[Total], zeros: usize, next: Total) -> bool {
    let before = earlier[..earlier.len() - zeros].last();
    next.value > 0.0 && zeros % 7 == 6 && before.is_some_and(|batch| batch.days().is_multiple_of(7))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(counts: &[f64]) -> Option<Vec<usize>> {
        let totals = merged(&Total::daily(
            jiff::civil::date(2021, 1, 1),
            counts.iter().copied(),
        ))?;
        Some(totals.iter().map(|total| total.days()).collect())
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
        let few = [[1.0, 0.0, 2.0].repeat(30), week(3.0).repeat(5)].concat();
        assert_eq!(lengths(&few), Some([vec![1; 90], vec![7; 5]].concat()));
        let fortnightly = [0.0, 900.0].map(week).concat().repeat(8);
        assert_eq!(lengths(&fortnightly), Some(vec![14; 8]));
        let cut_short = [vec![0.0, 60.0], week(60.0).repeat(3)].concat();
        assert_eq!(lengths(&cut_short), Some(vec![7, 7, 7]));
    }

    #[test]
    fn sparse_daily_counts_are_left_alone() {
        assert_eq!(lengths(&[0.0, 0.0, 0.0, 2.0, 0.0, 1.0].repeat(20)), None);
    }
}
