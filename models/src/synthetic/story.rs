//! The circumstances drawn for one country: its people, waves and variants.

use libm::exp;
use rand::RngExt;

use crate::age::{AgeBand, ByGroup, ByYear};
use crate::calendar::Timeline;
use crate::random::Stream;

/// Times in a story are days of a timeline this long, and are stretched to the actual one.
const STORY_DAYS: f64 = 689.0;

pub(super) struct Story {
    pub timeline: Timeline,
    pub population: ByYear,
    /// The care-home residents' share of deaths from 60 on.
    pub resident_share: f64,
    /// Multiplies the force of infection.
    pub exposure: ByGroup<f64>,
    waves: Vec<Wave>,
    alpha_overtakes: f64,
    delta_overtakes: f64,
}

/// A bell-shaped force of infection.
struct Wave {
    peak: f64,
    width: f64,
    area: f64,
}

impl Story {
    pub fn draw(index: usize, timeline: Timeline, random: &mut Stream) -> Self {
        const MILLIONS: [f64; 4] = [24.0, 10.0, 52.0, 6.0];
        let people = MILLIONS[index % MILLIONS.len()] * random.random_range(0.85e6..1.15e6);
        let mut wave = |peak, width, area| Wave {
            peak: random.random_range(peak),
            width: random.random_range(width),
            area: random.random_range(area),
        };
        let mut waves = vec![
            wave(85.0..105.0, 16.0..22.0, 0.015..0.05),
            wave(300.0..335.0, 24.0..34.0, 0.05..0.11),
            wave(625.0..690.0, 30.0..42.0, 0.06..0.14),
            wave(425.0..460.0, 22.0..30.0, 0.03..0.08),
        ];
        if random.random_bool(0.25) {
            waves.pop();
        }
        Self {
            timeline,
            population: pyramid(people, random),
            resident_share: random.random_range(0.25..0.45),
            exposure: ByGroup(
                [1.25, 1.1, 1.0, 0.8, 0.65, 0.7].map(|mean| mean * random.random_range(0.9..1.1)),
            ),
            waves,
            alpha_overtakes: random.random_range(385.0..420.0),
            delta_overtakes: random.random_range(525.0..555.0),
        }
    }

    /// The story's time on a day of the timeline.
    pub fn time(&self, day: usize) -> f64 {
        day as f64 * self.pace()
    }

    /// The day of the timeline at a time before the story's end.
    pub fn day(&self, time: f64) -> usize {
        (time / self.pace()) as usize
    }

    fn pace(&self) -> f64 {
        STORY_DAYS / self.timeline.days() as f64
    }

    /// The daily hazard of infection for someone unprotected, before `exposure`.
    pub fn force_of_infection(&self, day: usize) -> f64 {
        let time = self.time(day);
        let between_waves = 4e-5 * logistic((time - self.waves[0].peak) / 8.0);
        let in_waves = self.waves.iter().map(|wave| {
            let z = (time - wave.peak) / wave.width;
            wave.area * exp(-z * z / 2.0) / (wave.width * std::f64::consts::TAU.sqrt())
        });
        (between_waves + in_waves.sum::<f64>()) * self.pace()
    }

    /// The shares of Other, Alpha and Delta.
    pub fn variant_shares(&self, day: usize) -> [f64; 3] {
        let time = self.time(day);
        let alpha = exp(0.06 * (time - self.alpha_overtakes));
        let delta = alpha * exp(0.09 * (time - self.delta_overtakes));
        [1.0, alpha, delta].map(|odds| odds / (1.0 + alpha + delta))
    }
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + exp(-x))
}

/// Makes up a population by age, as the survivors of births that have a trend and one boom.
pub(crate) fn pyramid(people: f64, random: &mut Stream) -> ByYear {
    let median_lifespan = random.random_range(77.0..84.0);
    let growth = random.random_range(-0.004..0.008);
    let boom = random.random_range(30.0..58.0);
    let weights = ByYear::from_fn(|age| {
        let age = f64::from(age);
        let births = exp(-growth * age) * (1.0 + 0.3 * exp(-(age - boom) * (age - boom) / 250.0));
        births * exp(-std::f64::consts::LN_2 * exp(0.105 * (age - median_lifespan)))
    });
    let scale = people / weights.sum(AgeBand::ALL);
    ByYear::from_fn(|age| (weights[age] * scale).round())
}

/// Bands that start at these ages; the last is open.
pub(super) fn bands(firsts: impl IntoIterator<Item = u8>) -> Vec<AgeBand> {
    let firsts: Vec<u8> = firsts.into_iter().collect();
    let lasts = firsts.iter().skip(1).map(|next| next - 1).chain([u8::MAX]);
    let ends = firsts.iter().zip(lasts);
    ends.map(|(&first, last)| AgeBand::new(first, last))
        .collect()
}
