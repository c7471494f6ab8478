//! How far each input may depart from what must be true of it.
//! docs/concepts/quality.md has the same table.

use crate::calendar::Date;

/// A departure above `warning` can move the results, and one above `caution` puts them in doubt.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub warning: f64,
    pub caution: f64,
}

const fn limit(warning: f64, caution: f64) -> Limit {
    Limit { warning, caution }
}

const NEVER: f64 = f64::INFINITY;

// These limits are on units.

/// No country has lost this share of its people to COVID-19; Peru lost 0.7%.
pub(super) const DEATHS_PER_PERSON: Limit = limit(0.01, 0.02);
/// An old census explains a few first doses more than people, but not many.
pub(super) const FIRST_DOSES_PER_PERSON: Limit = limit(1.0, 1.15);
/// This is how many times more first doses per person the donor countries have given.
pub(super) const BEHIND_THE_DONORS: Limit = limit(3.0, 5.0);
/// This many people for each first dose are too many once vaccines had reached every country.
pub(super) const PEOPLE_PER_FIRST_DOSE: Limit = limit(10.0, 50.0);

// These limits are on order.

/// This is the share of all doses that negative counts take back.
pub(super) const TAKEN_BACK: Limit = limit(0.02, 0.15);
/// This is the share of dates that are dropped because their running total falls.
pub(super) const DATES_OUT_OF_ORDER: Limit = limit(0.2, 0.5);
/// True new counts fall at least once in this many periods.
pub(super) const PERIODS_WITHOUT_A_FALL: Limit = limit(9.0, 9.0);
/// A running total is revised downwards at most once for this many rises.
pub(super) const RISES_PER_REVISION: usize = 20;
/// This is how many more second doses than first an age group has, per person.
pub(super) const SECOND_BEFORE_FIRST: Limit = limit(0.01, 0.1);
/// This is the same excess in the whole population, which no mismatch of ages explains.
pub(super) const SECOND_BEFORE_FIRST_IN_ALL: Limit = limit(0.1, 0.1);
/// This is the share of first doses that no second has followed within [`DAYS_TO_SECOND_DOSE`].
pub(super) const SECOND_DOSES_LACKING: Limit = limit(0.5, 0.85);
pub(crate) const DAYS_TO_SECOND_DOSE: usize = 120;

// These limits are on spans.

/// These are days without any report of doses, amid the roll-out or at its end.
pub(super) const DAYS_WITHOUT_DOSES: Limit = limit(14.0, 56.0);
/// A roll-out is under way if this share of the people had a first dose in [`DAYS_UNDER_WAY`].
pub(super) const UNDER_WAY: Limit = limit(0.02, 0.02);
pub(crate) const DAYS_UNDER_WAY: usize = 28;
/// These are the days by which a roll-out begins after the pooled countries'.
pub(super) const DAYS_OF_LATE_START: Limit = limit(56.0, 56.0);
/// This share of the country's doses was given before one age's rows begin or after they end.
pub(super) const DOSES_WHILE_SILENT: Limit = limit(0.1, 0.2);
/// An age with this many first doses per person may have nobody left to vaccinate.
pub(super) const SATURATED: f64 = 0.85;
/// An age with less than this share of the adults' coverage has not had its turn.
pub(super) const FAR_BEHIND: f64 = 0.75;
/// A band of deaths is looked at once it has stood still for this many days.
pub(super) const DAYS_STALLED: i32 = 28;
/// This share of the deaths comes after the last report by age.
pub(super) const EXTENDED_DEATHS: Limit = limit(0.25, 0.5);
/// These deaths are spread evenly over a long gap, for want of an all-age series.
pub(super) const UNDATED_DEATHS: Limit = limit(9.5, NEVER);
/// These are the days before the first sequence or after the last.
pub(super) const DAYS_WITHOUT_SEQUENCES: Limit = limit(60.0, NEVER);

// These limits are on what was set aside or assumed.

/// Doses without an age that are at most this share of all are left out and not shared out.
pub const NEGLIGIBLE_SHARE: f64 = 0.005;
/// This share of an input is not counted.
pub(super) const LOST: Limit = limit(0.02, 0.15);
/// This share of an input is taken for something that it may not be.
pub(super) const GUESSED: Limit = limit(0.0, 0.33);
/// This share of an input is of unknown age, and takes the ages of the rest.
pub(super) const SHARED_OUT: Limit = limit(0.02, 0.33);
/// This share of the deaths comes in bands that span three or more age groups.
pub(super) const COARSE_DEATHS: Limit = limit(0.05, NEVER);
/// This share of the sequences has no lineage.
pub(super) const UNKNOWN_LINEAGES: Limit = limit(0.33, NEVER);
/// A share of lineages that is too large to pass over.
pub const DISPLACED_SHARE: f64 = 0.25;
/// The listed variants have taken over once the unlisted lineages are below this share.
pub const TAKEN_OVER_SHARE: f64 = 0.1;

// These limits are on agreement between inputs.

/// This is the ratio of the larger total to the smaller, by age and in the all-age series.
pub(super) const TOTALS_APART: Limit = limit(1.25, 1.5);
/// This is the same ratio within [`WINDOW`] days, where the deaths by age are the fewer.
pub(super) const WINDOW_APART: Limit = limit(4.0, NEVER);
/// In this many days, a series by day of death and one by day of report mostly overlap.
pub(super) const WINDOW: usize = 56;
/// This is the factor by which admissions per death are above or below [`ADMISSIONS_PER_DEATH`].
pub(super) const SIGNALS_APART: Limit = limit(5.0, 20.0);
/// European countries have reported from 2 to 9 admissions for each death.
pub(super) const ADMISSIONS_PER_DEATH: f64 = 5.0;
/// In this share of the draws, an age group runs out of people to infect.
pub(super) const DRAWS_RUN_OUT: Limit = limit(0.0, 0.5);
/// No epidemic runs out of people within [`FIRST_DAYS`]: the fit has too few deaths to hold it.
pub(super) const DRAWS_RUN_OUT_EARLY: Limit = limit(0.0, 0.025);
pub(super) const FIRST_DAYS: i32 = 30;
/// This share of the draws from the level's prior runs out of people to infect.
pub(super) const IMPOSSIBLE_DRAWS: Limit = limit(0.75, 0.9);
/// The fitted draws still correlate this closely with where they were resampled.
pub(super) const UNMIXED_DRAWS: Limit = limit(0.5, 0.5);
/// The evidence moves the level by this many of its prior's standard deviations.
pub(super) const LEVEL_SHIFT: Limit = limit(2.5, 2.5);
/// This share of the people had been infected by [`OMICRON_ARRIVED`]. Few countries passed two thirds.
pub(super) const INFECTED_BEFORE_OMICRON: Limit = limit(0.67, 0.9);
pub(super) const OMICRON_ARRIVED: Date = Date::constant(2021, 12, 1);
/// Every full year from [`ENDEMIC_FROM`] on has at least this many infections a person.
pub(super) const FEWEST_INFECTIONS_A_YEAR: f64 = 0.05;
pub(super) const ENDEMIC_FROM: i16 = 2023;

// Below these amounts, chance or a late report explains any departure.

pub(super) const MANY_DEATHS: f64 = 100.0;
pub(super) const ENOUGH_DEATHS_IN_A_BAND: f64 = 20.0;
pub(super) const ENOUGH_DATES: usize = 10;
pub(super) const ENOUGH_DONORS: usize = 2;
/// This is a share of a country's people, or of its deaths.
pub(super) const ENOUGH_OF_THE_WHOLE: f64 = 0.05;
/// Fewer sequences than this say little about a share.
pub const ENOUGH_SEQUENCES: f64 = 20.0;
