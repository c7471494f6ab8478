//! Every draw at the end of one day.

use std::ops::{Index, IndexMut};

use super::rows::Row;

#[derive(Clone, Copy)]
pub enum Quantity {
    Infections,
    Susceptible,
    Vaccinated,
    Infected,
    Recovered,
    Cumulative,
}

pub const QUANTITIES: usize = Quantity::Cumulative as usize + 1;

pub struct Snapshot([Row; QUANTITIES]);

impl Snapshot {
    pub fn new(draws: usize) -> Self {
        Self(std::array::from_fn(|_| Row::new(draws)))
    }

    /// Returns the rows in the order of [`Quantity`].
    pub fn rows(&self) -> &[Row; QUANTITIES] {
        &self.0
    }

    /// The ever infected less the still infected, which rounding must not make negative.
    #[inline(always)]
    pub fn derive_recovered(&mut self) {
        let [.., infected, recovered, cumulative] = &mut self.0;
        for ((recovered, ever), now) in recovered.iter_mut().zip(&**cumulative).zip(&**infected) {
            *recovered = if ever > now { ever - now } else { 0.0 };
        }
    }

    /// Adds another age group draw by draw, or starts anew from it.
    #[inline(always)]
    pub fn add(&mut self, group: &Self, anew: bool) {
        for (sums, row) in self.0.iter_mut().zip(&group.0) {
            if anew {
                sums.copy_from_slice(row);
                continue;
            }
            for (sum, value) in sums.iter_mut().zip(&**row) {
                *sum += value;
            }
        }
    }
}

impl Index<Quantity> for Snapshot {
    type Output = [f64];

    #[inline(always)]
    fn index(&self, quantity: Quantity) -> &[f64] {
        &self.0[quantity as usize]
    }
}

impl IndexMut<Quantity> for Snapshot {
    #[inline(always)]
    fn index_mut(&mut self, quantity: Quantity) -> &mut [f64] {
        &mut self.0[quantity as usize]
    }
}
