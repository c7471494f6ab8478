//! Finds where a publisher wound down, since its token counts would read as a vanished epidemic.

use super::settings::Settings;
use super::total::{Total, sum};
use crate::calendar::days_between;
use crate::chance::is_too_few;

/// A fall is measured against the lowest of this many weeks, so that a backlog cannot cause one.
const WEEKS_BEFORE_A_FALL: usize = 3;
/// A fall must exceed this many Poisson errors, or chance would end a series of small counts.
const FALL_IN_ERRORS: f64 = 4.0;
/// Counts have recovered if their mean over this many weeks regains half their earlier level.
const WEEKS_OF_RECOVERY: usize = 4;
const LONG_SILENCE_DAYS: i32 = 56;
const WEEKS_BEFORE_A_SILENCE: usize = 26;
/// A series that ends on this many weeks of zeros is compared with as many weeks before them.
const WEEKS_OF_ZEROS: usize = 12;
/// Low counts in no more than this many last weeks are taken as reports that are still to come.
pub(crate) const INCOMPLETE_WEEKS: usize = 2;

/// The place from which a source's totals cannot be believed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Collapse {
    pub first_total: usize,
    /// Only the last week or two are low, as they are in any series that is reported late.
    pub is_late_reporting: bool,
}

/// Consecutive totals that cover a week or more.
struct Week {
    first_total: usize,
    /// This is the count for seven days.
    rate: f64,
    days_of_silence_before: i32,
}

pub(crate) fn find(totals: &[Total], settings: &Settings) -> Option<Collapse> {
    let weeks = weeks(totals);
    let rates = Vec::from_iter(weeks.iter().map(|week| week.rate));
    let has_collapsed = |&index: &usize| {
        let (before, after) = rates.split_at(index);
        let is_after_silence = weeks[index].days_of_silence_before >= LONG_SILENCE_DAYS;
        // Counts that return in another season may well be a third of what they were.
        let has_fallen = match is_after_silence {
            true => returns_with_tokens(before, after, settings),
            false => falls_for_good(before, after, settings),
        };
        has_fallen || ends_in_zeros(before, after, settings)
    };
    let index = (WEEKS_BEFORE_A_FALL..weeks.len()).find(has_collapsed)?;
    Some(Collapse {
        first_total: weeks[index].first_total,
        is_late_reporting: weeks.len() - index <= INCOMPLETE_WEEKS
            && weeks[index].days_of_silence_before < LONG_SILENCE_DAYS,
    })
}

/// Weeks are counted back from the last total, so that the last of them is a whole one.
fn weeks(totals: &[Total]) -> Vec<Week> {
    let mut weeks = Vec::new();
    let (mut end, mut days) = (totals.len(), 0);
    for (index, total) in totals.iter().enumerate().rev() {
        days += total.period.days();
        let silence = (totals[..index].last()).map_or(0, |earlier| {
            days_between(earlier.period.last(), total.period.first()) - 1
        });
        if days >= 7 || silence >= LONG_SILENCE_DAYS {
            weeks.push(Week {
                first_total: index,
                rate: 7.0 * sum(&totals[index..end]) / days as f64,
                days_of_silence_before: silence,
            });
            (end, days) = (index, 0);
        }
    }
    weeks.reverse();
    weeks
}

fn falls_for_good(before: &[f64], after: &[f64], settings: &Settings) -> bool {
    let level = lowest_of_late(before);
    let mut later_spells = after.windows(WEEKS_OF_RECOVERY.min(after.len()));
    level >= settings.least_weekly_count
        && after[0] < settings.sudden_fall * level
        && level - after[0] > FALL_IN_ERRORS * level.sqrt()
        && later_spells.all(|spell| mean(spell) < level / 2.0)
}

fn returns_with_tokens(before: &[f64], after: &[f64], settings: &Settings) -> bool {
    let level = mean(last(before, WEEKS_BEFORE_A_SILENCE));
    level >= settings.least_weekly_count && mean(after) < settings.token_share * level
}

/// Zeros to the end are judged by what chance allows. A wave that dies away leaves few counts in the
/// weeks just before them, so only a long run is compared with a longer stretch.
fn ends_in_zeros(before: &[f64], after: &[f64], settings: &Settings) -> bool {
    let weeks = after.len() as f64;
    let is_sudden = settings.sudden_fall > 0.0 && is_too_few(0.0, lowest_of_late(before) * weeks);
    let expected = mean(last(before, WEEKS_OF_ZEROS)) * weeks;
    let is_long = after.len() >= WEEKS_OF_ZEROS && expected >= settings.least_weekly_count;
    after.iter().all(|&rate| rate == 0.0) && (is_long || is_sudden)
}

fn lowest_of_late(rates: &[f64]) -> f64 {
    (last(rates, WEEKS_BEFORE_A_FALL).iter().copied()).fold(f64::INFINITY, f64::min)
}

fn last(rates: &[f64], weeks: usize) -> &[f64] {
    &rates[rates.len().saturating_sub(weeks)..]
}

fn mean(rates: &[f64]) -> f64 {
    rates.iter().sum::<f64>() / rates.len() as f64
}
