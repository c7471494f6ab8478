//! Finding the labels that are the sum of only some others, as a region is of its districts.
//!
//! There are too many subsets to try. Two searches propose likely ones, and one test judges them.

use std::collections::HashSet;

use super::sums::{ODDS, Shares, closeness, shares, surprise};

const MOST_SETS: usize = 400;
pub const FEWEST_SETS: usize = 10;
const MOST_CELLS: usize = 1_000_000;

/// Only this many of the largest labels are compared with runs of the others.
const MOST_TRIED: usize = 200;

/// Regression takes the square of the labels, and needs more sets than labels in any case.
pub const MOST_REGRESSED: usize = 250;

/// A label whose values are the sum of those of some others.
#[derive(Clone, Copy)]
pub struct Subtotal {
    pub label: usize,
    /// This is 1 for a place that stands under two names.
    pub parts: usize,
}

/// One label's value in each set.
pub struct Profile {
    pub label: usize,
    pub sum: f64,
    pub values: Vec<f64>,
}

struct Search {
    /// They are in the order of their labels, which is that of the file.
    profiles: Vec<Profile>,
    are_running: bool,
    /// Each profile has its number of parts here, once it is known to be a subtotal.
    parts: Vec<Option<usize>>,
}

/// The profiles of the labels that count anything, in no more sets than can be searched.
pub fn profiles(sets: &[Shares]) -> Vec<Profile> {
    let labels = sets.iter().map(Vec::len).max().unwrap_or(0);
    if labels < 2 {
        return Vec::new();
    }
    let most = (MOST_CELLS / labels).clamp(2 * FEWEST_SETS, MOST_SETS);
    let sets = Vec::from_iter(sets.iter().step_by(sets.len().div_ceil(most)));
    let profile = |(label, sum): (usize, f64)| {
        let value = |set: &&Shares| {
            (set.binary_search_by_key(&label, |it| it.0)).map_or(0.0, |at| set[at].1)
        };
        let values = sets.iter().map(value).collect();
        Profile { label, sum, values }
    };
    let sums = shares(sets.iter().copied().flatten().copied());
    Vec::from_iter(sums.into_iter().filter(|it| it.1 > 0.0).map(profile))
}

/// `are_running` says whether the values are running totals.
pub fn find(sets: &[Shares], are_running: bool) -> Vec<Subtotal> {
    let profiles = profiles(sets);
    let sets = profiles.first().map_or(0, |it| it.values.len());
    let mut rising = Vec::from_iter(0..profiles.len());
    rising.sort_by(|&one, &other| profiles[one].sum.total_cmp(&profiles[other].sum));
    let mut search = Search {
        parts: vec![None; profiles.len()],
        profiles,
        are_running,
    };
    search.among_neighbours(&rising, sets);
    if rising.len() <= MOST_REGRESSED {
        search.by_regression(&rising, sets);
    }
    let subtotal = |at: usize| {
        let (label, parts) = (search.profiles[at].label, search.parts[at]?);
        Some(Subtotal { label, parts })
    };
    rising.into_iter().filter_map(subtotal).collect()
}

impl Search {
    /// Tries the runs of labels that stand together in the file, which takes only a few sets.
    fn among_neighbours(&mut self, rising: &[usize], sets: usize) {
        let (mut sums, mut values) = (vec![0.0], vec![vec![0.0; sets]]);
        for (at, profile) in self.profiles.iter().enumerate() {
            sums.push(sums[at] + profile.sum);
            let added = values[at].iter().zip(&profile.values).map(|(a, b)| a + b);
            values.push(added.collect());
        }
        let tries = 2.0 * (rising.len() as f64).ln();
        for &at in rising.iter().rev().take(MOST_TRIED) {
            let own = &self.profiles[at];
            let runs = (0..rising.len()).flat_map(|start| {
                let end = sums.partition_point(|sum| sum - sums[start] < own.sum);
                [start..end - 1, start..end.min(rising.len())]
            });
            let mut runs = runs.filter(|run| {
                let gap = sums[run.end] - sums[run.start] - own.sum;
                gap.abs() <= 0.05 * own.sum && !run.is_empty() && !run.contains(&at)
            });
            let found = runs.find(|run| {
                let sum = |set: usize| values[run.end][set] - values[run.start][set];
                let part = (run.len() > 1).then_some(&self.profiles[run.start]);
                self.is_sum(own, sum, part, tries)
                    && self.parts[run.clone()].iter().all(Option::is_none)
            });
            self.parts[at] = found.map(|run| run.len());
        }
    }

    /// Regresses each label on the smaller ones, and tries those whose weights are nearest to 1.
    fn by_regression(&mut self, rising: &[usize], sets: usize) {
        let dot = |one: &[f64], other: &[f64]| -> f64 {
            one[..sets].iter().zip(other).map(|(a, b)| a * b).sum()
        };
        // Each row has what is left of a label's values, and then the labels that were taken off.
        let mut basis = Vec::<(f64, Vec<f64>)>::new();
        for &at in rising {
            if self.parts[at].is_some() {
                continue;
            }
            let own = &self.profiles[at];
            let mut row = own.values.clone();
            row.extend((0..rising.len()).map(|other| f64::from(other == at)));
            for (square, earlier) in &basis {
                let factor = dot(&row, earlier) / square;
                (row.iter_mut().zip(earlier)).for_each(|(own, other)| *own -= factor * other);
            }
            let weighted = self.profiles.iter().zip(&row[sets..]);
            let parts = Vec::from_iter(weighted.filter(|it| *it.1 < -0.5).map(|it| it.0));
            let sum = |set: usize| parts.iter().map(|part| part.values[set]).sum::<f64>();
            let part = parts.first().copied().filter(|_| parts.len() > 1);
            let square = dot(&row, &row);
            if self.is_sum(own, sum, part, parts.len() as f64 * 2_f64.ln()) {
                self.parts[at] = Some(parts.len());
            } else if square > 1e-14 * own.sum * own.sum {
                basis.push((square, row));
            }
        }
    }

    /// Whether `own` equals the `sum` in most sets, and too closely for the luckiest of e^`tries`.
    ///
    /// Figures that were shared out in fixed proportions add up without being totals. So the sum must
    /// also fit far better than a multiple of one `part` does.
    fn is_sum(
        &self,
        own: &Profile,
        sum: impl Fn(usize) -> f64,
        part: Option<&Profile>,
        tries: f64,
    ) -> bool {
        let (mut matches, mut misses, mut odds) = (0, 0, -tries);
        let (mut gaps, mut gaps_to_part, mut met) = (0.0, 0.0, HashSet::new());
        let mut before = (0.0, 0.0);
        for (set, &value) in own.values.iter().enumerate() {
            let sum = sum(set);
            let (own_step, step) = (value - before.0, sum - before.1);
            before = (value, sum);
            match surprise(value, sum) {
                _ if value == 0.0 && sum.abs() < 1e-9 => {}
                None if misses > FEWEST_SETS + matches => return false,
                None => misses += 1,
                // A running total that stands still says nothing new.
                Some(_) if self.are_running && !met.insert(value.to_bits()) => {}
                Some(surprise) => {
                    matches += 1;
                    // Running totals that have come close by chance stay close, so only their
                    // steps are news. Unrelated steps have a closeness of just under 1 on average.
                    odds += match self.are_running && (value - sum).abs() > 1e-9 * value {
                        true => {
                            let both = (own_step.abs() + step.abs()).max(1.0);
                            surprise.min(closeness((own_step - step).abs(), both) - 1.0)
                        }
                        false => surprise,
                    };
                    gaps += (value - sum).abs();
                    gaps_to_part += part.map_or(f64::INFINITY, |part| {
                        (value - part.values[set] * own.sum / part.sum).abs()
                    });
                }
            }
        }
        matches >= FEWEST_SETS.max(3 * misses)
            && odds - 5_f64.ln() * misses as f64 >= ODDS.ln()
            && gaps_to_part > 3.0 * gaps + 1e-9 * own.sum
    }
}
