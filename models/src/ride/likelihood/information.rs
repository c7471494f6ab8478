//! The likelihood's second derivatives, as band matrices.

use super::{Curvature, Likelihood, claim};
use crate::banded::Banded;
use crate::delay::Delay;
use crate::ride::basis::Basis;
use crate::simd::{Cpu, TILE, dot};

impl Likelihood<'_> {
    pub fn information(&mut self, curvature: Curvature) -> &Banded {
        let kind = curvature as usize;
        if let Some(from) = claim(&mut self.stale.information[kind], self.basis.days) {
            self.update_jacobian();
            if curvature == Curvature::Observed {
                self.gradient();
            }
            let cpu = self.cpu;
            cpu.run(
                #[inline(always)]
                || self.update_information(curvature, from),
            );
        }
        &self.information[kind]
    }

    /// Each column of J = ∂f/∂c is the delay convolved with that coefficient's share of incidence.
    fn update_jacobian(&mut self) {
        self.update_expected();
        let Some(from) = claim(&mut self.stale.jacobian, self.basis.days) else {
            return;
        };
        let lag = self.delay.len() - 1;
        for (column, (days, place)) in self
            .basis
            .columns
            .iter()
            .zip(&self.reach)
            .filter(|(column, _)| column.days.end > from)
        {
            let (filled, length) = (
                lag..lag + column.weights.len(),
                days.len().next_multiple_of(TILE),
            );
            self.scratch[..lag + length].fill(0.0);
            let (shares, incidence) = (
                &mut self.scratch[filled.clone()],
                &self.incidence[lag + days.start..],
            );
            self.cpu.run(
                #[inline(always)]
                || multiply(&column.weights, incidence, shares),
            );
            let same = from.saturating_sub(days.start) / TILE * TILE;
            let filled = filled.start.saturating_sub(same)..filled.end - same;
            self.cpu.correlate(
                &self.scratch[same..],
                filled,
                &self.reversed,
                &mut self.jacobian[place + same..place + length],
            );
        }
    }

    #[inline(always)]
    fn update_information(&mut self, curvature: Curvature, from: usize) {
        let (information, columns) = (
            &mut self.information[curvature as usize],
            &self.basis.columns,
        );
        for (row, (days, place)) in self
            .reach
            .iter()
            .enumerate()
            .filter(|(_, (days, _))| days.end > from)
        {
            let weighted = &mut self.scratch[..days.len()];
            multiply(
                &self.jacobian[*place..],
                &self.inverse[days.start..],
                weighted,
            );
            if curvature == Curvature::Observed {
                for ((weighted, count), inverse) in weighted
                    .iter_mut()
                    .zip(&self.counts[days.start..])
                    .zip(&self.inverse[days.start..])
                {
                    *weighted *= count * inverse;
                }
            }
            let moved =
                (information.first(row)..=row).filter(|&other| self.reach[other].0.end > from);
            for other in moved.clone() {
                let (other_days, place) = &self.reach[other];
                let shared = &self.jacobian[*place..][..other_days.len()];
                information[(row, other)] = dot(
                    weighted,
                    shared
                        .get(days.start - other_days.start..)
                        .unwrap_or_default(),
                );
            }
            if curvature == Curvature::Observed {
                let weighted = &mut self.scratch[..columns[row].weights.len()];
                multiply(&columns[row].weights, &self.pull[days.start..], weighted);
                for other in moved.filter(|other| other + 3 >= row) {
                    let shared = columns[other]
                        .weights
                        .get(days.start - columns[other].days.start..);
                    information[(row, other)] += dot(weighted, shared.unwrap_or_default());
                }
            }
        }
    }
}

#[inline(always)]
fn multiply(a: &[f64], b: &[f64], products: &mut [f64]) {
    for ((product, a), b) in products.iter_mut().zip(a).zip(b) {
        *product = a * b;
    }
}

/// The information matrix from nothing, over and over, for the benchmarks.
pub struct Workload;

impl Workload {
    /// Returns the multiply-adds of one repeat that are not with a padding zero.
    pub fn information(
        cpu: Cpu,
        counts: &[f64],
        delay: &Delay,
        dof: usize,
        repeats: usize,
    ) -> usize {
        let basis = Basis::new(counts.len(), dof, 50);
        let mut likelihood =
            Likelihood::new(cpu, &basis, delay, counts, &basis.guess(counts, delay));
        for _ in 0..repeats {
            (likelihood.stale.jacobian, likelihood.stale.information) = (0, [0; 2]);
            std::hint::black_box(likelihood.information(Curvature::Expected));
        }
        let moved_by = |day: usize| {
            let reaching = likelihood
                .reach
                .iter()
                .filter(|(days, _)| days.contains(&day));
            let terms = reaching
                .filter(|(days, place)| likelihood.jacobian[place + day - days.start] != 0.0)
                .count();
            4 * likelihood.delay.len().min(day + 1) + terms * (terms + 1) / 2
        };
        (0..counts.len()).map(moved_by).sum()
    }
}
