//! What the difference equations give. Every state is in people, at the end of its day.

use serde::{Deserialize, Serialize};

use crate::age::ByGroup;
use crate::calendar::{Date, Timeline};
use crate::cap::Cap;
use crate::interval::Interval;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Simulation {
    pub daily: Daily,
    pub last_day: LastDay,
    /// One for each age group in which a cap bound.
    pub caps: Vec<Cap>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Daily {
    pub timeline: Timeline,
    pub groups: ByGroup<Vec<Day>>,
    /// The age groups are summed within each draw, before the intervals are taken.
    pub all_ages: Vec<Day>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Day {
    /// New on this day, without those lost to a cap.
    pub infections: Interval,
    pub cumulative_infections: Interval,
    pub susceptible: Interval,
    pub vaccinated: Interval,
    pub infected: Interval,
    pub recovered: Interval,
    /// These people have ever been infected or vaccinated, which is all but the susceptible.
    pub infected_or_vaccinated: Interval,
}

/// A division of an age group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// Neither infected nor vaccinated so far (*S*).
    pub susceptible: f64,
    /// These people are vaccinated and have never been infected (*V*).
    pub vaccinated: f64,
    /// Now (*E* + *L* + *I_P* + *I_C* + *I_S*).
    pub infected: f64,
    /// These people have recovered, whether they are vaccinated or not (*R*).
    pub recovered: f64,
}

/// All that the remaining burden needs to know of immunity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LastDay {
    pub population: ByGroup<f64>,
    /// The *γ* that the infections were inferred with.
    pub care_home_frailty: f64,
    pub draws: ByGroup<Vec<Draw>>,
}

/// One age group on the last day, in one posterior draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draw {
    pub state: State,
    pub cumulative_infections: f64,
    /// Those of the infected and recovered who are also vaccinated. It rests on the model's
    /// assumption that a past infection does not change who takes a vaccine.
    pub vaccinated_and_ever_infected: f64,
    /// This share of the last day's infections was in care homes (*p_Inf,LTC*), or 0 if there were
    /// none.
    pub care_home_share: f64,
    /// The *IFR_u* outside care homes that the infections were inferred with.
    pub infection_fatality_risk: f64,
}

impl Daily {
    /// The median of each state, or `None` for a date outside the timeline.
    /// Medians need not sum to the population; [`State::shares`] do sum to 1.
    pub fn median_state(&self, date: Date) -> Option<ByGroup<State>> {
        let day = self.timeline.index(date)?;
        Some(ByGroup::from_fn(|group| {
            let day = &self.groups[group][day];
            State {
                susceptible: day.susceptible.median,
                vaccinated: day.vaccinated.median,
                infected: day.infected.median,
                recovered: day.recovered.median,
            }
        }))
    }
}

impl State {
    pub fn total(self) -> f64 {
        self.susceptible + self.vaccinated + self.infected + self.recovered
    }

    /// Each state as a fraction of their total.
    pub fn shares(self) -> Self {
        let total = self.total();
        Self {
            susceptible: self.susceptible / total,
            vaccinated: self.vaccinated / total,
            infected: self.infected / total,
            recovered: self.recovered / total,
        }
    }
}
