//! Makes cumulative series never fall.

use super::point::Point;
use crate::age::AgeGroup;
use crate::audit::Audit;
use crate::repair::{Repair, RepairKind};

/// Splitting bands leaves rounding errors, which are no fall.
const ROUNDING: f64 = 1e-6;

/// Drops the fewest dates that leave the total never falling, then evens out each group.
pub(super) fn never_falling(points: Vec<Point>, audit: &mut Audit) -> Vec<Point> {
    let totals: Vec<f64> = points.iter().map(Point::total).collect();
    let mut kept = Vec::new();
    for (point, keep) in points.into_iter().zip(longest_rise(&totals)) {
        if keep {
            kept.push(point);
        } else {
            let detail = format!(
                "date dropped: its total of {:.1} is out of order",
                point.total()
            );
            audit
                .repairs
                .push(Repair::on(RepairKind::FallingTotal, point.date, detail));
        }
    }
    audit.dates_out_of_order(totals.len() - kept.len(), totals.len());
    for group in AgeGroup::ALL {
        let reported: Vec<f64> = kept.iter().map(|point| point.deaths[group]).collect();
        let mut moved = Vec::new();
        for (point, even) in kept.iter_mut().zip(isotonic(&reported)) {
            let change = (std::mem::replace(&mut point.deaths[group], even) - even).abs();
            if change > ROUNDING {
                moved.push((point.date, change));
            }
        }
        if let Some((first, last)) = moved.first().zip(moved.last()) {
            let detail = format!(
                "ages {group} evened out on {} dates; the amount is the largest change",
                moved.len()
            );
            let largest = moved.iter().map(|&(_, change)| change).fold(0.0, f64::max);
            audit
                .repairs
                .push(Repair::new(RepairKind::Isotonic, first.0, last.0, detail).of(largest));
        }
    }
    kept
}

/// Marks a longest subsequence that never falls; of several, the one that ends lowest.
pub(super) fn longest_rise(values: &[f64]) -> Vec<bool> {
    // `ends[k]` is where the lowest-ending subsequence of length k + 1 ends.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = Vec::with_capacity(values.len());
    for (index, &value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] <= value + ROUNDING);
        previous.push(length.checked_sub(1).map(|k| ends[k]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut keep = vec![false; values.len()];
    for index in std::iter::successors(ends.last().copied(), |&index| previous[index]) {
        keep[index] = true;
    }
    keep
}

/// The least-squares fit that never falls, by pooling adjacent violators.
pub(super) fn isotonic(values: &[f64]) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in values {
        let (mut mean, mut size) = (value, 1);
        while let Some((higher, others)) = pools.pop_if(|pool| pool.0 > mean) {
            mean = (mean * size as f64 + higher * others as f64) / (size + others) as f64;
            size += others;
        }
        pools.push((mean, size));
    }
    pools
        .into_iter()
        .flat_map(|(mean, size)| std::iter::repeat_n(mean, size))
        .collect()
}
