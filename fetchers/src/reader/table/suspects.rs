//! Finding the labels that may be subtotals, in a table with too few periods to prove it.
//!
//! The question is turned round: a label is cleared if no smaller ones can add up to it.

use super::subtotals::{self, FEWEST_SETS, MOST_REGRESSED};
use super::sums::{Shares, slack};

/// Any label but these largest has under 2% of the whole.
const MOST_TRIED: usize = 50;
const MOST_NAMED: usize = 3;

/// Smaller labels than this match others by chance, and hardly move a result.
const LEAST_SUM: f64 = 20.0;

/// Every subset is tried of up to this many labels.
const MOST_ENUMERATED: usize = 12;
const MOST_ROUNDS: usize = 100;

/// The largest labels that are not cleared, unless [`subtotals::find`] could judge them all.
pub fn find(sets: &[Shares]) -> Vec<usize> {
    let mut profiles = subtotals::profiles(sets);
    let compared = profiles.first().map_or(0, |it| it.values.len());
    if profiles.len() <= MOST_REGRESSED && compared >= profiles.len() + FEWEST_SETS {
        return Vec::new();
    }
    profiles.sort_by(|one, other| other.sum.total_cmp(&one.sum));
    let is_suspect = |&at: &usize| {
        let own = &profiles[at].values;
        let fits =
            |part: &&[f64]| (own.iter().zip(*part)).all(|(&own, &it)| it <= own + slack(own));
        let smaller = profiles[at + 1..].iter().map(|it| &it.values[..]);
        let parts = Vec::from_iter(smaller.filter(fits));
        match parts.len() {
            ..=MOST_ENUMERATED => is_made_of(own, own, &parts),
            _ => !is_out_of_reach(own, &parts),
        }
    };
    let tried = profiles
        .partition_point(|it| it.sum >= LEAST_SUM)
        .min(MOST_TRIED);
    let suspects = (0..tried).filter(is_suspect).take(MOST_NAMED);
    suspects.map(|at| profiles[at].label).collect()
}

/// Whether some of the `parts` add up to the `rest` of `own` in every set.
fn is_made_of(own: &[f64], rest: &[f64], parts: &[&[f64]]) -> bool {
    let with = |at: usize| {
        let rest = Vec::from_iter(rest.iter().zip(parts[at]).map(|(rest, it)| rest - it));
        is_made_of(own, &rest, &parts[at + 1..])
    };
    let mut pairs = own.iter().zip(rest);
    pairs.clone().all(|(&own, rest)| rest.abs() <= slack(own))
        || (pairs.all(|(&own, &rest)| rest >= -slack(own)) && (0..parts.len()).any(with))
}

/// Whether it can be shown that no weights from 0 to 1 on the `parts` give `own`.
///
/// Least squares bring the weights nearer round by round. The proof is a direction, that of what is
/// left, in which `own` reaches further than all the parts that point that way do together.
fn is_out_of_reach(own: &[f64], parts: &[&[f64]]) -> bool {
    let noise = Vec::from_iter(own.iter().map(|it| (it.abs() + 1.0).sqrt()));
    let size = dot(&noise, &noise);
    // All labels rise and fall together, which would slow the rounds unless it were played down.
    let kept = (3.0 / (size / own.len() as f64).sqrt()).min(1.0);
    let damped = |values: Vec<f64>| {
        let common = (1.0 - kept) * dot(&values, &noise) / size;
        Vec::from_iter(
            values
                .iter()
                .zip(&noise)
                .map(|(it, noise)| it - common * noise),
        )
    };
    let scaled = |values: &[f64]| Vec::from_iter(values.iter().zip(&noise).map(|(a, b)| a / b));
    let columns = Vec::from_iter(parts.iter().map(|part| damped(scaled(part))));
    let (mut left, mut weights) = (damped(scaled(own)), vec![0.0; parts.len()]);
    (0..MOST_ROUNDS).any(|_| {
        for (column, weight) in columns.iter().zip(&mut weights) {
            let step = (dot(&left, column) / dot(column, column)).clamp(-*weight, 1.0 - *weight);
            *weight += step;
            (left.iter_mut().zip(column)).for_each(|(left, it)| *left -= step * it);
        }
        let direction = scaled(&damped(left.clone()));
        let reach = parts.iter().map(|part| dot(&direction, part).max(0.0));
        let allowed = (direction.iter().zip(own)).map(|(it, &own)| it.abs() * slack(own));
        dot(&direction, own) > reach.chain(allowed).sum()
    })
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}
