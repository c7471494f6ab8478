//! What must be true of deaths. Each missing death hides hundreds of infections.

use std::collections::BTreeMap;

use super::limits::*;
use super::record::Audit;
use crate::age::AgeBand;
use crate::calendar::{Date, add_days};

impl Audit {
    /// The deaths are a small part of the people.
    pub fn deaths_per_person(&mut self, deaths: f64, people: f64) {
        let text = format!(
            "{deaths:.0} deaths are {:.1}% of the {people:.0} people; check the units of both, and \
             whether running totals were read as new deaths",
            100.0 * deaths / people
        );
        self.weigh(deaths / people, DEATHS_PER_PERSON, text);
    }

    /// There are a few `admissions` for each of the `deaths` of the same days.
    pub(crate) fn admissions_per_death(&mut self, admissions: f64, deaths: f64) {
        let expected = ADMISSIONS_PER_DEATH * deaths;
        if deaths.max(admissions / ADMISSIONS_PER_DEATH) > MANY_DEATHS {
            let text = format!(
                "there are {admissions:.0} admissions and {deaths:.0} deaths on the days that have \
                 both, where about {ADMISSIONS_PER_DEATH} admissions for each death are usual; \
                 check the `unit`, `rolling_days` and `cumulative` of both sources"
            );
            let apart = (admissions / expected).max(expected / admissions);
            self.weigh(apart, SIGNALS_APART, text);
        }
    }

    pub(crate) fn dates_out_of_order(&mut self, dropped: usize, dates: usize) {
        if dropped >= ENOUGH_DATES {
            let text = format!(
                "{dropped} of {dates} dates are dropped because the running total falls; if the \
                 file has new deaths, set `cumulative = false`"
            );
            self.weigh(dropped as f64 / dates as f64, DATES_OUT_OF_ORDER, text);
        }
    }

    pub(crate) fn coarse_deaths(&mut self, share: f64) {
        let text = format!(
            "{:.0}% of the reported deaths come in bands that span three or more age groups, \
             so the results by age are unreliable",
            100.0 * share
        );
        self.weigh(share, COARSE_DEATHS, text);
    }

    pub(crate) fn undated_deaths(&mut self, deaths: f64, from: Date, to: Date) {
        let text = format!(
            "{deaths:.0} deaths between {from} and {to} were reported only as a total, and no \
             all-age series shows on which days they occurred, so they are spread evenly"
        );
        self.weigh(deaths, UNDATED_DEATHS, text);
    }

    pub(crate) fn extended_deaths(&mut self, extended: f64, all: f64) {
        if extended > MANY_DEATHS {
            let text = format!(
                "{:.0}% of the deaths come after the last report by age; they follow the all-age \
                 series, with the ages of the earlier ones",
                100.0 * extended / all
            );
            self.weigh(extended / all, EXTENDED_DEATHS, text);
        }
    }

    /// The deaths by age add up to the all-age series, in all and in every stretch of weeks.
    ///
    /// Both are running totals on the eve of each day from `first`, as far as the all-age series
    /// goes. That series begins on the day `begins`, where it has all its earlier deaths at once.
    pub(crate) fn against_all_ages(
        &mut self,
        first: Date,
        by_age: &[f64],
        all_ages: &[f64],
        begins: usize,
    ) {
        let Some(last) = all_ages.len().checked_sub(1) else {
            return;
        };
        let stretch = |from: usize, to: usize| Stretch {
            first: add_days(first, from as i32),
            last: add_days(first, to as i32 - 1),
            by_age: by_age[to] - by_age[from],
            all_ages: all_ages[to] - all_ages[from],
        };
        let whole = stretch(0, last);
        let larger = whole.by_age.max(whole.all_ages) - MANY_DEATHS;
        let apart = larger / whole.by_age.min(whole.all_ages);
        if apart > TOTALS_APART.warning {
            return self.weigh(apart, TOTALS_APART, whole.describe());
        }
        let many = MANY_DEATHS.max(ENOUGH_OF_THE_WHOLE * whole.all_ages);
        let worst = (begins + WINDOW..=last)
            .map(|to| stretch(to - WINDOW, to))
            .filter(|it| it.all_ages > many && it.all_ages / it.by_age > WINDOW_APART.warning)
            .max_by(|a, b| a.lacking().total_cmp(&b.lacking()));
        if let Some(worst) = worst {
            let apart = worst.all_ages / worst.by_age.max(1.0);
            self.weigh(apart, WINDOW_APART, worst.describe());
        }
    }

    /// No band's running total stands still while the others rise by so much that it must have had
    /// many deaths.
    pub(crate) fn stalled_bands(&mut self, bands: &BTreeMap<AgeBand, BTreeMap<Date, f64>>) {
        let mut worst = (MANY_DEATHS, None);
        for (band, series) in bands {
            let series = Vec::from_iter(series.iter().map(|(&date, &deaths)| (date, deaths)));
            for still in series.chunk_by(|a, b| a.1 == b.1) {
                let ((from, deaths), (to, _)) = (still[0], still[still.len() - 1]);
                if to < add_days(from, DAYS_STALLED) || deaths < ENOUGH_DEATHS_IN_A_BAND {
                    continue;
                }
                let [before, after] = other_bands(bands, *band, [from, to]);
                // The band would have had this many deaths if it had grown like the others.
                let expected = deaths * (after / before - 1.0);
                if before > MANY_DEATHS && expected > worst.0 {
                    let text = format!(
                        "ages {band} have no deaths from {from} to {to}, while other ages have \
                         {:.0}; their rows seem to be missing",
                        after - before
                    );
                    worst = (expected, Some(text));
                }
            }
        }
        self.cautions.extend(worst.1);
    }
}

/// The deaths of some days in the two sources.
struct Stretch {
    first: Date,
    last: Date,
    by_age: f64,
    all_ages: f64,
}

impl Stretch {
    fn lacking(&self) -> f64 {
        self.all_ages - self.by_age
    }

    fn describe(&self) -> String {
        format!(
            "from {} to {} there are {:.0} deaths by age, but {:.0} in the all-age series; check \
             both sources for missing or mistyped rows",
            self.first, self.last, self.by_age, self.all_ages
        )
    }
}

/// The total on each date of the other bands that have both, since a source may change its bands.
fn other_bands(
    bands: &BTreeMap<AgeBand, BTreeMap<Date, f64>>,
    band: AgeBand,
    [from, to]: [Date; 2],
) -> [f64; 2] {
    let others = bands.iter().filter(|&(&other, _)| other != band);
    let pairs = others.filter_map(|(_, other)| Some([*other.get(&from)?, *other.get(&to)?]));
    pairs.fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
}
