//! How far borrowed ages may be out, measured on the countries whose true ages are known.

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::borrow::borrow;
use super::ledger::{ADULTS, Ledger, Slot};
use super::uptake::{RollOut, Uptake};
use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear};
use crate::random::Stream;
use crate::vaccine::Dose;

/// A country that lends its ages.
pub(super) struct Donor<'a> {
    ledger: &'a Ledger,
    population: &'a ByYear,
    pub roll_out: RollOut,
}

impl<'a> Donor<'a> {
    pub fn new(ledger: &'a Ledger, population: &'a ByYear) -> Self {
        Self {
            ledger,
            population,
            roll_out: RollOut::of(ledger, population),
        }
    }

    /// The first doses per person at all ages.
    pub fn coverage(&self) -> f64 {
        let doses = self.first_doses(self.ledger);
        doses.0.iter().sum::<f64>() / self.population.sum(AgeBand::ALL)
    }

    fn first_doses(&self, ledger: &Ledger) -> ByGroup<f64> {
        let mut doses = ByGroup::<f64>::default();
        for row in ledger.reported(true) {
            for (group, share) in self.population.split(row.band).iter() {
                doses[group] += share * row.first_doses;
            }
        }
        doses
    }

    /// The true coverage less the one that the donor would get by borrowing from the `others`.
    fn error(&self, others: &Uptake) -> Option<ByGroup<f64>> {
        let mut borrowed = self.without_adults_ages();
        borrow(&mut borrowed, self.population, others, &mut Vec::new()).ok()?;
        let people = self.population.group_sums();
        let [own, borrowed] = [self.ledger, &borrowed].map(|ledger| self.first_doses(ledger));
        let coverage = |doses: &ByGroup<f64>, group| (doses[group] / people[group]).min(1.0);
        let error = ByGroup::from_fn(|group| coverage(&own, group) - coverage(&borrowed, group));
        error.0.iter().all(|it| it.is_finite()).then_some(error)
    }

    /// The first doses, all of one type, with those of the adults in one band.
    fn without_adults_ages(&self) -> Ledger {
        let mut merged = Ledger(Default::default());
        for (&slot, counts) in &self.ledger.0 {
            let band = slot
                .band
                .map(|band| band.overlap(ADULTS).map_or(band, |_| ADULTS));
            let sum = merged.0.entry(Slot { band, ..slot }).or_default();
            sum.typed.a1 += counts.total(Dose::First);
        }
        merged
    }
}

/// The error in each age group's coverage that each donor would have, if it had to borrow its ages
/// from the other donors. There are none for a country whose doses have ages of their own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BorrowingErrors(pub(super) Vec<ByGroup<f64>>);

impl BorrowingErrors {
    pub(super) fn among(donors: &[Donor<'_>]) -> Self {
        let errors = donors.iter().enumerate().filter_map(|(index, donor)| {
            let others = donors[..index].iter().chain(&donors[index + 1..]);
            donor.error(&Uptake::of(others.map(|other| &other.roll_out)))
        });
        Self(errors.collect())
    }

    /// Draws the true coverage of a country for which borrowing gave this `coverage`.
    ///
    /// Its error is one more of the kind that the donors have. With a mean of 0 that is a
    /// multivariate t, which keeps their correlation between ages and is the wider the fewer they
    /// are. Without any errors, every draw is `coverage` and the `stream` is left as it is.
    pub fn draw(
        &self,
        coverage: ByGroup<f64>,
        count: usize,
        stream: &mut Stream,
    ) -> ByGroup<Vec<f64>> {
        let mut normal = || stream.sample::<f64, _>(StandardNormal);
        let mut draws = ByGroup::<Vec<f64>>::default();
        for _ in 0..count {
            let chi_squared: f64 = self.0.iter().map(|_| normal().powi(2)).sum();
            let mut drawn = coverage;
            for error in &self.0 {
                let weight = normal() / chi_squared.sqrt();
                for group in AgeGroup::ALL {
                    drawn[group] += weight * error[group];
                }
            }
            for group in AgeGroup::ALL {
                draws[group].push(drawn[group].clamp(0.0, 1.0));
            }
        }
        draws
    }
}
