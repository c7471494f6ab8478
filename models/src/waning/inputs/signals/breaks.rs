//! Finds where a signal without a unit changed its unit or its method, which would otherwise read
//! as a tenfold change in infections.

use super::join::Observed;
use crate::audit::Audit;
use crate::audit::waning_limits::{SUDDEN_FACTOR, VALUES_AROUND_A_BREAK};
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::repair::RepairKind;
use crate::series::Settings;
use crate::waning::SignalKind;

/// Keeps the one unbroken stretch that can be scaled: that of the last weeks which have counts, up
/// to `last_counted`. Only a break after that loses anything, and gets a warning.
pub(super) fn keep_unbroken(
    kind: SignalKind,
    observed: &mut Vec<Observed>,
    last_counted: Date,
    settings: &Settings,
    audit: &mut Audit,
) {
    let scaled_on = add_days(last_counted, -7 * i32::from(settings.overlap_weeks) / 2);
    let breaks = (1..observed.len()).filter(|&place| breaks_at(observed, place, settings));
    let (earlier, later): (Vec<usize>, Vec<usize>) =
        breaks.partition(|&place| observed[place].period.first() <= scaled_on);
    if let Some(&place) = later.first() {
        let dropped = observed.split_off(place);
        let source = dropped[0].source.as_deref().unwrap_or_default();
        audit.warnings.push(format!(
            "the {} from {} on is not used: its values change tenfold at once, as with a new unit \
             or method; if that is real, set the country's `sources.{source}.keep_low_counts`",
            kind.in_words(),
            dropped[0].period.first()
        ));
        exclude(&dropped, "the values after a tenfold change", audit);
    }
    if let Some(&place) = earlier.last() {
        let dropped = Vec::from_iter(observed.drain(..place));
        exclude(&dropped, "the values before a tenfold change", audit);
    }
}

/// Says whether the next few values all lie far above, or all far below, the few before `place`.
fn breaks_at(observed: &[Observed], place: usize, settings: &Settings) -> bool {
    let range = |values: &[Observed]| {
        let daily = values.iter().map(|it| it.count / it.period.days() as f64);
        (
            daily.clone().fold(f64::MAX, f64::min),
            daily.fold(0.0, f64::max),
        )
    };
    let before = &observed[place.saturating_sub(VALUES_AROUND_A_BREAK)..place];
    let after = &observed[place..observed.len().min(place + VALUES_AROUND_A_BREAK)];
    let gap = days_between(observed[place - 1].period.last(), after[0].period.first());
    let ((lowest_before, highest_before), (lowest_after, highest_after)) =
        (range(before), range(after));
    gap <= i32::from(settings.longest_gap)
        && (lowest_after > SUDDEN_FACTOR * highest_before
            || lowest_before > SUDDEN_FACTOR * highest_after)
}

fn exclude(dropped: &[Observed], detail: &str, audit: &mut Audit) {
    let (first, last) = (dropped[0].period, dropped[dropped.len() - 1].period);
    let period = Timeline::between(first.first(), last.last());
    audit.repair(RepairKind::Excluded, period, None, detail);
}
