//! Finding by its values a row that is the sum of others, whatever it is called.

/// The values of one period and band, each with the number of its label. A label comes once.
pub type Shares = Vec<(usize, f64)>;

/// A label that equals its parts only roughly must do so in nine tenths of this many sets or more.
const FEWEST_SETS: usize = 5;

/// A label that equals its parts exactly must be this many times likelier a total than a part.
const ODDS: f64 = 1000.0;

/// Adds up the values that have the same label.
pub fn shares(values: impl Iterator<Item = (usize, f64)>) -> Shares {
    let mut shares = Vec::from_iter(values);
    shares.sort_by_key(|share| share.0);
    shares.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
        next.0 == kept.0
    });
    shares
}

/// A label whose values are the sum of all the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GrandTotal {
    pub label: usize,
    /// Otherwise it is up to a tenth more, as a total with some unlisted part is.
    pub is_sure: bool,
}

/// How one label has compared with the sum of the others.
#[derive(Clone, Default)]
struct Matches {
    sets: usize,
    exact: usize,
    /// This is the log of how unlikely the exact matches are for an ordinary part.
    surprise: f64,
    close: usize,
    near: usize,
}

pub fn grand_total(sets: &[Shares]) -> Option<GrandTotal> {
    let mut labels: Vec<Matches> = Vec::new();
    for shares in sets {
        let (mut top, mut second, mut sum, mut counted) = ((0, 0.0), 0.0_f64, 0.0, 0);
        for &(label, value) in shares {
            second = second.max(value.min(top.1));
            top = if value > top.1 { (label, value) } else { top };
            sum += value;
            counted += usize::from(value > 0.0);
        }
        if counted < 3 {
            continue;
        }
        labels.resize(
            labels.len().max(shares[shares.len() - 1].0 + 1),
            Matches::default(),
        );
        shares.iter().for_each(|share| labels[share.0].sets += 1);
        labels[top.0].compare(top.1, second, sum - top.1);
    }
    let judge = |(label, it): (usize, &Matches)| {
        let mostly = |matches| it.sets >= FEWEST_SETS && 10 * matches >= 9 * it.sets;
        // One set in five may be off even for a total, where a part is late.
        let odds = it.surprise - 5_f64.ln() * (it.sets - it.exact) as f64;
        let is_sure = (2 * it.exact >= it.sets && odds >= ODDS.ln()) || mostly(it.close);
        (is_sure || mostly(it.near)).then_some(GrandTotal { label, is_sure })
    };
    labels.iter().enumerate().find_map(judge)
}

impl Matches {
    /// Compares the `largest` value with the `rest`, of which `second` is the largest.
    fn compare(&mut self, largest: f64, second: f64, rest: f64) {
        // Where there are subtotals too, such as regions beside their districts, the rest is double.
        let parts = if rest > 1.5 * largest {
            rest / 2.0
        } else {
            rest
        };
        let gap = (largest - parts).abs();
        // Two sexes are nearly equal too, but the few of unknown sex do not make up the difference.
        if 2.0 * gap >= largest - second {
            return;
        }
        let noise = (largest + parts).sqrt();
        if gap <= (0.01 * largest).min(noise / 4.0) {
            self.exact += 1;
            self.surprise += (std::f64::consts::TAU.sqrt() * noise / (2.0 * gap + 1.0)).ln();
        }
        self.close += usize::from(gap <= 0.02 * largest && parts == rest);
        self.near += usize::from((0.9..=1.02).contains(&(rest / largest)));
    }
}

/// The labels that are exactly the sum of some others, as a region is of its districts. Each
/// comes with the number of those others, which is 1 for a place that stands under two names.
///
/// Gaussian elimination writes each label in terms of the smaller ones, where it can be.
pub fn subtotals(sets: &[Shares]) -> Vec<(usize, usize)> {
    const MOST_SETS: usize = 400;
    const MOST_LABELS: usize = 150;
    const TINY: f64 = 1e-7;
    let sets = Vec::from_iter(sets.iter().step_by(sets.len().div_ceil(MOST_SETS).max(1)));
    let mut labels = shares(sets.iter().copied().flatten().copied());
    if labels.len() > MOST_LABELS {
        return Vec::new();
    }
    labels.sort_by(|one, other| one.1.total_cmp(&other.1));
    // Each row has a label's values, and after them the labels that it has been combined from.
    let (mut basis, mut found) = (Vec::<(usize, Vec<f64>)>::new(), Vec::new());
    for (place, &(label, sum)) in labels.iter().enumerate() {
        let value = |set: &&Shares| {
            set.binary_search_by_key(&label, |it| it.0)
                .map_or(0.0, |at| set[at].1)
        };
        let mut row = Vec::from_iter(sets.iter().map(value));
        // A few small counts add up by chance.
        let is_telling =
            sum >= 100.0 && row.iter().filter(|&&it| it != 0.0).count() >= 2 * FEWEST_SETS;
        row.extend((0..labels.len()).map(|other| f64::from(other == place)));
        for (pivot, earlier) in &basis {
            let factor = row[*pivot] / earlier[*pivot];
            row.iter_mut()
                .zip(earlier)
                .for_each(|(own, other)| *own -= factor * other);
        }
        let (left, weights) = row.split_at(sets.len());
        let pivot = (0..left.len()).max_by(|&a, &b| left[a].abs().total_cmp(&left[b].abs()));
        let count = |weight: f64| {
            weights
                .iter()
                .filter(|&it| (it - weight).abs() < 1e-4)
                .count()
        };
        if let Some(pivot) = pivot.filter(|&at| left[at].abs() > TINY * sum.abs()) {
            basis.push((pivot, row));
        } else if is_telling && count(-1.0) + count(0.0) + 1 == labels.len() {
            found.push((label, count(-1.0)));
        }
    }
    found
}
