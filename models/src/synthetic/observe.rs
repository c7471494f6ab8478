//! The counts that an epidemic gives rise to, with their chance variation.

use rand::RngExt;
use rand_distr::{Binomial, Distribution, Poisson};

use super::epidemic::{Truth, after_latency};
use super::risks::{Risks, by_year};
use super::story::{Story, bands};
use super::week::Week;
use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear, OLDEST};
use crate::calendar::{Date, add_days};
use crate::random::Stream;

/// The deaths of one age band on each day.
#[derive(Clone, Debug, PartialEq)]
pub struct BandDeaths {
    pub band: AgeBand,
    pub female: Vec<u64>,
    pub male: Vec<u64>,
}

/// Cases reported on each day.
#[derive(Clone, Debug, PartialEq)]
pub struct BandCases {
    pub band: AgeBand,
    pub daily: Vec<u64>,
}

/// The variants among one week's sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeekSequences {
    pub week: Week,
    pub other: u64,
    pub alpha: u64,
    pub delta: u64,
}

/// A national sample of all ages, tested without error for infection or vaccination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Serosurvey {
    pub first: Date,
    pub last: Date,
    pub tested: u64,
    pub positive: u64,
}

pub(super) fn deaths(
    story: &Story,
    risks: &Risks,
    truth: &Truth,
    random: &mut Stream,
) -> Vec<BandDeaths> {
    const MALE_SHARE: f64 = 0.55;
    let delay = after_latency(2.2, 6.8);
    let expected = ByGroup::from_fn(|group| delay.apply(&truth[group].daily_fatal_infections));
    let fatality = by_year(&risks.fatality);
    let weights = ByYear::from_fn(|age| story.population[age] * fatality[age]);
    let deaths = |band| {
        let expected = in_band(band, &expected, &weights);
        BandDeaths {
            band,
            female: counts(&expected, 1.0 - MALE_SHARE, random),
            male: counts(&expected, MALE_SHARE, random),
        }
    };
    let bands = bands((0..=OLDEST).step_by(5));
    bands.into_iter().map(deaths).collect()
}

pub(super) fn resident_deaths(story: &Story, deaths: &[BandDeaths], random: &mut Stream) -> u64 {
    let old = deaths
        .iter()
        .filter(|deaths| deaths.band.first() >= AgeGroup::Sixties.band().first())
        .flat_map(|deaths| deaths.female.iter().chain(&deaths.male));
    binomial(old.sum(), story.resident_share, random)
}

/// A share of infections is found at the onset of symptoms; it grows as testing does.
pub(super) fn cases(story: &Story, truth: &Truth, random: &mut Stream) -> Vec<BandCases> {
    let incubation = after_latency(4.0, 0.625);
    let found = ByGroup::from_fn(|group| {
        let onsets = incubation.apply(&truth[group].daily_infections);
        let testing = |day| (story.time(day) / 300.0).min(1.0);
        let days = onsets.iter().enumerate();
        days.map(|(day, onsets)| onsets * testing(day)).collect()
    });
    let most_found = random.random_range(0.3..0.55);
    let cases = |band| {
        let expected = in_band(band, &found, &story.population);
        let daily = counts(&expected, most_found, random);
        BandCases { band, daily }
    };
    let bands = bands([0, 15, 25, 50, 65, 80]);
    bands.into_iter().map(cases).collect()
}

pub(super) fn sequences(story: &Story, random: &mut Stream) -> Vec<WeekSequences> {
    const SEQUENCING_STARTS: f64 = 270.0;
    let capacity = random.random_range(150..600);
    let mut weeks = Week::all(story.timeline);
    weeks.retain(|week| story.time(week.last_day) > SEQUENCING_STARTS);
    let sample = |week: Week| {
        let [other, alpha, delta] = story.variant_shares(week.last_day);
        let sequenced = random.random_range(capacity / 2..capacity);
        let delta = binomial(sequenced, delta, random);
        let alpha = binomial(sequenced - delta, alpha / (other + alpha), random);
        WeekSequences {
            week,
            other: sequenced - delta - alpha,
            alpha,
            delta,
        }
    };
    weeks.into_iter().map(sample).collect()
}

pub(super) fn serosurveys(story: &Story, truth: &Truth, random: &mut Stream) -> Vec<Serosurvey> {
    let survey = |time: f64| {
        let day = story.day(time + random.random_range(0.0..30.0));
        let susceptible = truth.iter().map(|(_, group)| group.daily_susceptible[day]);
        let share = 1.0 - susceptible.sum::<f64>() / story.population.sum(AgeBand::ALL);
        let middle = add_days(story.timeline.first(), day as i32);
        let tested = random.random_range(2000..6000);
        Serosurvey {
            first: add_days(middle, -7),
            last: add_days(middle, 7),
            tested,
            positive: binomial(tested, share, random),
        }
    };
    [140.0, 340.0, 500.0].map(survey).into()
}

/// A band's part of the groups' daily series, when `weights` divide each group among its years.
fn in_band(band: AgeBand, series: &ByGroup<Vec<f64>>, weights: &ByYear) -> Vec<f64> {
    let mut sums = vec![0.0; series[AgeGroup::Under40].len()];
    for (group, daily) in series.iter() {
        if let Some(part) = band.overlap(group.band()) {
            let share = weights.sum(part) / weights.sum(group.band());
            for (sum, value) in sums.iter_mut().zip(daily) {
                *sum += share * value;
            }
        }
    }
    sums
}

fn counts(expected: &[f64], share: f64, random: &mut Stream) -> Vec<u64> {
    // `Poisson` refuses a mean of zero.
    let count = |mean: &f64| Poisson::new(mean * share).map_or(0, |law| law.sample(random) as u64);
    expected.iter().map(count).collect()
}

fn binomial(trials: u64, probability: f64, random: &mut Stream) -> u64 {
    Binomial::new(trials, probability.clamp(0.0, 1.0))
        .expect("a share is a number")
        .sample(random)
}
