//! Daily series in which the zeros are only the days between reports.

use std::ops::RangeInclusive;

use flow_models::chance;
use flow_models::diagnostic::Kind;
use flow_models::spline::Observation;

use super::estimate::Counts;
use crate::analysis::deconvolve::Method;

/// The zeros between monthly reports are the longest pause.
pub(super) const LONGEST_PAUSE: usize = 31;

/// Fewer batches than this are backlogs, and not a way of reporting.
pub(super) const FEWEST_BATCHES: usize = 3;

/// Joins each batch and the zeros before it into one total.
pub(super) fn merge(counts: &mut Counts, method: Method) {
    let Some(mut totals) = merged(&counts.observations) else {
        return;
    };
    // RIDE copes with empty weekends and holidays, and gives the paper's result for such counts.
    if method == Method::Ride && !stops_being_daily(&totals) {
        return;
    }
    counts.warn(
        Kind::Assumed,
        format!(
            "{} counts look like batches padded with zeros, so each is taken as the total of the \
         days up to it; set `period` to \"day\" if the zeros are real",
            batches(&totals)
        ),
    );
    if let Some(last_report) = awaits_a_report(&totals) {
        let date = counts.date(totals[last_report].period().end - 1);
        let note = format!("the zeros after {date} are taken as not yet reported");
        counts.warn(Kind::LeftMissing, note);
        totals.truncate(last_report + 1);
    }
    counts.observations = totals;
}

/// Whether several reports in a row each cover three days or more.
fn stops_being_daily(totals: &[Observation]) -> bool {
    let is_long = |one: &Observation| one.days >= 3 && one.total > 0.0;
    let mut runs = totals.windows(FEWEST_BATCHES);
    runs.any(|run| run.iter().all(is_long))
}

/// The place of the last count above 0, if the zeros after it only wait for the next report.
fn awaits_a_report(totals: &[Observation]) -> Option<usize> {
    let place = totals.iter().rposition(|one| one.total > 0.0)?;
    let (last, zeros) = (totals[place], totals.len() - place - 1);
    let recent = totals[..=place].iter().rev().take(7);
    let is_usual_pause = zeros < recent.map(|one| one.days).max()?;
    // Counts that had dwindled anyway may really have come to an end.
    let stops_short = last.days > 1 && chance::is_too_few(0.0, last.total);
    (zeros > 0 && (is_usual_pause || stops_short)).then_some(place)
}

/// The number of totals above 0 that cover more than a day.
fn batches(totals: &[Observation]) -> usize {
    let is_batch = |one: &&Observation| one.days > 1 && one.total > 0.0;
    totals.iter().filter(is_batch).count()
}

/// `None` if too few counts are batches.
fn merged(days: &[Observation]) -> Option<Vec<Observation>> {
    let mut totals = joined(days, |earlier, zeros, day| {
        match is_pause(zeros, day) || keeps_the_rhythm(earlier, zeros, day) {
            true => zeros,
            false => 0,
        }
    });
    for (weekday, stretch) in weekly_stretches(days) {
        totals = joined(&totals, |_, zeros, day| {
            match stretch.contains(&day.first_day)
                && (day.first_day % 7 == weekday || day.total > 0.0)
            {
                // The report that opens a stretch may be the last daily one.
                true if day.first_day == *stretch.start() && zeros < 6 => 0,
                true => zeros.min(6),
                false => 0,
            }
        });
    }
    if batches(&totals) < batches(days) + FEWEST_BATCHES {
        return None;
    }
    // A first batch also holds days before the series starts, so it would overstate its own.
    if let Some(first) = totals.iter().position(|one| one.total > 0.0)
        && let Some(second) = totals.get(first + 1)
        && totals[first].period().end < second.days
        && totals[first].total / totals[first].days as f64 > second.total / second.days as f64
    {
        totals.drain(..=first);
    }
    Some(totals)
}

/// Joins each count to as many of the zeros before it as `pause` says. That function is given the
/// totals so far, the number of those zeros, and the count.
fn joined(
    counts: &[Observation],
    pause: impl Fn(&[Observation], usize, Observation) -> usize,
) -> Vec<Observation> {
    let mut totals = Vec::new();
    for &count in counts {
        let zeros = pause(&totals, zeros_before(&totals, count), count);
        totals.truncate(totals.len() - zeros);
        let (first_day, days) = (count.first_day - zeros, count.days + zeros);
        totals.push(Observation::new(first_day, days, count.total));
    }
    totals
}

/// The stretches of days in which counts above 0 keep to one day of the week, each with that day as
/// a remainder by 7. The whole series is one if nearly all its counts do.
fn weekly_stretches(days: &[Observation]) -> Vec<(usize, RangeInclusive<usize>)> {
    let reports = Vec::from_iter(days.iter().filter(|day| day.total > 0.0));
    let throughout = (0..7).find(|&weekday| {
        let is_on_it = |day: &&&Observation| day.days == 1 && day.first_day % 7 == weekday;
        let on_it = reports.iter().filter(is_on_it).count();
        on_it >= 6 && 5 * on_it >= 4 * reports.len()
    });
    if let Some(weekday) = throughout {
        return vec![(weekday, 0..=usize::MAX)];
    }
    let runs =
        reports.chunk_by(|one, next| one.days == 1 && (next.first_day - one.first_day) % 7 == 0);
    let stretch = |run: &[&Observation]| {
        // The first report may still be a day's count, so only the later ones are evidence.
        let total: f64 = run[1..].iter().map(|day| day.total).sum();
        let (first, last) = (run[0].first_day, run[run.len() - 1].first_day);
        (run.len() > FEWEST_BATCHES && chance::is_too_few(0.0, total * 6.0 / 7.0))
            .then_some((first % 7, first..=last))
    };
    runs.filter_map(stretch).collect()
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

/// Whether an even spread of the `next` count would not have left the zeros before it.
fn is_pause(zeros: usize, next: Observation) -> bool {
    let spread = next.total * zeros as f64 / (zeros + 1) as f64;
    (1..=LONGEST_PAUSE).contains(&zeros) && chance::is_too_few(0.0, spread)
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
        let totals = merged(&Observation::daily(counts.iter().copied()))?;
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
