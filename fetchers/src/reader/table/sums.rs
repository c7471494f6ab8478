//! Finding by its values a row that is the sum of others, whatever it is called.

/// The values of one period and band, each with the number of its label. A label comes once.
pub type Shares = Vec<(usize, f64)>;

/// A label that equals its parts only roughly must do so in nine tenths of this many sets or more.
const FEWEST_SETS: usize = 5;

/// A label that equals its parts exactly must be this many times likelier a total than a part.
pub const ODDS: f64 = 1000.0;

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
    /// Otherwise it is only near, as a total is that has an unlisted part or is dated differently.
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
        if let Some(surprise) = surprise(largest, parts) {
            self.exact += 1;
            self.surprise += surprise;
        }
        self.close += usize::from(gap <= 0.02 * largest && parts == rest);
        let is_within_noise = (largest - rest).abs() <= 2.5 * (largest + rest).sqrt();
        self.near += usize::from(is_within_noise || (0.75..=1.02).contains(&(rest / largest)));
    }
}

/// How far a total may be from its parts and still be as good as equal to them.
pub fn slack(total: f64) -> f64 {
    (0.01 * total.abs()).min((2.0 * total.abs()).sqrt() / 4.0)
}

/// The log of how unlikely it is for unrelated counts to be as close as these, if they are as good
/// as equal.
pub fn surprise(total: f64, parts: f64) -> Option<f64> {
    let gap = (total - parts).abs();
    (total >= 0.0 && gap <= slack(total)).then(|| closeness(gap, total + parts))
}

/// The log of how unlikely so small a `gap` is between unrelated counts that add up to `both`.
pub fn closeness(gap: f64, both: f64) -> f64 {
    (std::f64::consts::TAU.sqrt() * both.sqrt() / (2.0 * gap + 1.0)).ln()
}
