//! The signs that RIDE does not suit a series.

use std::fmt;

use super::Settings;

/// With knots further apart than this, the spline flattens an ordinary wave.
const WIDEST_SPACING: usize = 30;

/// A week with this many counts is not empty on most of its days by chance.
const BUSY_WEEK: u64 = 21;

/// The fit is compared with the counts over periods of this many days.
const BLOCK_DAYS: usize = 14;

/// A fit is poor if it misses by this share of all counts beyond what chance explains.
const POOR_SHARE: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Unfit {
    /// Even the most knots that may be chosen lie too far apart.
    TooLong { days: usize, knots: usize },
    /// In this many weeks the counts fall on one or two days.
    Batches { weeks: usize },
    /// The fit differs from the fortnightly totals by this share of their sum.
    PoorFit { share: f64 },
}

impl Unfit {
    /// What is wrong with a fit whose daily counts are `expected`. A poor fit is named only where
    /// nothing else explains it.
    pub fn find(counts: &[u32], expected: &[f64], settings: &Settings) -> Vec<Self> {
        let causes = [Self::too_long(counts, settings), Self::batches(counts)];
        match causes {
            [None, None] => Self::poor_fit(counts, expected).into_iter().collect(),
            _ => causes.into_iter().flatten().collect(),
        }
    }

    fn too_long(counts: &[u32], settings: &Settings) -> Option<Self> {
        let (days, knots) = (counts.len(), settings.most_knots());
        let has_counts = counts.iter().any(|&count| count > 0);
        (has_counts && days > WIDEST_SPACING * knots).then_some(Self::TooLong { days, knots })
    }

    fn batches(counts: &[u32]) -> Option<Self> {
        let is_batched = |week: &&[u32; 7]| {
            let total: u64 = week.iter().map(|&count| u64::from(count)).sum();
            total >= BUSY_WEEK && week.iter().filter(|&&count| count > 0).count() <= 2
        };
        let weeks = counts.as_chunks().0.iter().filter(is_batched).count();
        (weeks >= 3).then_some(Self::Batches { weeks })
    }

    fn poor_fit(counts: &[u32], expected: &[f64]) -> Option<Self> {
        let (mut missed, mut chance, mut total) = (0.0, 0.0, 0.0);
        for (counts, expected) in counts.chunks(BLOCK_DAYS).zip(expected.chunks(BLOCK_DAYS)) {
            let counted: f64 = counts.iter().copied().map(f64::from).sum();
            let implied: f64 = expected.iter().sum();
            missed += (counted - implied).abs();
            chance += implied.sqrt();
            total += counted;
        }
        let share = missed / total;
        (missed - chance > POOR_SHARE * total).then_some(Self::PoorFit { share })
    }
}

impl fmt::Display for Unfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong { days, knots } => write!(
                f,
                "{days} days are too many for RIDE's {knots} knots, so waves come out too low and too wide"
            ),
            Self::Batches { weeks } => write!(
                f,
                "in {weeks} weeks the counts come in batches between days of 0, which RIDE takes \
                 for real rises and falls"
            ),
            Self::PoorFit { share } => write!(
                f,
                "RIDE's fit misses the fortnightly totals by {:.0}% of their sum, so the timing \
                 of infections is unreliable",
                100.0 * share
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(counts: &[u32], expected: f64) -> Vec<Unfit> {
        Unfit::find(counts, &vec![expected; counts.len()], &Settings::default())
    }

    #[test]
    fn each_kind_of_unfit_series_is_named() {
        assert_eq!(find(&[10; 900], 10.0), []);
        let (days, knots) = (901, 30);
        assert_eq!(find(&[10; 901], 10.0), [Unfit::TooLong { days, knots }]);
        let padded = [0, 0, 0, 0, 0, 0, 70].repeat(8);
        assert_eq!(find(&padded, 10.0), [Unfit::Batches { weeks: 8 }]);
        let waves = [[50; 14], [150; 14]].concat().repeat(4);
        assert_eq!(find(&waves, 100.0), [Unfit::PoorFit { share: 0.5 }]);
    }

    #[test]
    fn sparse_counts_and_empty_weekends_are_fit() {
        assert_eq!(find(&[0, 0, 0, 1, 0, 0, 0].repeat(50), 1.0 / 7.0), []);
        assert_eq!(find(&[14, 14, 14, 14, 14, 0, 0].repeat(50), 10.0), []);
    }
}
