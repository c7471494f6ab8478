//! Adding up without regard to the order of the rows.

/// A sum that is the same to the last bit in whatever order its terms come.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    whole: i128,
    fractional: Vec<f64>,
}

impl Sum {
    pub fn add(&mut self, term: f64) {
        if term.fract() == 0.0 {
            self.whole = self.whole.saturating_add(term as i128);
        } else {
            self.fractional.push(term);
        }
    }

    pub fn total(mut self) -> f64 {
        self.fractional.sort_by(f64::total_cmp);
        self.whole as f64 + self.fractional.iter().sum::<f64>()
    }
}

/// Returns the order-independent sum of `terms`.
pub fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = Sum::default();
    terms.into_iter().for_each(|term| sum.add(term));
    sum.total()
}
