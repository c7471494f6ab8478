//! Negative counts, by which a publisher takes back some of what was reported earlier.

use super::total::{Total, sum};
use crate::diagnostic::{Diagnostic, Kind};

/// The mistake that a correction undoes is looked for among this many counts on either side.
const NEARBY: usize = 14;

/// A count is a spike if it is this many times any other nearby.
const SPIKE_FACTOR: f64 = 2.0;

/// A correction is not believed if it takes over half of all earlier counts, and at least this many.
const LARGE_CORRECTION: f64 = 10.0;

/// Takes each negative value off the values before it, and returns the sum of those values.
pub fn carry_corrections_back<'a>(values: impl DoubleEndedIterator<Item = &'a mut f64>) -> f64 {
    let (mut owed, mut corrections) = (0.0, 0.0);
    for value in values.rev() {
        corrections += value.min(0.0);
        let left = *value - owed;
        (*value, owed) = (left.max(0.0), (-left).max(0.0));
    }
    corrections
}

/// Takes each negative count off the other counts, and says what it did. Its own period becomes
/// unknown, since the new counts of that period are hidden in the correction.
pub fn take_corrections_off(totals: &mut Vec<Total>) -> Vec<Diagnostic> {
    let (mut applied, mut ignored, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for place in 0..totals.len() {
        let correction = totals[place];
        if correction.value < 0.0 {
            match take_off(totals, place) {
                true => applied.push(correction),
                false => ignored.push(correction),
            }
        }
    }
    totals.retain(|one| one.value >= 0.0);
    if let Some(first) = applied.first() {
        let text = format!(
            "negative counts, the first on {}: {}; they are taken as corrections, and {:.0} in all \
             is taken off the other counts",
            first.period.last(),
            applied.len(),
            -sum(&applied),
        );
        found.push(Diagnostic::warning(Kind::CORRECTED, text));
    }
    if let Some(first) = ignored.first() {
        let text = format!(
            "negative counts that would undo most of what came before, the first on {}: {}; they \
             are taken as unknown, so if they are corrections, lower the earlier counts in the file",
            first.period.last(),
            ignored.len(),
        );
        found.push(Diagnostic::warning(Kind::LeftMissing, text));
    }
    found
}

/// Takes the negative count at `place` off the others, or gives false if it is too large for that.
///
/// A spike nearby is most likely the mistake, or the rebound of a running total that was too low,
/// so it goes first. Nothing says where the rest belongs, so all earlier counts lose the same share.
fn take_off(all: &mut [Total], place: usize) -> bool {
    let amount = -all[place].value;
    let spike = Spike::near(all, place);
    let off_the_spike = spike.as_ref().map_or(0.0, |it| it.excess.min(amount));
    let rest = amount - off_the_spike;
    if rest >= LARGE_CORRECTION && rest > counted(&all[..place]) / 2.0 {
        return false;
    }
    if let Some(spike) = spike {
        all[spike.place].value -= off_the_spike;
    }
    let total = counted(&all[..place]);
    for earlier in all[..place].iter_mut().filter(|one| one.value > 0.0) {
        earlier.value *= (1.0 - rest / total).max(0.0);
    }
    true
}

fn counted(totals: &[Total]) -> f64 {
    totals.iter().map(|one| one.value.max(0.0)).sum()
}

/// A count far above all others around it.
struct Spike {
    place: usize,
    /// How much it holds beyond the daily rate of the next highest.
    excess: f64,
}

impl Spike {
    fn near(all: &[Total], centre: usize) -> Option<Self> {
        let rate = |place: usize| all[place].per_day().max(0.0);
        let nearby = centre.saturating_sub(NEARBY)..all.len().min(centre + NEARBY + 1);
        let place = nearby
            .clone()
            .max_by(|&a, &b| rate(a).total_cmp(&rate(b)))?;
        let others = nearby.filter(|&other| other != place);
        let usual = others.map(rate).fold(0.0, f64::max);
        (rate(place) > SPIKE_FACTOR * usual).then(|| Self {
            place,
            excess: all[place].value - usual * all[place].days() as f64,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The other counts once the negative one is taken off them, if it is.
    fn corrected(counts: &[f64]) -> Option<Vec<f64>> {
        let mut all = Total::daily(jiff::civil::date(2021, 1, 1), counts.iter().copied());
        let place = counts.iter().position(|&count| count < 0.0)?;
        take_off(&mut all, place).then(|| {
            all.remove(place);
            all.iter().map(|one| one.value).collect()
        })
    }

    #[test]
    fn a_correction_undoes_a_spike_or_else_lowers_all_earlier_counts() {
        let undone = Some(vec![10.0, 12.0, 12.0]);
        assert_eq!(corrected(&[10.0, 12.0, 511.0, -499.0]), undone);
        assert_eq!(corrected(&[10.0, 511.0, 12.0, -499.0]), undone);
        assert_eq!(corrected(&[10.0, 12.0, -499.0, 511.0]), undone);
        let lowered = Some(vec![30.0, 15.0, 15.0]);
        assert_eq!(corrected(&[40.0, 20.0, 20.0, -20.0]), lowered);
        assert_eq!(corrected(&[1.0, 1.0, -9.0]), Some(vec![0.0, 0.0]));
        assert_eq!(corrected(&[40.0, 30.0, -999.0]), None);
    }
}
