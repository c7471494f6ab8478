//! Shares out the doses that no age band holds: those of unknown age, and those that only the
//! all-age rows count.

use std::collections::BTreeMap;

use super::inputs::Peculiarities;
use super::ledger::{Counts, Ledger, Slot};
use crate::age::{AgeBand, ByYear, OLDEST};
use crate::audit::{Audit, NEGLIGIBLE_SHARE};
use crate::calendar::{Date, days_between};
use crate::repair::{Repair, RepairKind};
use crate::vaccine::Dose;

/// Unless a country's `uptake` says otherwise, nobody under this age is taken to be vaccinated.
const YOUNGEST_VACCINATED: u8 = 12;

/// Rows by age that hold less than this share of a period's doses say nothing of the rest.
const TELLING_SHARE: f64 = 0.5;

/// An amount for each band.
type ByBand = BTreeMap<AgeBand, f64>;

/// Gives doses of `unknown` age the ages of the same dose in the same period, or else of all.
pub(super) fn share_unknown(ledger: &mut Ledger, unknown: &Ledger, audit: &mut Audit) {
    let Some(((first, last), whole)) = unknown.span().zip(ledger.span()) else {
        return;
    };
    let both = |counts: &Counts| Dose::ALL.map(|dose| counts.total(dose)).iter().sum::<f64>();
    let doses: f64 = unknown.0.values().map(both).sum();
    let aged = ledger.0.iter().filter(|(slot, _)| slot.band.is_some());
    let all = doses + aged.map(|(_, counts)| both(counts)).sum::<f64>();
    if doses <= NEGLIGIBLE_SHARE * all {
        let detail = "doses of unknown age, too few to share out";
        let repair = Repair::new(RepairKind::Excluded, first, last, detail).of(doses);
        return audit.repairs.extend((doses != 0.0).then_some(repair));
    }
    let reported = ledger.clone();
    let overall = Dose::ALL.map(|dose| given(&reported, whole, dose));
    for (&slot, counts) in &unknown.0 {
        for dose in Dose::ALL {
            let own = given(&reported, (slot.first_day, slot.last_day), dose);
            let mixes = [&own, &overall[dose as usize], &overall[0]];
            if let Some(shares) = mixes.into_iter().find_map(shares) {
                place(ledger, slot, &shares, counts, dose);
            }
        }
    }
    let detail = "doses of unknown age shared out like the others of their period";
    audit
        .repairs
        .push(Repair::new(RepairKind::AgesImputed, first, last, detail).of(doses));
    audit.unknown_ages("doses", doses, all);
}

/// One period's all-age row beside its rows by age. The arrays go by first and second dose.
struct Period {
    slot: Slot,
    total: [f64; 2],
    by_age: [ByBand; 2],
}

impl Period {
    /// The doses that the all-age row has beyond the rows by age.
    fn excess(&self, dose: Dose) -> f64 {
        self.total[dose as usize] - self.by_age[dose as usize].values().sum::<f64>()
    }

    fn has_telling_ages(&self) -> bool {
        let by_age: f64 = self.by_age.iter().flat_map(ByBand::values).sum();
        by_age >= TELLING_SHARE * (self.total[0] + self.total[1])
    }

    /// Adds `doses` of an unknown product to the bands, or takes them away if they are negative.
    fn adjust(&self, ledger: &mut Ledger, dose: Dose, doses: f64) {
        // Second doses beyond the all-age row are single-dose courses that were counted as
        // complete, so they have the ages of the first doses.
        let like = if doses < 0.0 { Dose::First } else { dose };
        let mixes = [like as usize, 1 - like as usize].map(|index| &self.by_age[index]);
        if let Some(shares) = mixes.into_iter().find_map(shares) {
            place(ledger, self.slot, &shares, &of_unknown_product(doses), dose);
        }
    }
}

/// Brings the rows by age to the all-age rows, if those count more first doses.
///
/// Ages without a band, such as children's, get as many as the uptake of the others suggests. The
/// rest take the ages of their period.
pub(super) fn reconcile(
    ledger: &mut Ledger,
    peculiarities: &Peculiarities,
    population: &ByYear,
    audit: &mut Audit,
) {
    let mut periods = periods(ledger, peculiarities.backlog_until);
    let total = [0, 1].map(|dose| periods.iter().map(|it| it.total[dose]).sum::<f64>());
    let excess = |periods: &[Period]| periods.iter().map(|it| it.excess(Dose::First)).sum::<f64>();
    let Some((first, last)) = ledger.span().filter(|_| excess(&periods) > 0.0) else {
        return;
    };
    let repair = |kind, detail: &str, doses| Repair::new(kind, first, last, detail).of(doses);
    let all_lacking = excess(&periods);
    periods.retain(Period::has_telling_ages);
    let lacking = excess(&periods);
    let is_shared = lacking > NEGLIGIBLE_SHARE * total[0];
    let lost = if is_shared {
        all_lacking - lacking
    } else {
        all_lacking
    };
    if lost >= 1.0 {
        let detail = "first doses that only the all-age rows have";
        audit
            .repairs
            .push(repair(RepairKind::Excluded, detail, lost));
        let text = format!(
            "the rows by age hold only {:.0}% of the first doses in the all-age rows, and the \
             rest are not counted",
            100.0 * (1.0 - lost / total[0])
        );
        audit.lost(lost / total[0], text);
    }
    if !is_shared {
        return;
    }

    let unlisted = unlisted_ages(ledger, &peculiarities.uptake, population);
    let to_unlisted = (total[0] * unlisted.values().sum::<f64>()).min(lacking);
    let mut second_doses = 0.0;
    for period in &periods {
        let first_doses = period.excess(Dose::First) * to_unlisted / lacking;
        let theirs = [first_doses, first_doses * total[1] / total[0]];
        for dose in Dose::ALL {
            let theirs = theirs[dose as usize];
            if let Some(shares) = shares(&unlisted) {
                place(
                    ledger,
                    period.slot,
                    &shares,
                    &of_unknown_product(theirs),
                    dose,
                );
            }
            period.adjust(ledger, dose, period.excess(dose) - theirs);
        }
        second_doses += period.excess(Dose::Second);
    }
    let detail = format!(
        "first doses that only the all-age rows have: {to_unlisted:.0} go to ages without a band, \
         and the rest are shared out like the others of their period"
    );
    audit
        .repairs
        .push(repair(RepairKind::AgesImputed, &detail, lacking));
    let detail = "second doses by age brought to the number in the all-age rows";
    audit
        .repairs
        .push(repair(RepairKind::Corrected, detail, second_doses));
    audit.unknown_ages("first doses", lacking, total[0]);
}

/// The periods of the all-age rows. Those of a backlog have no rows by age of their own.
fn periods(ledger: &Ledger, backlog_until: Option<Date>) -> Vec<Period> {
    let totals = ledger.0.iter().filter(|(slot, _)| {
        slot.band.is_none() && backlog_until.is_none_or(|until| slot.first_day > until)
    });
    let periods = totals.map(|(&slot, counts)| Period {
        slot,
        total: Dose::ALL.map(|dose| counts.total(dose)),
        by_age: Dose::ALL.map(|dose| given(ledger, (slot.first_day, slot.last_day), dose)),
    });
    periods.collect()
}

/// The runs of ages that no row has, each with the share of all doses that is expected there.
fn unlisted_ages(ledger: &Ledger, uptake: &[(AgeBand, f64)], population: &ByYear) -> ByBand {
    let expected = ByYear::from_fn(|age| {
        let stated = uptake.iter().find(|(band, _)| band.years().contains(&age));
        let unstated = f64::from(uptake.is_empty() && age >= YOUNGEST_VACCINATED);
        population[age] * stated.map_or(unstated, |&(_, uptake)| uptake)
    });
    let mut bands = Vec::from_iter(ledger.0.keys().filter_map(|slot| slot.band));
    bands.sort();
    bands.dedup();
    let is_listed = |age: &u8| bands.iter().any(|band| band.years().contains(age));
    let ages = Vec::from_iter((0..=OLDEST).filter(|age| expected[*age] > 0.0 && !is_listed(age)));
    let runs = ages.chunk_by(|age, next| age + 1 == *next);
    runs.map(|run| AgeBand::new(run[0], run[run.len() - 1]))
        .map(|band| (band, expected.sum(band) / expected.sum(AgeBand::ALL)))
        .collect()
}

/// Each band's doses within these days. A row that reaches beyond them counts in part.
fn given(ledger: &Ledger, (first, last): (Date, Date), dose: Dose) -> ByBand {
    let mut doses = ByBand::new();
    for (slot, counts) in ledger
        .0
        .iter()
        .take_while(|(slot, _)| slot.first_day <= last)
    {
        if let Some(band) = slot.band.filter(|_| slot.last_day >= first) {
            let within = days_between(slot.first_day.max(first), slot.last_day.min(last)) + 1;
            let days = days_between(slot.first_day, slot.last_day).max(0) + 1;
            *doses.entry(band).or_default() +=
                counts.total(dose) * (f64::from(within) / f64::from(days));
        }
    }
    doses
}

/// The positive amounts as shares of their sum, if there are any.
fn shares(amounts: &ByBand) -> Option<ByBand> {
    let positive = amounts.iter().filter(|&(_, &amount)| amount > 0.0);
    let sum: f64 = positive.clone().map(|(_, amount)| amount).sum();
    (sum > 0.0).then(|| {
        positive
            .map(|(&band, amount)| (band, amount / sum))
            .collect()
    })
}

fn of_unknown_product(doses: f64) -> Counts {
    Counts {
        unknown: [doses; 2],
        ..Counts::default()
    }
}

/// Adds the `counts` of one dose to the bands, in the period of `slot`.
fn place(ledger: &mut Ledger, slot: Slot, shares: &ByBand, counts: &Counts, dose: Dose) {
    for (&band, &share) in shares {
        let band = Some(band);
        let part = ledger.0.entry(Slot { band, ..slot }).or_default();
        part.add(counts, dose, share);
    }
}
