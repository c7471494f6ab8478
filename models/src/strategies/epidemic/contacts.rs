//! Whom the infectious meet on one day.
//!
//! Whether someone meets anyone is a toss-up that a processor cannot predict. So the work runs in
//! short passes over lists, each of which drops entries without a branch.

use crate::simd::Cpu;
use crate::strategies::agents::Agents;
use crate::strategies::census::Role;
use crate::strategies::chance::{Chance, ROUGH_STEPS};
use crate::strategies::parameters::Parameters;

#[derive(Clone, Copy)]
pub(super) struct Spreader {
    pub id: u32,
    pub role: Role,
    /// The spreader makes this many contacts a day without restrictions.
    pub rate: f64,
    pub contacts: Chance,
}

/// A spreader who may meet someone today.
#[derive(Clone, Copy)]
struct Outing {
    id: u32,
    role: Role,
    today: Chance,
    /// This is the mean of the Poisson count of today's contacts.
    mean: f64,
}

/// The lists are kept from day to day only for their memory.
pub(super) struct Contacts {
    cpu: Cpu,
    outings: Vec<Outing>,
    /// Each outing has its chance of no contact here.
    alone: Vec<f64>,
    /// A pass notes here the places of the entries that it keeps.
    kept: Vec<u32>,
    /// These agents were met today, in no order. An agent who was met twice is listed twice.
    pub met: Vec<u32>,
}

impl Contacts {
    pub fn new() -> Self {
        Self {
            cpu: Cpu::detect(),
            outings: Vec::new(),
            alone: Vec::new(),
            kept: Vec::new(),
            met: Vec::new(),
        }
    }

    /// Lists today's contacts in `met`. Those in `spreaders[n]` are infectious for `n` more days
    /// after today, and the restrictions leave the share `allowed` of contacts.
    pub fn make(
        &mut self,
        spreaders: &[Vec<Spreader>],
        allowed: f64,
        agents: &Agents,
        parameters: &Parameters,
    ) {
        self.outings.clear();
        for (cohort, days_left) in spreaders.iter().zip(0..) {
            if !cohort.is_empty() {
                self.set_out(cohort, days_left, allowed);
            }
        }
        self.alone.clear();
        self.alone.extend(self.outings.iter().map(|it| -it.mean));
        self.cpu.exp(&mut self.alone);

        // The count is drawn by inversion, as in `Chance::poisson`. Few get past the first contact.
        self.met.resize(self.outings.len(), 0);
        let (met, busy) = (&mut self.met[..], room(&mut self.kept, self.outings.len()));
        let (mut firsts, mut seconds) = (0, 0);
        for (place, (outing, &alone)) in self.outings.iter().zip(&self.alone).enumerate() {
            let left = outing.today.uniform() - alone;
            met[firsts] = outing.target(1, agents, parameters);
            firsts += usize::from(left >= 0.0);
            busy[seconds] = place as u32;
            seconds += usize::from(left >= alone * outing.mean);
        }
        self.met.truncate(firsts);
        for &place in &busy[..seconds] {
            let (outing, alone) = (self.outings[place as usize], self.alone[place as usize]);
            let (mut count, mut mass) = (1, alone * outing.mean);
            let mut left = outing.today.uniform() - alone;
            while left >= mass && mass > 0.0 {
                left -= mass;
                count += 1;
                mass *= outing.mean / f64::from(count);
                self.met.push(outing.target(count, agents, parameters));
            }
        }
    }

    /// Adds those who may meet someone to `outings`. The chance of no contact is at least
    /// 1 − mean, which spares most spreaders an exponential.
    #[inline]
    fn set_out(&mut self, cohort: &[Spreader], days_left: u32, allowed: f64) {
        let (rough_allowed, outings) = (allowed * ROUGH_STEPS, &mut self.outings);
        self.cpu.run(
            #[inline(always)]
            || {
                for batch in cohort.chunks(u64::BITS as usize) {
                    let mut going = 0_u64;
                    for (place, spreader) in batch.iter().enumerate() {
                        let luck = spreader.contacts.nth(days_left).rough();
                        // Two steps more cover the bits that a rough number lacks, and all rounding.
                        let reach = f64::from(luck) + spreader.rate * rough_allowed;
                        going |= u64::from(reach >= ROUGH_STEPS - 2.0) << place;
                    }
                    while going != 0 {
                        let spreader = &batch[going.trailing_zeros() as usize];
                        outings.push(Outing {
                            id: spreader.id,
                            role: spreader.role,
                            today: spreader.contacts.nth(days_left),
                            mean: spreader.rate * allowed,
                        });
                        going &= going - 1;
                    }
                }
            },
        );
    }
}

impl Outing {
    /// Returns whom the spreader meets as contact number `count` of the day.
    #[inline(always)]
    fn target(&self, count: u32, agents: &Agents, parameters: &Parameters) -> u32 {
        let chance = self.today.nth(count);
        let stays_inside = |share: f64| self.today.nth(0).uniform() < share;
        let inside = match self.role {
            Role::Other => false,
            Role::Resident => stays_inside(parameters.resident_inside),
            Role::Worker => stays_inside(parameters.worker_inside),
        };
        if inside {
            let home = agents.housemates(self.id);
            home[chance.below(home.len())]
        } else {
            chance.below(agents.all.len()) as u32
        }
    }
}

/// Returns `length` places of `list`, whatever they hold.
#[inline]
fn room(list: &mut Vec<u32>, length: usize) -> &mut [u32] {
    if list.len() < length {
        list.resize(length, 0);
    }
    &mut list[..length]
}

/// Moves the items that are `wanted` to the front without a branch, and returns their number.
#[inline(always)]
pub(super) fn sift<T: Copy>(items: &mut [T], wanted: impl Fn(&T) -> bool) -> usize {
    let mut kept = 0;
    for index in 0..items.len() {
        let item = items[index];
        items[kept] = item;
        kept += usize::from(wanted(&item));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strategies::census::Census;
    use crate::strategies::population::Population;

    #[test]
    fn the_passes_give_the_contacts_of_one_poisson_draw_for_each_spreader() {
        let (parameters, population) = (Parameters::default(), Population::europe());
        let chance = Chance::of_repetition([3; 32], 0);
        let census = Census::new(&parameters, &population);
        let agents = Agents::new(&parameters, &census, chance);
        let spreader = |id: u32| Spreader {
            id,
            role: agents.all[id as usize].role,
            rate: [0.0, 0.05, 0.5, 3.0, 100.0][id as usize % 5],
            contacts: chance.nth(100 + id),
        };
        let cohorts = [0..2000, 0..0, 2000..2001, 3000..4000];
        let cohorts = cohorts.map(|ids| Vec::from_iter(ids.map(spreader)));
        let mut contacts = Contacts::new();
        for allowed in [1.0, 0.3, 0.0] {
            let mut plain = Vec::new();
            for (cohort, days_left) in cohorts.iter().zip(0..) {
                for it in cohort {
                    let outing = Outing {
                        id: it.id,
                        role: it.role,
                        today: it.contacts.nth(days_left),
                        mean: it.rate * allowed,
                    };
                    let counts = 1..=outing.today.poisson(outing.mean);
                    plain.extend(counts.map(|count| outing.target(count, &agents, &parameters)));
                }
            }
            contacts.make(&cohorts, allowed, &agents, &parameters);
            plain.sort_unstable();
            contacts.met.sort_unstable();
            assert_eq!(contacts.met, plain);
            assert_eq!(plain.is_empty(), allowed == 0.0);
        }
    }
}
