//! The terms of all rows at once, side by side in vector lanes.
//!
//! These are the formulas of [`AtRisk::term`], which still serves the rare rows that would need a
//! branch. No operation mixes lanes, so the bytes are the same for every vector width.
//!
//! Each block passes through `black_box`. Otherwise the compiler fills its vectors from several
//! blocks, one number at a time.

use std::array::from_fn;
use std::hint::black_box;

use super::{AtRisk, LEAST_FOR_STIRLING, Shapes, stirling};
use crate::simd::{Cpu, LANES, exp_each, ln, sum};

type Lanes = [f64; LANES];

/// The vector `exp` and `ln` are trusted with log odds and logits up to this size.
const WIDEST: f64 = 100.0;

/// The rows of one regression. The caller fills `log_odds` and `latents`, and reads the
/// derivatives after [`Columns::evaluate`]. Each column is padded to whole lanes.
pub(in crate::severity) struct Columns {
    cpu: Cpu,
    /// Each row has its events and those at risk here.
    rows: Vec<(f64, AtRisk)>,
    blocks: Vec<Block>,
    has_latents: bool,
    pub log_odds: Vec<f64>,
    pub latents: Vec<f64>,
    values: Vec<f64>,
    pub by_log_odds: Vec<f64>,
    pub by_latent: Vec<f64>,
}

/// What is fixed about as many rows as there are lanes, and what one pass leaves for the next.
#[derive(Clone, Default)]
struct Block {
    events: Lanes,
    /// This is the number of patients, or the population.
    people: Lanes,
    a: Lanes,
    b: Lanes,
    scale: Lanes,
    odds: Lanes,
    hazard: Lanes,
    share_odds: Lanes,
    share: Lanes,
    pull: Lanes,
    spared: Lanes,
    /// These are the logs of the infected, the spared, the share's odds, and 1 plus those odds.
    logs: [Lanes; 4],
}

impl Block {
    /// The last row is repeated to fill the lanes.
    fn new(rows: &[(f64, AtRisk)]) -> Self {
        let mut block = Self::default();
        for lane in 0..LANES {
            let (events, at_risk) = rows[lane.min(rows.len() - 1)];
            let (people, Shapes(a, b)) = match at_risk {
                AtRisk::Patients(patients) => (patients, Shapes(1.0, 1.0)),
                AtRisk::Infected { population, prior } => (population, prior),
            };
            block.events[lane] = events;
            block.people[lane] = people;
            block.a[lane] = a;
            block.b[lane] = b;
            block.scale[lane] = 1.0 / (events + a).sqrt();
        }
        block
    }
}

impl Columns {
    /// Either every row has a latent prevalence or none has.
    pub fn new(cpu: Cpu, rows: Vec<(f64, AtRisk)>) -> Self {
        let zeros = || vec![0.0; rows.len().next_multiple_of(LANES)];
        Self {
            cpu,
            blocks: rows.chunks(LANES).map(Block::new).collect(),
            has_latents: matches!(rows.first(), Some((_, AtRisk::Infected { .. }))),
            log_odds: zeros(),
            latents: zeros(),
            values: zeros(),
            by_log_odds: zeros(),
            by_latent: zeros(),
            rows,
        }
    }

    /// Returns the sum of the rows' terms, and leaves their derivatives in the columns.
    pub fn evaluate(&mut self) -> f64 {
        let cpu = self.cpu;
        cpu.run(
            #[inline(always)]
            || {
                self.find_odds();
                if self.has_latents {
                    self.find_infected();
                    self.terms_of_infected();
                } else {
                    self.terms_of_patients();
                }
                self.values[self.rows.len()..].fill(0.0);
                let total = sum(&self.values);
                if total.is_nan() { self.mend() } else { total }
            },
        )
    }

    /// Returns the number infected in each row at the last evaluation.
    pub fn infected(&self) -> impl Iterator<Item = f64> {
        let of_block = |it: &Block| -> Lanes { from_fn(|i| it.events[i] + it.spared[i]) };
        self.blocks.iter().flat_map(of_block).take(self.rows.len())
    }

    /// The work is split into short passes, so that the processor overlaps many blocks.
    #[inline(always)]
    fn find_odds(&mut self) {
        for (block, log_odds) in self
            .blocks
            .iter_mut()
            .map(black_box)
            .zip(self.log_odds.as_chunks().0)
        {
            block.odds = *log_odds;
            exp_each(&mut block.odds);
        }
        for block in self.blocks.iter_mut().map(black_box) {
            for i in 0..LANES {
                block.hazard[i] = ln(1.0 + block.odds[i]);
            }
        }
    }

    #[inline(always)]
    fn find_infected(&mut self) {
        for (it, latents) in self
            .blocks
            .iter_mut()
            .map(black_box)
            .zip(self.latents.as_chunks().0)
        {
            let latents: Lanes = *latents;
            it.share_odds = from_fn(|i| it.scale[i] * latents[i]);
            exp_each(&mut it.share_odds);
        }
        for it in self.blocks.iter_mut().map(black_box) {
            for i in 0..LANES {
                let expected = it.people[i] * it.odds[i];
                let by_rate = 1.0 / (it.b[i] + expected);
                it.pull[i] = expected * by_rate;
                it.share_odds[i] *= (it.events[i] + it.a[i]) * by_rate;
                it.share[i] = it.share_odds[i] / (1.0 + it.share_odds[i]);
                it.spared[i] = (it.people[i] - it.events[i]) * it.share[i];
                it.logs[0][i] = it.events[i] + it.spared[i];
                it.logs[1][i] = it.spared[i];
                it.logs[2][i] = it.share_odds[i];
                it.logs[3][i] = 1.0 + it.share_odds[i];
            }
        }
        for block in self.blocks.iter_mut().map(black_box) {
            for value in block.logs.as_flattened_mut() {
                *value = ln(*value);
            }
        }
    }

    /// A row that these formulas do not cover gets the value NaN.
    #[inline(always)]
    fn terms_of_infected(&mut self) {
        for (index, it) in self.blocks.iter().map(black_box).enumerate() {
            let [log_odds, latents]: [Lanes; 2] = [
                self.log_odds.as_chunks().0[index],
                self.latents.as_chunks().0[index],
            ];
            let [mut values, mut by_log_odds, mut by_latent] = [[0.0; LANES]; 3];
            let [log_size, log_spared, log_share_odds, log_whole] = &it.logs;
            for i in 0..LANES {
                let (events, spared, share) = (it.events[i], it.spared[i], it.share[i]);
                let (size, a, b) = (events + spared, it.a[i] - 1.0, it.b[i] + 1.0);
                let risk = it.odds[i] / (1.0 + it.odds[i]);
                // Without events the two series are equal and cancel, however poor they are.
                let (all, rest) = (stirling(size, log_size[i]), stirling(spared, log_spared[i]));
                let value = events * log_odds[i] - size * it.hazard[i]
                    + (all.0 - rest.0)
                    + (a * log_size[i] + log_share_odds[i] - b * log_whole[i]);
                let by_size = a * (1.0 / size) - it.hazard[i] + (all.1 - rest.1);
                let by_logit = by_size * spared * (1.0 - share) + 1.0 - b * share;
                by_log_odds[i] = events - size * risk - by_logit * it.pull[i];
                by_latent[i] = by_logit * it.scale[i];
                let least = if events > 0.0 {
                    LEAST_FOR_STIRLING
                } else {
                    1e-30
                };
                let covered = (spared >= least)
                    & (log_odds[i].abs() < WIDEST)
                    & ((it.scale[i] * latents[i]).abs() < WIDEST);
                values[i] = if covered { value } else { f64::NAN };
            }
            self.values.as_chunks_mut().0[index] = values;
            self.by_log_odds.as_chunks_mut().0[index] = by_log_odds;
            self.by_latent.as_chunks_mut().0[index] = by_latent;
        }
    }

    /// A row that these formulas do not cover gets the value NaN.
    #[inline(always)]
    fn terms_of_patients(&mut self) {
        for (index, it) in self.blocks.iter().map(black_box).enumerate() {
            let log_odds: Lanes = self.log_odds.as_chunks().0[index];
            let [mut values, mut by_log_odds] = [[0.0; LANES]; 2];
            for i in 0..LANES {
                let value = it.events[i] * log_odds[i] - it.people[i] * it.hazard[i];
                let covered = log_odds[i].abs() < WIDEST;
                values[i] = if covered { value } else { f64::NAN };
                by_log_odds[i] = it.events[i] - it.people[i] * it.odds[i] / (1.0 + it.odds[i]);
            }
            self.values.as_chunks_mut().0[index] = values;
            self.by_log_odds.as_chunks_mut().0[index] = by_log_odds;
        }
    }

    /// Works out the rows without a value one by one, and returns the sum of all.
    fn mend(&mut self) -> f64 {
        for (row, &(events, at_risk)) in self.rows.iter().enumerate() {
            if self.values[row].is_nan() {
                let term = at_risk.term(events, self.log_odds[row], self.latents[row]);
                self.values[row] = term.value;
                self.by_log_odds[row] = term.by_log_odds;
                self.by_latent[row] = term.by_latent;
            }
        }
        sum(&self.values)
    }
}
