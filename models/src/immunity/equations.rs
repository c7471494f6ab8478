//! The difference equations of one age group, with the draws side by side in vector lanes.
//!
//! No operation mixes lanes, so the bytes are the same for every vector width.

use pulp::Simd;

use super::parameters::Course;
use super::rows::Row;
use super::snapshot::{Quantity, Snapshot};
use crate::protection;

/// Days that share one pass over the history. With [`TILE`] this fills 12 of 16 registers.
pub const BLOCK: usize = 6;

/// Vectors of draws whose history lies together.
const TILE: usize = 2;

/// More infections than this are as good as infinitely many, and sums of them stay finite.
const MOST_INFECTIONS: f64 = 1e30;

/// What one day does to every draw alike.
#[derive(Clone, Copy)]
pub struct Forcing {
    /// The share of the unvaccinated whose first dose takes effect: *nV* ÷ (1 − *c*)*N*.
    vaccination: f64,
    /// *q* + *r* = 1 − *e_i*
    susceptibility: f64,
    /// This share of the vaccinated who are infected is spared disease: *r* ÷ (*q* + *r*) = *e_d*.
    spared_disease: f64,
    /// Vaccines make each death stand for this many times more infections (*IFR_u* ÷ *IFR_t*).
    infections_per_death: f64,
}

impl Forcing {
    pub fn new(coverage_before: f64, today: &protection::Day) -> Self {
        let gain = today.coverage - coverage_before;
        Self {
            vaccination: if gain > 0.0 {
                gain / (1.0 - coverage_before)
            } else {
                0.0
            },
            susceptibility: 1.0 - today.effectiveness.infection,
            spared_disease: today.effectiveness.disease,
            infections_per_death: 1.0 / today.fatality_multiplier(),
        }
    }
}

/// What one age group carries from day to day.
pub struct Cohort {
    pub susceptible: Row,
    pub vaccinated: Row,
    pub cumulative: Row,
    /// Infections inferred for which there was nobody left.
    pub lost: Row,
    course: Course,
    /// For each tile of draws, a ring of recent entries to *E* and then one of entries to *L*.
    history: Row,
    rings: [usize; 2],
    /// What each slot of the rings contributes to the infected of each day of a block.
    weights: Vec<[f64; BLOCK]>,
}

impl Cohort {
    pub fn new(population: f64, course: Course, draws: usize) -> Self {
        let rings = [&course.exposed, &course.protected].map(|days| days.len() + BLOCK - 1);
        let slots = rings[0] + rings[1];
        Self {
            susceptible: Row::of(draws, std::iter::repeat(population)),
            vaccinated: Row::new(draws),
            cumulative: Row::new(draws),
            lost: Row::new(draws),
            course,
            history: Row::several(draws, slots),
            rings,
            weights: vec![[0.0; BLOCK]; slots],
        }
    }

    /// Infects and vaccinates. The infections in `out` come in as those that the deaths
    /// imply at *IFR_u*. Returns whether a cap bound in any draw.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        day: usize,
        forcing: Forcing,
        out: &mut Snapshot,
    ) -> bool {
        let vaccination = simd.splat_f64s(forcing.vaccination);
        let susceptibility = simd.splat_f64s(forcing.susceptibility);
        let spared_disease = simd.splat_f64s(forcing.spared_disease);
        let infections_per_death = simd.splat_f64s(forcing.infections_per_death);
        let (most, least) = (
            simd.splat_f64s(MOST_INFECTIONS),
            simd.splat_f64s(f64::MIN_POSITIVE),
        );
        let mut most_lost = simd.splat_f64s(0.0);

        let slots = self.weights.len();
        let (exposed_slot, protected_slot) =
            (day % self.rings[0], self.rings[0] + day % self.rings[1]);
        let history = vectors::<S>(&mut self.history);
        let infections = vectors::<S>(&mut out[Quantity::Infections]);
        let len = infections.len();
        let susceptible = &mut vectors::<S>(&mut self.susceptible)[..len];
        let vaccinated = &mut vectors::<S>(&mut self.vaccinated)[..len];
        let cumulative = &mut vectors::<S>(&mut self.cumulative)[..len];
        let lost = &mut vectors::<S>(&mut self.lost)[..len];
        for i in 0..len {
            let (s, v) = (susceptible[i], vaccinated[i]);
            let inferred = simd.min_f64s(simd.mul_f64s(infections[i], infections_per_death), most);
            let at_risk = simd.max_f64s(simd.mul_add_f64s(susceptibility, v, s), least);
            let due_s = simd.mul_f64s(inferred, simd.div_f64s(s, at_risk));
            let due_v = simd.sub_f64s(inferred, due_s);
            let (from_s, from_v) = (simd.min_f64s(due_s, s), simd.min_f64s(due_v, v));
            let left = simd.sub_f64s(s, from_s);
            let dosed = simd.min_f64s(simd.mul_f64s(vaccination, s), left);
            susceptible[i] = simd.sub_f64s(left, dosed);
            vaccinated[i] = simd.add_f64s(simd.sub_f64s(v, from_v), dosed);

            infections[i] = simd.add_f64s(from_s, from_v);
            cumulative[i] = simd.add_f64s(cumulative[i], infections[i]);
            let excess = simd.add_f64s(simd.sub_f64s(due_s, from_s), simd.sub_f64s(due_v, from_v));
            lost[i] = simd.add_f64s(lost[i], excess);
            most_lost = simd.max_f64s(most_lost, excess);

            let protected = simd.mul_f64s(spared_disease, from_v);
            let first_slot = i / TILE * slots * TILE + i % TILE;
            history[first_slot + TILE * exposed_slot] = simd.sub_f64s(infections[i], protected);
            history[first_slot + TILE * protected_slot] = protected;
        }
        out[Quantity::Susceptible].copy_from_slice(&self.susceptible);
        out[Quantity::Vaccinated].copy_from_slice(&self.vaccinated);
        out[Quantity::Cumulative].copy_from_slice(&self.cumulative);
        simd.reduce_max_f64s(most_lost) > 0.0
    }

    /// Divides the ever infected of the block that begins on `first_day` into the still
    /// infected and the recovered.
    #[inline(always)]
    pub fn recover<S: Simd>(&mut self, simd: S, first_day: usize, out: &mut [Snapshot; BLOCK]) {
        let (exposed, protected) = self.weights.split_at_mut(self.rings[0]);
        weigh_ring(exposed, &self.course.exposed, first_day);
        weigh_ring(protected, &self.course.protected, first_day);

        let zero = simd.splat_f64s(0.0);
        let (history, _) = vectors::<S>(&mut self.history).as_chunks::<TILE>();
        for (tile, rings) in history.chunks_exact(self.weights.len()).enumerate() {
            let mut infected = [[zero; TILE]; BLOCK];
            for (entries, weights) in rings.iter().zip(&self.weights) {
                for (sums, &weight) in infected.iter_mut().zip(weights) {
                    let weight = simd.splat_f64s(weight);
                    for (sum, &entry) in sums.iter_mut().zip(entries) {
                        *sum = simd.mul_add_f64s(weight, entry, *sum);
                    }
                }
            }
            for (day, sums) in out.iter_mut().zip(infected) {
                vectors::<S>(&mut day[Quantity::Infected])
                    .as_chunks_mut::<TILE>()
                    .0[tile] = sums;
            }
        }
        for day in out {
            day.derive_recovered();
        }
    }
}

#[inline(always)]
fn vectors<S: Simd>(row: &mut [f64]) -> &mut [S::f64s] {
    S::as_mut_simd_f64s(row).0
}

/// Day `t` lies in slot `t % ring.len()`, and counts toward day `t + lag` by `course[lag]`.
fn weigh_ring(ring: &mut [[f64; BLOCK]], course: &[f64], first_day: usize) {
    let newest = (first_day + BLOCK - 1) % ring.len();
    let (recent, older) = ring.split_at_mut(newest + 1);
    for (age, weights) in recent
        .iter_mut()
        .rev()
        .chain(older.iter_mut().rev())
        .enumerate()
    {
        *weights = std::array::from_fn(|day| {
            let lag = (age + day).checked_sub(BLOCK - 1);
            lag.and_then(|lag| course.get(lag).copied()).unwrap_or(0.0)
        });
    }
}
