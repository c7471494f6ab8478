//! Most tests give the simulation a made-up country's exact signal, with nothing left uncertain.

mod burden;
mod calibration;
mod equations;
mod joining;
mod level;

use super::made_up::World;
use super::simulation::simulate_with;
use super::*;
use crate::age::ByGroup;
use crate::calendar::{Date, Timeline, add_days};
use crate::delay::Delay;
use crate::error::ModelError;

/// A signal without noise or delay.
#[derive(Clone)]
struct Exact {
    kind: SignalKind,
    covered: CoveredDays,
    daily: Vec<f64>,
}

/// A made-up country, with settings that hold its truth.
struct Case {
    world: World,
    settings: Settings,
    signals: Vec<Exact>,
    unfitted_surveys: Vec<Survey>,
    draws: usize,
    arch: pulp::Arch,
}

fn date(day: usize) -> Date {
    add_days(made_up::FIRST_DAY, day as i32)
}

fn days(first: usize, last: usize) -> Timeline {
    Timeline::new(date(first), date(last)).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let allowed = tolerance * expected.abs() + 1e-12;
    assert!(
        (found - expected).abs() <= allowed,
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_same_growth(found: &Simulation, expected: &Simulation, days: std::ops::Range<usize>) {
    for day in days {
        let [found, expected] = [found, expected].map(|it| it.daily.trend[day].unwrap().growth);
        assert!((found.median - expected.median).abs() < 0.004, "day {day}");
    }
}

impl Case {
    fn new(seed: u64, weeks: usize) -> Self {
        let mut world = World::generate(seed, 0, weeks);
        world.surveys.clear();
        world.cases.daily.fill(0.0);
        let nature = &world.nature;
        let settings = Settings {
            omicron_admission: Uncertain::exactly(nature.omicron_admission),
            omicron_death: Uncertain::exactly(nature.omicron_death),
            reinfection_severity: Uncertain::exactly(nature.reinfection_severity),
            omicron_cross_protection: Uncertain::exactly(nature.omicron_cross_protection),
            omicron_half_life: Uncertain::exactly(nature.omicron_half_life),
            level: LevelSettings {
                median: 1.0,
                sd: 0.0,
                omicron_sd: 0.0,
                yearly_drift_sd: 0.0,
            },
            ..Settings::default()
        };
        let mut case = Self {
            world,
            settings,
            signals: Vec::new(),
            unfitted_surveys: Vec::new(),
            draws: 3,
            arch: pulp::Arch::new(),
        };
        case.signals.push(case.signal(SignalKind::Admissions));
        case
    }

    fn signal(&self, kind: SignalKind) -> Exact {
        Exact {
            kind,
            covered: CoveredDays::new([self.world.timeline]),
            daily: self.world.total(|day| match kind {
                SignalKind::Admissions | SignalKind::AdmissionIndex => day.admissions,
                SignalKind::Deaths => day.deaths,
                SignalKind::Wastewater => day.infections,
            }),
        }
    }

    fn last(&self) -> usize {
        self.world.timeline.days() - 1
    }

    fn try_run(&self) -> Result<Simulation, ModelError> {
        let world = &self.world;
        let incidences: Vec<_> = (self.signals.iter())
            .map(|signal| |day: usize, draws: &mut [f64]| draws.fill(signal.daily[day]))
            .collect();
        let signals: Vec<_> = (self.signals.iter().zip(&incidences))
            .map(|(signal, incidence)| Signal::new(signal.kind, &signal.covered, 0.0, incidence))
            .collect();
        let in_homes = world.care_home_share;
        let outside_homes = |group: crate::age::AgeGroup| {
            if group.has_care_homes() {
                1.0 - in_homes + in_homes / 3.8
            } else {
                1.0
            }
        };
        let country = Country {
            people: &world.people,
            vaccination: &world.vaccination,
            signals: &signals,
            ihr: &ByGroup::from_fn(|group| vec![world.nature.ihr[group]; self.draws]),
            ifr: &ByGroup::from_fn(|group| {
                vec![world.nature.ifr[group] * outside_homes(group); self.draws]
            }),
            generation_time: &Delay::new(vec![0.0, 0.0, 0.0, 0.0, 0.0, 1.0]).unwrap(),
            care_home_share: in_homes,
            surveys: &world.surveys,
            unfitted_surveys: &self.unfitted_surveys,
            cases: Some(&world.cases),
        };
        simulate_with(self.arch, &country, &self.settings, [5; 32])
    }

    fn run(&self) -> Simulation {
        self.try_run().unwrap()
    }
}
