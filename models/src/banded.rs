//! Symmetric band matrices and their Cholesky factors.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// The lower half of a symmetric matrix, indexed `(row, column)` with `column ≤ row`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Banded {
    pub size: usize,
    /// How many entries a row has left of the diagonal.
    reach: usize,
    entries: Vec<f64>,
}

impl Banded {
    pub fn zeros(size: usize, reach: usize) -> Self {
        let reach = reach.min(size - 1);
        Self {
            size,
            reach,
            entries: vec![0.0; size * (reach + 1)],
        }
    }

    /// The first column that `row` has.
    #[inline(always)]
    pub fn first(&self, row: usize) -> usize {
        row.saturating_sub(self.reach)
    }

    #[inline(always)]
    fn place(&self, row: usize, column: usize) -> usize {
        (row + 1) * self.reach + column
    }

    /// Row `row` in the columns from `from` to before `to`.
    #[inline(always)]
    fn part(&self, row: usize, from: usize, to: usize) -> &[f64] {
        &self.entries[self.place(row, from)..self.place(row, to)]
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.entries.copy_from_slice(&other.entries);
    }

    /// Adds `factor` times a matrix that reaches no further.
    pub fn add(&mut self, factor: f64, other: &Self) {
        let rows = self
            .entries
            .chunks_exact_mut(self.reach + 1)
            .zip(other.entries.chunks_exact(other.reach + 1));
        for (own, other) in rows {
            own.iter_mut()
                .rev()
                .zip(other.iter().rev())
                .for_each(|(own, other)| *own += factor * other);
        }
    }

    /// Adds `factor` · *vvᵀ*, for a *v* that is `values` from `first` on and 0 elsewhere.
    #[inline(always)]
    pub fn add_square(&mut self, factor: f64, first: usize, values: &[f64]) {
        for (offset, value) in values.iter().enumerate() {
            let (start, scale) = (self.place(first + offset, first), factor * value);
            for (entry, other) in self.entries[start..=start + offset].iter_mut().zip(values) {
                *entry += scale * other;
            }
        }
    }

    /// *vᵀMv*, for a *v* that is `values` from `first` on and 0 elsewhere.
    #[inline(always)]
    pub fn quadratic(&self, first: usize, values: &[f64]) -> f64 {
        let mut total = 0.0;
        for (row, value) in (first..).zip(values) {
            let from = self.first(row).max(first);
            let left = self
                .part(row, from, row)
                .iter()
                .zip(&values[from - first..]);
            let left: f64 = left.map(|(entry, other)| entry * other).sum();
            total += value * (2.0 * left + self[(row, row)] * value);
        }
        total
    }

    /// The product with `vector`.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        for row in 0..self.size {
            product[row] += self[(row, row)] * vector[row];
            for column in self.first(row)..row {
                product[row] += self[(row, column)] * vector[column];
                product[column] += self[(row, column)] * vector[row];
            }
        }
        product
    }

    /// The trace of the product with a matrix that reaches at least as far.
    pub fn trace_with(&self, other: &Self) -> f64 {
        let mut trace = 0.0;
        for row in 0..self.size {
            trace += self[(row, row)] * other[(row, row)];
            for column in self.first(row)..row {
                trace += 2.0 * self[(row, column)] * other[(row, column)];
            }
        }
        trace
    }

    /// `None` unless the matrix is positive definite.
    pub fn cholesky(mut self) -> Option<Factor> {
        let mut inverse_diagonal = Vec::with_capacity(self.size);
        for row in 0..self.size {
            let first = self.first(row);
            for column in first..=row {
                let known = self
                    .part(row, first, column)
                    .iter()
                    .zip(self.part(column, first, column));
                let rest = known.fold(self[(row, column)], |rest, (a, b)| rest - a * b);
                if column < row {
                    self[(row, column)] = rest * inverse_diagonal[column];
                } else if rest > 0.0 && rest.is_finite() {
                    inverse_diagonal.push(1.0 / rest.sqrt());
                } else {
                    return None;
                }
            }
        }
        Some(Factor {
            lower: self,
            inverse_diagonal,
        })
    }

    /// For a matrix that only rounding can keep from being positive definite: its diagonal is
    /// raised by the least power of 100 that helps.
    pub fn steady_cholesky(&self) -> Option<Factor> {
        let raised = |lift: f64| {
            let mut matrix = self.clone();
            (0..self.size).for_each(|row| matrix[(row, row)] += lift * (self[(row, row)] + 1.0));
            matrix.cholesky()
        };
        [0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4]
            .into_iter()
            .find_map(raised)
    }
}

impl Index<(usize, usize)> for Banded {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[self.place(row, column)]
    }
}

impl IndexMut<(usize, usize)> for Banded {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        let place = self.place(row, column);
        &mut self.entries[place]
    }
}

/// *L* with *LLᵀ* equal to the matrix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Factor {
    lower: Banded,
    inverse_diagonal: Vec<f64>,
}

impl Factor {
    /// The entries of a row of *L* that lie within the band and before the diagonal.
    pub fn left_of_diagonal(&self, row: usize) -> &[f64] {
        self.lower.part(row, self.lower.first(row), row)
    }

    pub fn inverse_diagonal(&self, row: usize) -> f64 {
        self.inverse_diagonal[row]
    }

    /// Replaces `b` by the `x` with *LLᵀx = b*.
    pub fn solve(&self, b: &mut [f64]) {
        for row in 0..b.len() {
            let first = self.lower.first(row);
            let known = self.lower.part(row, first, row).iter().zip(&b[first..row]);
            b[row] = known.fold(b[row], |rest, (l, x)| rest - l * x) * self.inverse_diagonal[row];
        }
        self.solve_transposed(b);
    }

    /// Replaces `b` by the `x` with *Lᵀx = b*, which gives standard normals this precision.
    pub fn solve_transposed(&self, b: &mut [f64]) {
        for row in (0..b.len()).rev() {
            let (first, x) = (self.lower.first(row), b[row] * self.inverse_diagonal[row]);
            b[row] = x;
            b[first..row]
                .iter_mut()
                .zip(self.lower.part(row, first, row))
                .for_each(|(rest, l)| *rest -= l * x);
        }
    }

    /// [`Self::solve_transposed`] for many right-hand sides, with one row of `width` values for
    /// each unknown.
    #[inline(always)]
    pub fn solve_transposed_rows(&self, rows: &mut [f64], width: usize) {
        for row in (0..self.lower.size).rev() {
            let (earlier, rest) = rows.split_at_mut(row * width);
            let solved = &mut rest[..width];
            for value in solved.iter_mut() {
                *value *= self.inverse_diagonal[row];
            }
            for column in self.lower.first(row)..row {
                let entry = self.lower[(row, column)];
                for (value, solved) in earlier[column * width..].iter_mut().zip(&*solved) {
                    *value -= entry * solved;
                }
            }
        }
    }

    /// The entries of the matrix's inverse that lie within the band, by Takahashi's recursion.
    pub fn inverse_band(&self) -> Banded {
        let Banded { size, reach, .. } = self.lower;
        let mut inverse = Banded::zeros(size, reach);
        for column in (0..size).rev() {
            let (last, scale) = (
                (column + reach).min(size - 1),
                self.inverse_diagonal[column],
            );
            for row in (column..=last).rev() {
                let mut rest = if row == column { scale } else { 0.0 };
                for later in column + 1..=last {
                    rest -= self.lower[(later, column)] * inverse[(later.max(row), later.min(row))];
                }
                inverse[(row, column)] = rest * scale;
            }
        }
        inverse
    }
}
