//! Even a place that is usually prompt now and then reports only part of a week. Its past revisions
//! do not foretell that, but a count far under those before it does.

use super::filter::SD_PER_DISTANCE;
use super::revisions::{AGES, ByAge};
use super::weeks::Weeks;

/// A fit to the last counts doubts a fall in their log of more than this, to about 60%.
pub(super) const STEEP_FALL: f64 = 0.5;

/// A forecast must follow a wave down, so it doubts only a fall to under a fifth.
pub(super) const COLLAPSE: f64 = 1.61;

/// A sudden fall is doubted in this many last weeks.
const SUSPECT_WEEKS: usize = 2;

/// A count's doubt gains this many times the part of its fall that is not plausible.
const DOUBT_PER_FALL: f64 = 2.0;

/// This is added to both counts of a fall, since small ones halve by chance.
const FEW_COUNTS: f64 = 3.0;

/// Widens the `revisions` of the last weeks whose log has fallen by more than is `plausible`.
pub(super) fn doubting(weeks: &Weeks, revisions: ByAge, plausible: f64) -> ByAge {
    let corrected = |age: usize| Some(revisions[age].corrected(weeks.of_age(age)?) + FEW_COUNTS);
    let mut doubted = revisions;
    for (age, revision) in doubted.iter_mut().enumerate().take(SUSPECT_WEEKS) {
        let before = (age + 1..=SUSPECT_WEEKS).filter_map(corrected);
        if let Some((before, now)) = before.reduce(f64::max).zip(corrected(age)) {
            let doubt = DOUBT_PER_FALL * (libm::log(before / now) - plausible).max(0.0);
            revision.spread = libm::hypot(revision.spread, doubt / SD_PER_DISTANCE);
        }
    }
    doubted
}

/// Says for each age whether its count has collapsed.
pub(super) fn collapsed(weeks: &Weeks, revisions: ByAge) -> [bool; AGES] {
    let doubted = doubting(weeks, revisions, COLLAPSE);
    std::array::from_fn(|age| doubted[age] != revisions[age])
}
