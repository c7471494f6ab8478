//! Vaccination, oldest first.

use rand::RngExt;

use super::story::{Story, bands};
use super::week::Week;
use crate::age::{AgeBand, AgeGroup};
use crate::random::Stream;
use crate::vaccine::{ByDose, Dose, VaccineType};

/// Doses given to one band in one week, evenly over its days and in proportion to its people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandDoses {
    pub week: Week,
    pub band: AgeBand,
    pub doses: ByDose<u64>,
}

/// Makes up a country's weekly doses, sorted by band and then by week.
pub(super) fn doses(story: &Story, random: &mut Stream) -> Vec<BandDoses> {
    // The wait for a band's turn, the time its turn takes, and its uptake beside the oldest's.
    const TURNS: [(f64, f64, f64); 7] = [
        (170.0, 130.0, 0.22),
        (130.0, 140.0, 0.74),
        (95.0, 160.0, 0.8),
        (70.0, 130.0, 0.88),
        (50.0, 120.0, 0.95),
        (25.0, 120.0, 1.0),
        (0.0, 110.0, 0.98),
    ];
    const RETURN_FOR_SECOND: f64 = 0.95;
    let start = random.random_range(355.0..375.0);
    let uptake = random.random_range(0.6..0.96);
    let type_a = random.random_range(0.1..0.35);
    let mut weeks = Week::all(story.timeline);
    weeks.retain(|week| story.time(week.last_day) > start);

    let mut rows = Vec::new();
    let bands = bands([0, 18, 25, 50, 60, 70, 80]);
    for (band, (wait, length, willing)) in bands.into_iter().zip(TURNS) {
        let takers = story.population.sum(band) * uptake * willing;
        let type_a = if band.first() < 18 { 0.0 } else { type_a };
        let given_by = |day: usize, vaccine, dose| {
            let (share, interval) = match vaccine {
                VaccineType::A => (type_a, 70),
                VaccineType::B => (1.0 - type_a, 28),
            };
            let (day, share) = match dose {
                Dose::First => (day, share),
                Dose::Second => (day.saturating_sub(interval), share * RETURN_FOR_SECOND),
            };
            let progress = ((story.time(day) - start - wait) / length).clamp(0.0, 1.0);
            (takers * share * progress * progress * (3.0 - 2.0 * progress)) as u64
        };
        rows.extend(weeks.iter().map(|&week| BandDoses {
            week,
            band,
            doses: ByDose::from_fn(|vaccine, dose| {
                let before = given_by(week.last_day.saturating_sub(7), vaccine, dose);
                given_by(week.last_day, vaccine, dose).saturating_sub(before)
            }),
        }));
    }
    rows
}

/// The doses that take effect in `group` on each day.
pub(super) fn taking_effect(
    story: &Story,
    rows: &[BandDoses],
    group: AgeGroup,
) -> Vec<ByDose<f64>> {
    let mut daily = vec![ByDose::<f64>::default(); story.timeline.days()];
    for row in rows {
        let Some(part) = row.band.overlap(group.band()) else {
            continue;
        };
        let share = story.population.sum(part) / story.population.sum(row.band);
        for ((vaccine, dose), &count) in row.doses.iter() {
            let lag = match dose {
                Dose::First => 28,
                Dose::Second => 14,
            };
            for day in daily.iter_mut().skip(row.week.days().start() + lag).take(7) {
                day[(vaccine, dose)] += count as f64 * share / 7.0;
            }
        }
    }
    daily
}
