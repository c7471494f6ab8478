//! A seeded epidemic in invented countries, whose true burden is known.
//!
//! The forward model shares no code with the analysis beyond ages, dates and delays, so that
//! recovering its truth tests the analysis. It keeps to the paper's assumptions: no waning, no
//! reinfection, one risk per age group, and care homes with a constant share of deaths from 60 on.
//! The true risks are the central values of [`Risks`].

mod epidemic;
mod observe;
mod risks;
mod rollout;
mod story;
#[cfg(test)]
mod tests;
mod week;

use jiff::civil::date;
use rand::SeedableRng;

pub use epidemic::{Outcome, Truth};
pub use observe::{BandCases, BandDeaths, Serosurvey, WeekSequences};
pub use risks::{Risk, Risks};
pub use rollout::BandDoses;

use crate::age::ByYear;
use crate::calendar::Timeline;
use crate::random::Stream;
pub(crate) use epidemic::after_latency;
use story::Story;
pub(crate) use story::pyramid;
pub use week::Week;

/// How large a world is. Waves, variants and the roll-out stretch to fill the timeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub countries: usize,
    pub timeline: Timeline,
}

impl Default for Shape {
    fn default() -> Self {
        let timeline = Timeline::new(date(2020, 1, 3), date(2021, 11, 21));
        Self {
            countries: 4,
            timeline: timeline.expect("the dates are in order"),
        }
    }
}

/// What happened, and what was counted, without any fault of reporting.
#[derive(Clone, Debug, PartialEq)]
pub struct World {
    pub timeline: Timeline,
    pub risks: Risks,
    pub countries: Vec<Country>,
}

/// One invented country. Daily series follow the world's timeline.
#[derive(Clone, Debug, PartialEq)]
pub struct Country {
    pub name: String,
    pub code: String,
    pub population: ByYear,
    pub doses: Vec<BandDoses>,
    pub sequences: Vec<WeekSequences>,
    /// The deaths come in five-year bands, and include those in care homes.
    pub deaths: Vec<BandDeaths>,
    /// How many of all those deaths were of care-home residents.
    pub resident_deaths: u64,
    pub cases: Vec<BandCases>,
    pub serosurveys: Vec<Serosurvey>,
    pub truth: Truth,
}

impl World {
    /// A country depends on the seed, the timeline and its own index, and on nothing else.
    pub fn generate(seed: u64, shape: &Shape) -> Self {
        let risks = Risks::invented();
        let mut streams = Stream::seed_from_u64(seed);
        let countries = (0..shape.countries)
            .map(|index| {
                streams.jump();
                Country::generate(index, shape.timeline, &risks, &mut streams.clone())
            })
            .collect();
        Self {
            timeline: shape.timeline,
            risks,
            countries,
        }
    }
}

impl Country {
    fn generate(index: usize, timeline: Timeline, risks: &Risks, random: &mut Stream) -> Self {
        let story = Story::draw(index, timeline, random);
        let doses = rollout::doses(&story, random);
        let truth = epidemic::simulate(&story, risks, &doses);
        let deaths = observe::deaths(&story, risks, &truth, random);
        Self {
            name: name_of(index),
            code: code_of(index),
            resident_deaths: observe::resident_deaths(&story, &deaths, random),
            sequences: observe::sequences(&story, random),
            cases: observe::cases(&story, &truth, random),
            serosurveys: observe::serosurveys(&story, &truth, random),
            population: story.population,
            doses,
            deaths,
            truth,
        }
    }
}

/// The name of the country at `index` in any world.
pub fn name_of(index: usize) -> String {
    const NAMES: [&str; 4] = ["Examplia", "Fictivia", "Mockland", "Notrealia"];
    match (NAMES[index % NAMES.len()], index / NAMES.len()) {
        (name, 0) => name.to_owned(),
        (name, round) => format!("{name} {}", round + 1),
    }
}

/// The code of the country at `index` in any world: `XA`, `XB` and so on, then `X24`.
pub fn code_of(index: usize) -> String {
    // ISO 3166 assigns no code that starts with X, but XI and XK are in use for real places.
    let mut letters = ('A'..='Z').filter(|letter| !matches!(letter, 'I' | 'K'));
    match letters.nth(index) {
        Some(letter) => format!("X{letter}"),
        None => format!("X{index}"),
    }
}
