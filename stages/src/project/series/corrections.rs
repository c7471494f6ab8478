//! Negative counts, by which a publisher takes back some of what was reported earlier.

use flow_models::spline::Observation;

use super::estimate::Counts;

/// Takes each negative count off the counts before it. Its own period becomes unknown, since the
/// new counts of that period are hidden in the correction.
pub(super) fn apply(counts: &mut Counts) {
    let is_correction = |one: &&Observation| one.total < 0.0;
    let corrections = Vec::from_iter(counts.observations.iter().filter(is_correction).copied());
    let Some(first) = corrections.first() else {
        return;
    };
    counts.notes.push(format!(
        "negative counts, the first on {}: {}; they are taken as corrections, and {:.0} in all is \
         taken off the counts before them",
        counts.date(first.period().end - 1),
        corrections.len(),
        -corrections.iter().map(|one| one.total).sum::<f64>(),
    ));
    let mut kept = Vec::new();
    for &observation in &counts.observations {
        match observation.total < 0.0 {
            true => take_off(&mut kept, -observation.total),
            false => kept.push(observation),
        }
    }
    counts.observations = kept;
}

/// A spike just before a correction is most likely the mistake, so it goes first. Nothing says
/// where the rest belongs, so all earlier counts lose the same share.
fn take_off(earlier: &mut [Observation], mut amount: f64) {
    if let [before @ .., last] = earlier {
        let rates = before
            .iter()
            .rev()
            .take(7)
            .map(|one| one.total / one.days as f64);
        let usual = rates.fold(0.0, f64::max) * last.days as f64;
        let spike = (last.total - usual).clamp(0.0, amount);
        last.total -= spike;
        amount -= spike;
    }
    let total: f64 = earlier.iter().map(|one| one.total).sum();
    let share = if amount < total {
        1.0 - amount / total
    } else {
        0.0
    };
    earlier.iter_mut().for_each(|one| one.total *= share);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(counts: &[f64], correction: f64) -> Vec<f64> {
        let mut earlier = Observation::daily(counts.iter().copied());
        take_off(&mut earlier, correction);
        earlier.iter().map(|one| one.total).collect()
    }

    #[test]
    fn a_correction_undoes_a_spike_or_else_lowers_all_earlier_counts() {
        assert_eq!(after(&[10.0, 12.0, 511.0], 499.0), [10.0, 12.0, 12.0]);
        assert_eq!(after(&[40.0, 20.0, 20.0], 20.0), [30.0, 15.0, 15.0]);
        assert_eq!(after(&[1.0, 1.0], 9.0), [0.0, 0.0]);
    }
}
