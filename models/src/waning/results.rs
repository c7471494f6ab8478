//! What the simulation gives. Every state is that of the end of its day.

use serde::{Deserialize, Serialize};

use super::evidence::Survey;
use super::signal::SignalKind;
use super::vaccines::{ByOutcome, Vaccinated};
use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::calendar::{Date, Timeline};
use crate::cap::Cap;
use crate::interval::Interval;

/// One country's results. The parts are stored apart, since most readers need only one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    pub daily: Daily,
    pub basis: Basis,
    pub last_day: LastDay,
}

/// The intervals of every day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Daily {
    pub timeline: Timeline,
    pub groups: ByGroup<DailyIntervals>,
    /// Counts are summed and shares are weighted by population, within each draw.
    pub all_ages: DailyIntervals,
    /// This is the trend of infections at all ages. A day has none unless it lies in more than a
    /// week on which every draw has infections.
    pub trend: Vec<Option<Trend>>,
}

/// What is known of an age group on each day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Quantity {
    /// These are the day's new infections, reinfections included.
    Infections,
    CumulativeInfections,
    /// This share of the people has been infected at least once.
    EverInfected,
    /// This and the next two are the share of the risk that immunity removes, compared with
    /// people who were never infected or vaccinated and who meet the same variants.
    AgainstInfection,
    AgainstHospitalisation,
    AgainstDeath,
}

impl Quantity {
    pub const ALL: [Self; 6] = [
        Self::Infections,
        Self::CumulativeInfections,
        Self::EverInfected,
        Self::AgainstInfection,
        Self::AgainstHospitalisation,
        Self::AgainstDeath,
    ];

    /// These are the fractions, which `immunity.csv` holds.
    pub const IMMUNITY: [Self; 4] = [
        Self::EverInfected,
        Self::AgainstInfection,
        Self::AgainstHospitalisation,
        Self::AgainstDeath,
    ];

    /// Returns the name that the tables use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Infections => "infections",
            Self::CumulativeInfections => "cumulative_infections",
            Self::EverInfected => "ever_infected",
            Self::AgainstInfection => "against_infection",
            Self::AgainstHospitalisation => "against_hospitalisation",
            Self::AgainstDeath => "against_death",
        }
    }
}

/// The daily intervals of each [`Quantity`], kept to seven digits to halve their size.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DailyIntervals([Vec<[f32; 3]>; Quantity::ALL.len()]);

impl DailyIntervals {
    /// Returns the interval on a day of the timeline.
    pub fn on(&self, quantity: Quantity, day: usize) -> Interval {
        let [median, lower, upper] = self.0[quantity as usize][day].map(f64::from);
        Interval {
            median,
            lower,
            upper,
        }
    }

    /// Returns the interval of each day in turn.
    pub fn days(&self, quantity: Quantity) -> impl ExactSizeIterator<Item = Interval> + '_ {
        (0..self.0[quantity as usize].len()).map(move |day| self.on(quantity, day))
    }

    pub(super) fn push(&mut self, quantity: Quantity, interval: Interval) {
        let values = [interval.median, interval.lower, interval.upper];
        self.0[quantity as usize].push(values.map(|value| value as f32));
    }
}

/// Whether infections are rising on one day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trend {
    /// This is the slope of log infections in the week around the day, per day.
    pub growth: Interval,
    /// This is the reproduction number that the renewal equation gives for that growth.
    pub reproduction: Interval,
    /// Infections rise in this share of the draws.
    pub rising: f64,
}

/// What the results rest on, and so how far to trust them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Basis {
    /// These cover the timeline, in order.
    pub spans: Vec<Span>,
    /// These are the surveys that end within the timeline, earliest first.
    pub surveys: Vec<SurveyCheck>,
    pub floors: Vec<FloorCheck>,
    /// There is one for each age group in which the cap on the daily hazard bound.
    pub caps: Vec<Cap>,
    /// This is the mean level before Omicron: true admissions or deaths for each one counted.
    pub first_level: Interval,
    pub last_level: Interval,
    pub fit: Fit,
}

/// How hard it was to reconcile what is assumed with the counts and the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// This share of the draws from the prior did not run out of people to infect.
    pub possible: f64,
    /// This share of the fitted draws differs from all the others.
    pub distinct: f64,
    /// This runs from 0, for draws that were moved far enough to be independent, to 1.
    pub unmixed: f64,
    /// The evidence moved the log level by this many of its prior's standard deviations, on the
    /// date on which it moved it furthest. It is negative if the counts had to be scaled down.
    pub shift: f64,
    pub shift_date: Date,
}

impl Basis {
    /// Returns the share of the draws that met the cap, in the age group in which most did.
    pub fn capped(&self) -> f64 {
        let shares = self.caps.iter().map(|cap| cap.share_of_draws);
        shares.fold(0.0, f64::max)
    }

    pub fn span_on(&self, date: Date) -> Option<&Span> {
        self.spans
            .iter()
            .find(|span| span.days.index(date).is_some())
    }
}

/// Days whose infections come from one signal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Span {
    pub days: Timeline,
    /// This is the signal's place in the country's list.
    pub signal: usize,
    pub kind: SignalKind,
    /// Without this, no signal has counts for these days, and the curve is only carried over them.
    pub is_observed: bool,
    /// The signal was multiplied by this, to agree with those before it in the list. For a signal
    /// without a unit it means nothing.
    pub scale: Interval,
    /// The scale comes from this many days. It is 0 for the first signal, and for a later one that
    /// shares no day with the earlier and so could not be scaled.
    pub overlap_days: usize,
}

/// A survey beside the model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurveyCheck {
    pub survey: Survey,
    pub is_fitted: bool,
    /// This is the model's value of what the survey measures.
    pub model: Interval,
    /// This is what such a survey would find, given its errors.
    pub predicted: Interval,
}

impl SurveyCheck {
    /// Says whether the survey lies in its predictive interval, or for a floor not above it.
    pub fn agrees(&self) -> bool {
        let share = self.survey.share;
        share <= self.predicted.upper && (self.survey.is_floor || share >= self.predicted.lower)
    }
}

/// The reported cases of a period beside its infections.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FloorCheck {
    pub days: Timeline,
    pub cases: f64,
    pub infections: Interval,
    /// This share of the draws has fewer infections than there were cases.
    pub share_below: f64,
}

/// All that the burden and the companion models need to know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LastDay {
    pub date: Date,
    pub people: ByYear,
    pub vaccinated: ByGroup<Vaccinated>,
    pub draws: Vec<Draw>,
}

impl LastDay {
    /// Returns, for each draw, the risk that an infection leads to admission, relative to an
    /// infection before Omicron in someone without immunity.
    pub fn admission_per_infection(&self, group: AgeGroup) -> Vec<f64> {
        let vaccinated = &self.vaccinated[group];
        let coverage = vaccinated.coverage();
        let vaccines = ByOutcome::all(1.0 - coverage).plus(coverage, vaccinated.remaining());
        let of_draw = |draw: &Draw| {
            let state = draw.groups[group];
            let again = state.reinfection_risks(vaccines, draw.reinfection_severity);
            let left = again.plus(state.never_infected, vaccines);
            draw.admission_severity * left.admission / left.infection.max(f64::MIN_POSITIVE)
        };
        self.draws.iter().map(of_draw).collect()
    }
}

/// The last day in one draw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Draw {
    /// A reinfection is this many times as severe as a first infection (*ρ*).
    pub reinfection_severity: f64,
    /// The last day's variants multiply the paper's IHR by this.
    pub admission_severity: f64,
    pub groups: ByGroup<GroupDraw>,
}

/// One age group on the last day, in one draw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupDraw {
    /// This share has never been infected (*U*).
    pub never_infected: f64,
    /// A past infection keeps this share from being infected (*P*).
    pub protected: f64,
    /// This is the risk of admission if infected without any immunity, with the day's variants.
    pub admission_risk: f64,
    /// This is the same risk of death.
    pub fatality_risk: f64,
}

impl GroupDraw {
    /// Returns the share that has been infected and could be again.
    pub fn open_to_reinfection(&self) -> f64 {
        (1.0 - self.never_infected - self.protected).max(0.0)
    }

    /// Returns the part of the group's remaining risks that falls on those infected before, given
    /// what vaccines leave. Against severe disease the stronger of the two protections counts.
    pub(crate) fn reinfection_risks(&self, vaccines: ByOutcome, severity: f64) -> ByOutcome {
        let reinfected = ByOutcome {
            infection: vaccines.infection,
            ..vaccines.map(|risk| risk.min(severity * vaccines.infection))
        };
        reinfected.map(|risk| risk * self.open_to_reinfection())
    }
}
