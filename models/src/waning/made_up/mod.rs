//! Made-up countries with boosters, waning and Omicron, whose truth is known.
//!
//! Their reporting, severity and waning are drawn from the ranges that the analysis assumes, so its
//! 95% intervals should hold the truth 95% of the time. The tests, benchmarks and demo use them.

mod analysis;
mod epidemic;
mod story;

use rand::{RngExt, SeedableRng};

use super::doses::DailyDoses;
use super::evidence::{ReportedCases, Survey, Surveyed};
use super::signal::{
    INFECTION_TO_ADMISSION, INFECTION_TO_WASTEWATER, SignalKind, delay_to_admission,
};
use super::vaccines::{Vaccination, VaccineSettings, vaccinate};
use crate::age::{AgeBand, ByGroup, ByYear};
use crate::calendar::{Date, Timeline, add_days};
use crate::delay::Delay;
use crate::random::Stream;
use crate::rates::Rates;
use crate::spline::made_up::count;
use crate::synthetic::{Risk, Risks, after_latency, pyramid};
pub use analysis::{Counted, Prepared};
pub use epidemic::{Nature, TrueDay};

/// Every made-up timeline starts on this Monday.
pub const FIRST_DAY: Date = Date::constant(2020, 1, 6);

/// Surveys of those ever infected are taken on these days, in 2020, 2021 and 2022.
const SURVEY_DAYS: [usize; 3] = [342, 671, 811];

/// Each survey tests this many people.
pub const SURVEY_SIZE: f64 = 4000.0;

/// One invented country.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct World {
    pub timeline: Timeline,
    pub people: ByYear,
    pub risks: Risks,
    pub care_home_share: f64,
    pub doses: DailyDoses,
    pub vaccination: Vaccination,
    /// This and the next are the counts of each week, from Monday to Sunday.
    pub admissions: Vec<f64>,
    pub deaths: Vec<f64>,
    pub cases: ReportedCases,
    pub surveys: Vec<Survey>,
    pub nature: Nature,
    pub truth: ByGroup<Vec<TrueDay>>,
}

/// Returns the time from infection to a signal's count, as the analysis assumes it by default.
pub fn delay(kind: SignalKind) -> Delay {
    let time = match kind {
        SignalKind::Deaths => return after_latency(2.2, 6.8),
        SignalKind::Wastewater => INFECTION_TO_WASTEWATER,
        _ => INFECTION_TO_ADMISSION,
    };
    delay_to_admission("delay", time).expect("the default delay is valid")
}

fn rates(table: &[Risk]) -> Rates {
    let bands: Vec<_> = table
        .iter()
        .map(|risk| (risk.band, risk.value, risk.lower))
        .collect();
    Rates::from_bands(&bands).expect("the invented risks cover all ages")
}

impl World {
    /// Makes up the country `index` of the world `seed`, over at least one week.
    pub fn generate(seed: u64, index: usize, weeks: usize) -> Self {
        let random = &mut Stream::seed_from_u64(seed);
        (0..index).for_each(|_| random.jump());
        let days = 7 * weeks.max(1);
        let timeline = Timeline::new(FIRST_DAY, add_days(FIRST_DAY, days as i32 - 1))
            .expect("the dates are in order");
        let people = pyramid(random.random_range(5e6..40e6), random);
        let risks = Risks::invented();
        let care_home_share = (100.0 * random.random_range(0.2..0.4f64)).round() / 100.0;
        let (ihr, ifr) = (rates(&risks.hospitalisation), rates(&risks.fatality));
        let nature = story::nature(&ihr, &ifr, care_home_share, random);
        let omicron = story::omicron(days, random);
        let doses = story::doses(timeline, random);
        let vaccination = vaccinate(&doses, &omicron, &VaccineSettings::default())
            .expect("the invented doses are valid");
        let truth = nature.run(
            &people.group_sums(),
            &vaccination,
            &story::force(days, random),
        );
        let mut world = Self {
            timeline,
            people,
            risks,
            care_home_share,
            doses,
            vaccination,
            admissions: Vec::new(),
            deaths: Vec::new(),
            cases: ReportedCases::new(timeline, Vec::new()),
            surveys: Vec::new(),
            nature,
            truth,
        };
        world.observe(&story::level(&omicron, random), random);
        world
    }

    /// Returns each day's sum of a true count over all ages.
    pub fn total(&self, count: impl Fn(&TrueDay) -> f64) -> Vec<f64> {
        let on_day = |day: usize| self.truth.0.iter().map(|days| count(&days[day])).sum();
        (0..self.timeline.days()).map(on_day).collect()
    }

    /// Returns one day's mean of a true share over all ages.
    pub fn mean(&self, day: usize, share: impl Fn(&TrueDay) -> f64) -> f64 {
        let weights = self.people.split(AgeBand::ALL);
        weights
            .iter()
            .map(|(group, weight)| weight * share(&self.truth[group][day]))
            .sum()
    }

    /// Returns each week's total of a signal. One without a unit is measured anew on each call, with
    /// an error of a fifth, and drifts against the truth as a level does.
    pub fn weekly(&self, kind: SignalKind, random: &mut Stream) -> Vec<f64> {
        let truth = match kind {
            SignalKind::Admissions => return self.admissions.clone(),
            SignalKind::Deaths => return self.deaths.clone(),
            SignalKind::AdmissionIndex => self.total(|day| day.admissions),
            SignalKind::Wastewater => self.total(|day| day.infections),
        };
        let drifted = truth.iter().zip(story::walk(truth.len(), random));
        let daily = Vec::from_iter(drifted.map(|(truth, drift)| truth * libm::exp(drift)));
        let measure =
            |week: &[f64]| week.iter().sum::<f64>() * libm::exp(0.2 * story::normal(random));
        delay(kind).apply(&daily).chunks(7).map(measure).collect()
    }

    fn observe(&mut self, level: &[f64], random: &mut Stream) {
        let mut weekly = |kind, outcomes: Vec<f64>| -> Vec<f64> {
            let counted: Vec<f64> = outcomes
                .iter()
                .zip(level)
                .map(|(n, level)| n / level)
                .collect();
            let daily = delay(kind).apply(&counted);
            daily
                .chunks(7)
                .map(|week| count(week.iter().sum(), 200.0, random))
                .collect()
        };
        self.admissions = weekly(SignalKind::Admissions, self.total(|day| day.admissions));
        self.deaths = weekly(SignalKind::Deaths, self.total(|day| day.deaths));
        let confirmed = libm::exp(random.random_range(-2.5..-0.1));
        let infections = self.total(|day| day.infections);
        self.cases.daily = infections.iter().map(|n| (confirmed * n).round()).collect();
        let days = SURVEY_DAYS
            .into_iter()
            .filter(|&day| day < self.timeline.days());
        let shared_error = super::Settings::default().study_sd * story::normal(random);
        self.surveys = days
            .map(|day| self.survey(day, shared_error, random))
            .collect();
    }

    /// The surveys are rounds of one study, and so share a part of their error.
    fn survey(&self, day: usize, shared_error: f64, random: &mut Stream) -> Survey {
        let truth = self.mean(day, |day| day.ever_infected);
        let sampling = 1.0 / (SURVEY_SIZE * truth * (1.0 - truth)).sqrt();
        let sd = libm::hypot(sampling, super::Settings::default().survey_sd);
        let odds = truth / (1.0 - truth) * libm::exp(shared_error + sd * story::normal(random));
        let (date, share) = (add_days(FIRST_DAY, day as i32), odds / (1.0 + odds));
        let label = format!("Made-up survey of {}", date.year());
        Survey {
            standard_error: (share * (1.0 - share) / SURVEY_SIZE).sqrt(),
            ..Survey::new(label, AgeBand::ALL, Surveyed::EverInfected(date), share)
        }
    }
}
