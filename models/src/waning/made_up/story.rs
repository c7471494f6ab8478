//! The circumstances drawn for one country. Days count from [`FIRST_DAY`](super::FIRST_DAY).

use libm::exp;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::epidemic::Nature;
use crate::age::{AgeGroup, ByGroup};
use crate::calendar::Timeline;
use crate::random::Stream;
use crate::rates::Rates;
use crate::waning::doses::{DailyDoses, DoseKind};
use crate::waning::settings::{LevelSettings, Settings, Uncertain};

pub fn normal(random: &mut Stream) -> f64 {
    random.sample(StandardNormal)
}

/// Draws the truth from the ranges that the analysis assumes by default.
pub fn nature(ihr: &Rates, ifr: &Rates, care_home_share: f64, random: &mut Stream) -> Nature {
    let settings = Settings::default();
    let (ihr, ifr) = (ihr.draw(1, random), ifr.draw(1, random));
    let outside_homes = 1.0 - care_home_share + care_home_share / settings.care_home_frailty;
    let mut draw = |range: Uncertain| range.quantile(random.random());
    Nature {
        ihr: ByGroup::from_fn(|group| ihr[group][0]),
        ifr: ByGroup::from_fn(|group| {
            ifr[group][0]
                / if group.has_care_homes() {
                    outside_homes
                } else {
                    1.0
                }
        }),
        omicron_admission: draw(settings.omicron_admission),
        omicron_death: draw(settings.omicron_death),
        reinfection_severity: draw(settings.reinfection_severity),
        earlier_cross_protection: settings.earlier_cross_protection,
        omicron_cross_protection: draw(settings.omicron_cross_protection),
        earlier_half_life: settings.earlier_half_life,
        omicron_half_life: draw(settings.omicron_half_life),
    }
}

/// Omicron takes over around the end of 2021, with odds that double every three days.
pub fn omicron(days: usize, random: &mut Stream) -> Vec<f64> {
    let half_way = random.random_range(715.0..735.0);
    let share = |day| 1.0 / (1.0 + exp(-0.23 * (day as f64 - half_way)));
    (0..days).map(share).collect()
}

/// Returns the force of infection: four small waves, and then Omicron's larger ones.
pub fn force(days: usize, random: &mut Stream) -> Vec<f64> {
    let mut force: Vec<f64> = (0..days)
        .map(|day| if day < 720 { 3e-5 } else { 3e-4 })
        .collect();
    let mut add_wave = |peak: f64, total: f64, random: &mut Stream| {
        let peak = peak + random.random_range(-12.0..12.0);
        let width = random.random_range(14.0..22.0);
        let height = total * random.random_range(0.6..1.4) / (4.0 * width);
        for (day, force) in force.iter_mut().enumerate() {
            *force += height / libm::cosh((day as f64 - peak) / (2.0 * width) * 1.5).powi(2) * 1.5;
        }
    };
    for (peak, total) in [
        (95.0, 0.04),
        (310.0, 0.06),
        (440.0, 0.05),
        (650.0, 0.15),
        (765.0, 0.5),
    ] {
        add_wave(peak, total, random);
    }
    let mut peak = 900.0;
    while peak < days as f64 + 100.0 {
        add_wave(peak, 0.3, random);
        peak += random.random_range(130.0..260.0);
    }
    for (day, force) in force.iter_mut().enumerate() {
        *force /= 1.0 + exp(-0.15 * (day as f64 - 60.0));
    }
    force
}

/// Returns a daily random walk of a log level.
pub fn walk(days: usize, random: &mut Stream) -> Vec<f64> {
    let (daily_sd, mut drift) = (
        LevelSettings::default().yearly_drift_sd / 365.25f64.sqrt(),
        0.0,
    );
    Vec::from_iter((0..days).map(|_| {
        drift += daily_sd * normal(random);
        drift
    }))
}

/// Returns each day's true admissions or deaths for each one counted. Its drift is a daily walk.
pub fn level(omicron: &[f64], random: &mut Stream) -> Vec<f64> {
    let settings = LevelSettings::default();
    let before_omicron = settings.sd * normal(random);
    let with_omicron = settings.omicron_sd * normal(random);
    let walk = walk(omicron.len(), random);
    let earlier = &walk[..omicron.partition_point(|&share| share < 0.5)];
    let centre = earlier.iter().sum::<f64>() / earlier.len() as f64;
    let on_day = |(share, drift)| exp(before_omicron + share * with_omicron + drift - centre);
    omicron.iter().copied().zip(walk).map(on_day).collect()
}

/// Vaccinates the oldest first, boosts everyone once, and boosts those from 60 on each autumn.
pub fn doses(timeline: Timeline, random: &mut Stream) -> DailyDoses {
    const WEEKS: usize = 10;
    let mut doses = DailyDoses::none(timeline);
    let keenness = random.random_range(0.75..1.0);
    for group in AgeGroup::ALL {
        let mut give = |kind, first_week: usize, share: f64| {
            let days = doses.per_person[group][kind]
                .iter_mut()
                .skip(7 * first_week);
            days.take(7 * WEEKS)
                .for_each(|day| *day = share / (7 * WEEKS) as f64);
        };
        let wait = 5 - group as usize;
        let coverage = keenness * (0.95 - 0.05 * wait as f64);
        give(DoseKind::FirstA, 52 + 4 * wait, 0.25 * coverage);
        give(DoseKind::FirstB, 52 + 4 * wait, 0.75 * coverage);
        give(DoseKind::SecondA, 58 + 4 * wait, 0.24 * coverage);
        give(DoseKind::SecondB, 58 + 4 * wait, 0.72 * coverage);
        give(DoseKind::Booster, 91 + 2 * wait, 0.8 * coverage);
        if group >= AgeGroup::Sixties {
            for week in (141..timeline.days().div_ceil(7)).step_by(52) {
                give(
                    DoseKind::LaterBooster,
                    week,
                    random.random_range(0.3..0.7) * coverage,
                );
            }
        }
    }
    doses
}
