//! The settings of the simulation, with their defaults and checks.

use serde::{Deserialize, Serialize};

use crate::calendar::Date;
use crate::error::{ModelError, require, require_ranges};
use crate::simd::LANES;

/// A quantity that each draw takes anew: half of them evenly from `low` to `median`, and half
/// evenly from there to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Uncertain {
    /// Half of the draws lie evenly between `low` and this, and half between this and `high`.
    pub median: f64,
    /// The lowest value that is drawn.
    pub low: f64,
    /// The highest value that is drawn.
    pub high: f64,
}

impl Uncertain {
    pub const fn new(median: f64, low: f64, high: f64) -> Self {
        Self { median, low, high }
    }

    pub const fn exactly(value: f64) -> Self {
        Self::new(value, value, value)
    }

    /// Returns the value below which this share of the draws lies.
    pub fn quantile(self, share: f64) -> f64 {
        let end = if share < 0.5 { self.low } else { self.high };
        self.median + (2.0 * share - 1.0).abs() * (end - self.median)
    }

    fn validate(self, name: &str, least: f64, most: f64) -> Result<(), ModelError> {
        let ordered = (self.low..=self.high).contains(&self.median);
        let between = format!(
            "from `low` to `high`, which are {} and {}",
            self.low, self.high
        );
        require_ranges([
            ("low", self.low, least, most),
            ("high", self.high, least, most),
        ])
        .and_then(|()| require(ordered, "median", self.median, &between))
        .map_err(|error| error.within(name))
    }
}

/// The model of infections, reinfections and waning immunity. IHR and IFR are the risks of
/// hospitalisation and death if infected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// This factor multiplies the paper's IHR and IFR before Omicron.
    pub earlier_severity: f64,
    /// This factor multiplies the paper's IHR for Omicron.
    pub omicron_admission: Uncertain,
    /// This factor multiplies the paper's IFR for Omicron.
    pub omicron_death: Uncertain,
    /// A reinfection is this many times as severe as a first infection (*ρ*).
    pub reinfection_severity: Uncertain,
    /// An infection before Omicron gives this protection against the earlier variants.
    pub earlier_cross_protection: f64,
    /// An infection before Omicron gives this protection against Omicron.
    pub omicron_cross_protection: Uncertain,
    /// The protection by an infection before Omicron halves in this many days.
    pub earlier_half_life: f64,
    /// The protection by an infection with Omicron halves in this many days.
    pub omicron_half_life: Uncertain,
    /// Care-home residents' fatality risk is this many times that of others their age.
    pub care_home_frailty: f64,
    /// This is how much each age group is exposed, relative to the others, from 0-39 to 80+.
    pub exposure: [f64; 6],
    /// No more than this share of the unprotected is infected in a day.
    pub highest_hazard: f64,
    /// A draw is impossible, and is not kept, if it infects a larger share of the unprotected than
    /// this a day, over any week.
    pub highest_possible_hazard: f64,
    pub level: LevelSettings,
    /// This error on the logit scale comes on top of a survey's sampling error.
    pub survey_sd: f64,
    /// The surveys of one study share a further error of this size.
    pub study_sd: f64,
    pub floor: FloorSettings,
    pub sampler: SamplerSettings,
    /// A signal that fills in is scaled to agree over this many weeks, the nearest that both cover.
    pub overlap_weeks: u16,
}

/// What is assumed of the level, which is the true admissions or deaths for each one counted.
/// Standard deviations are on the log scale.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LevelSettings {
    /// The level that is assumed before any survey is seen.
    pub median: f64,
    /// How uncertain that level is, as a standard deviation on the log scale.
    pub sd: f64,
    /// This is the spread of a second factor, which applies to Omicron's share of infections.
    pub omicron_sd: f64,
    /// The level drifts by this much in a year.
    pub yearly_drift_sd: f64,
}

/// When reported cases are a floor under the infections.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FloorSettings {
    /// Whether the infections must be at least the reported cases.
    pub apply: bool,
    /// One floor holds until Omicron is the majority, and a second from this day to `until`.
    pub from: Date,
    /// The last day of the second floor.
    pub until: Date,
    /// The fit aims at this many times the cases, which keeps every draw above them.
    pub margin: f64,
    /// The log of the infections may fall short of that aim by about this much.
    pub sd: f64,
}

/// How the draws are fitted to the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SamplerSettings {
    /// At least this many draws are fitted, however few are kept.
    pub least_draws: usize,
    /// Each draw is moved at least this many times after a part of the evidence is taken in.
    pub moves: u16,
    /// Each draw is moved at least this many times once all of it is.
    pub last_moves: u16,
}

impl SamplerSettings {
    pub(super) fn fitted_draws(self, kept: usize) -> usize {
        kept.max(self.least_draws).next_multiple_of(LANES)
    }
}

impl Default for SamplerSettings {
    fn default() -> Self {
        Self {
            least_draws: 400,
            moves: 3,
            last_moves: 10,
        }
    }
}

impl Default for Settings {
    /// `docs/science/waning.md` gives the basis of each value.
    fn default() -> Self {
        Self {
            earlier_severity: 1.0,
            omicron_admission: Uncertain::new(0.4, 0.25, 0.55),
            omicron_death: Uncertain::new(0.15, 0.10, 0.31),
            reinfection_severity: Uncertain::new(0.34, 0.17, 0.55),
            earlier_cross_protection: 0.9,
            omicron_cross_protection: Uncertain::new(0.45, 0.25, 0.6),
            earlier_half_life: 1000.0,
            omicron_half_life: Uncertain::new(180.0, 90.0, 365.0),
            care_home_frailty: 3.8,
            exposure: [1.0; 6],
            highest_hazard: 0.1,
            highest_possible_hazard: 0.05,
            level: LevelSettings::default(),
            survey_sd: 0.2,
            study_sd: 0.15,
            floor: FloorSettings::default(),
            sampler: SamplerSettings::default(),
            overlap_weeks: 26,
        }
    }
}

impl Default for LevelSettings {
    fn default() -> Self {
        Self {
            median: 1.0,
            sd: 0.4,
            omicron_sd: 0.7,
            yearly_drift_sd: 0.4,
        }
    }
}

impl Default for FloorSettings {
    fn default() -> Self {
        Self {
            apply: true,
            from: Date::constant(2022, 1, 1),
            until: Date::constant(2022, 6, 30),
            margin: 1.1,
            sd: 0.025,
        }
    }
}

impl Settings {
    pub fn validate(&self) -> Result<(), ModelError> {
        require(
            self.reinfection_severity.low >= 0.05,
            "reinfection_severity.low",
            self.reinfection_severity.low,
            "at least 0.05: below that, each inferred infection implies ever more of them",
        )?;
        for (name, value, least, most) in [
            ("omicron_admission", self.omicron_admission, 1e-3, 100.0),
            ("omicron_death", self.omicron_death, 1e-3, 100.0),
            ("reinfection_severity", self.reinfection_severity, 0.05, 1.0),
            (
                "omicron_cross_protection",
                self.omicron_cross_protection,
                0.0,
                1.0,
            ),
            ("omicron_half_life", self.omicron_half_life, 1.0, 1e15),
        ] {
            value.validate(name, least, most)?;
        }
        require_ranges([
            ("earlier_severity", self.earlier_severity, 1e-3, 100.0),
            (
                "earlier_cross_protection",
                self.earlier_cross_protection,
                0.0,
                1.0,
            ),
            ("earlier_half_life", self.earlier_half_life, 1.0, 1e15),
            ("care_home_frailty", self.care_home_frailty, 1e-6, 1e6),
            ("highest_hazard", self.highest_hazard, 1e-6, 1.0),
            (
                "highest_possible_hazard",
                self.highest_possible_hazard,
                1e-6,
                1.0,
            ),
            ("level.median", self.level.median, 1e-3, 1e3),
            ("level.sd", self.level.sd, 0.0, 3.0),
            ("level.omicron_sd", self.level.omicron_sd, 0.0, 3.0),
            (
                "level.yearly_drift_sd",
                self.level.yearly_drift_sd,
                0.0,
                3.0,
            ),
            ("survey_sd", self.survey_sd, 0.01, 10.0),
            ("study_sd", self.study_sd, 0.0, 10.0),
            ("floor.margin", self.floor.margin, 1.0, 100.0),
            ("floor.sd", self.floor.sd, 1e-3, 10.0),
        ])?;
        require_ranges(
            self.exposure
                .map(|exposure| ("exposure", exposure, 1e-3, 1e3)),
        )?;
        require_ranges([
            ("overlap_weeks", self.overlap_weeks, 1, 520),
            ("sampler.moves", self.sampler.moves, 0, 1000),
            ("sampler.last_moves", self.sampler.last_moves, 0, 1000),
        ])?;
        let least_draws = self.sampler.least_draws;
        require_ranges([("sampler.least_draws", least_draws, 400, 2_000_000)])?;
        require(
            self.floor.from <= self.floor.until,
            "floor.until",
            self.floor.until,
            "on or after `floor.from`",
        )
    }
}
