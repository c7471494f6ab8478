//! The limits of the checks that only the method `waning` makes as it cleans.

/// A signal without a unit has a break where this many values on each side lie this many times apart.
pub const VALUES_AROUND_A_BREAK: usize = 3;
pub const SUDDEN_FACTOR: f64 = 10.0;

// These limits are on how sources and signals agree.

/// Two sources are compared only if each has this many counts on the days that both cover.
pub const FEWEST_TO_COMPARE: f64 = 30.0;
/// Sources without a unit need this many values in common.
pub const FEWEST_VALUES_TO_COMPARE: usize = 4;
/// Sources that differ by more than this factor count different things, which gets a warning.
pub const LARGE_FACTOR: f64 = 1.25;
/// A later signal that leads for fewer days than this hardly moves the result.
pub const NOTABLE_DAYS: usize = 56;
/// Admissions per death in the last of these days are compared with those of the days before.
pub const RECENT_DAYS: i32 = 56;
pub const EARLIER_DAYS: i32 = 182;
/// Admissions per death that fall below this share point to reporting that is winding down.
pub const DWINDLED: f64 = 0.33;
/// Fewer counts than this say little about a ratio or a trend.
pub const FEWEST_COUNTS: f64 = 30.0;
/// A signal without a unit carries a country on only after this many days in common with its counts.
pub const FEWEST_SHARED_DAYS: usize = 56;

// These limits are on surveys.

/// Samples that were taken over more days than this belong to no one date.
pub const LONGEST_SAMPLING: usize = 122;
/// A survey with a larger standard error than this share of its estimate says next to nothing.
pub const LARGEST_RELATIVE_ERROR: f64 = 0.5;
/// The level drifts, so a survey that is older than this says little about the last date.
pub const RECENT_SURVEY_DAYS: i32 = 182;

// These limits are on doses.

/// Boosters are expected within this many days of the first report of doses.
pub const DAYS_UNTIL_BOOSTERS: i32 = 365;
/// Doses without ages get a caveat if they are over this share of their kind.
pub const MANY_AGELESS: f64 = 0.2;
/// Fewer get one too, if they give the oldest group this many doses per person.
pub const NOTABLE_LIFT: f64 = 0.05;
/// Doses that are fewer than this share of the people whom they concern hardly move the result.
pub const NOTABLE_DOSES: f64 = 0.02;
/// Doses that cannot be placed get a warning if they are over this share of their kind.
pub const MANY_UNPLACED: f64 = 0.05;
/// Doses of an unknown type get a warning if they are over this share of their kind.
pub const MANY_UNTYPED: f64 = 0.05;
