//! The estimates beside data that they were not fitted to: reported cases and serosurveys.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::age::{AgeBand, AgeGroup, ByYear, OLDEST};
use crate::calendar::{Date, add_days, days_between};
use crate::delay::Delay;
use crate::immunity::Daily;
use crate::interval::Interval;

/// Cases reported from `first_day` to `last_day`.
#[derive(Clone, Copy, Debug)]
pub struct Reported {
    pub first_day: Date,
    pub last_day: Date,
    pub band: AgeBand,
    pub cases: f64,
}

/// The week that ends on `sunday`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Week {
    pub sunday: Date,
    pub reported: f64,
    /// The median infections, delayed by the incubation period.
    pub inferred: f64,
}

/// Ages that both the cases' bands and the model's groups make up whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CaseSeries {
    pub ages: AgeBand,
    pub weeks: Vec<Week>,
}

impl CaseSeries {
    /// Returns Pearson's correlation over the weeks, or NaN if either side never changes.
    pub fn correlation(&self) -> f64 {
        let mean = |value: &dyn Fn(&Week) -> f64| {
            self.weeks.iter().map(value).sum::<f64>() / self.weeks.len() as f64
        };
        let (x, y) = (mean(&|week| week.reported), mean(&|week| week.inferred));
        let moment =
            |value: fn(f64, f64) -> f64| mean(&|week| value(week.reported - x, week.inferred - y));
        moment(|x, y| x * y) / (moment(|x, _| x * x) * moment(|_, y| y * y)).sqrt()
    }

    /// Returns the number of reported cases for each inferred infection.
    pub fn ascertainment(&self) -> f64 {
        self.weeks.iter().map(|week| week.reported).sum::<f64>()
            / self.weeks.iter().map(|week| week.inferred).sum::<f64>()
    }
}

/// Only weeks for which every age and day of a series was reported are compared.
pub fn against_cases(reported: &[Reported], daily: &Daily, incubation: &Delay) -> Vec<CaseSeries> {
    let bands: BTreeSet<AgeBand> = reported.iter().map(|row| row.band).collect();
    let starts = AgeGroup::ALL.map(|group| group.band().first());
    // The ages can be divided only where a group starts and no reported band straddles the start.
    let cuts: Vec<u8> = starts
        .into_iter()
        .filter(|&age| {
            bands
                .iter()
                .all(|band| age <= band.first() || age > band.last())
        })
        .chain([OLDEST + 1])
        .collect();
    cuts.windows(2)
        .map(|cut| {
            compare_weeks(
                AgeBand::new(cut[0], cut[1] - 1),
                reported,
                daily,
                incubation,
            )
        })
        .filter(|series| !series.weeks.is_empty())
        .collect()
}

fn compare_weeks(
    ages: AgeBand,
    reported: &[Reported],
    daily: &Daily,
    incubation: &Delay,
) -> CaseSeries {
    let onsets = incubation.apply(&median_infections(daily, ages));
    let mut weeks = Vec::new();
    for (sunday, week) in reported_weeks(reported, ages) {
        let is_complete = week.ages_times_days == 7 * ages.years().len();
        if is_complete
            && let Some(last) = daily.timeline.index(sunday)
            && let Some(first) = last.checked_sub(6)
        {
            weeks.push(Week {
                sunday,
                reported: week.cases,
                inferred: onsets[first..=last].iter().sum(),
            });
        }
    }
    CaseSeries { ages, weeks }
}

/// Returns each day's median infections, summed over the groups within `ages`.
fn median_infections(daily: &Daily, ages: AgeBand) -> Vec<f64> {
    let groups: Vec<_> = daily
        .groups
        .iter()
        .filter(|(group, _)| group.band().overlap(ages).is_some())
        .collect();
    (0..daily.timeline.days())
        .map(|day| {
            groups
                .iter()
                .map(|(_, days)| days[day].infections.median)
                .sum()
        })
        .collect()
}

/// The cases reported in one week, and how much of the week the reports cover.
#[derive(Default)]
struct ReportedWeek {
    cases: f64,
    /// Each report adds its number of single ages times its number of days.
    ages_times_days: usize,
}

/// Adds up the reports by the Sunday of their week. One that spans two weeks is left out.
fn reported_weeks(reported: &[Reported], ages: AgeBand) -> BTreeMap<Date, ReportedWeek> {
    let mut weeks = BTreeMap::<Date, ReportedWeek>::new();
    for row in reported
        .iter()
        .filter(|row| row.band.overlap(ages).is_some())
    {
        let days_since_monday = i32::from(row.first_day.weekday().to_monday_zero_offset());
        let sunday = add_days(row.first_day, 6 - days_since_monday);
        if row.last_day <= sunday {
            let days = (days_between(row.first_day, row.last_day) + 1) as usize;
            let week = weeks.entry(sunday).or_default();
            week.cases += row.cases;
            week.ages_times_days += row.band.years().len() * days;
        }
    }
    weeks
}

/// The share of `ages` ever infected or vaccinated on a day. Over several age groups, each of the
/// three values is the population-weighted mean of the groups'.
pub fn infected_or_vaccinated(
    daily: &Daily,
    people: &ByYear,
    ages: AgeBand,
    day: usize,
) -> Interval {
    let mut share = Interval::default();
    for (group, &weight) in people.split(ages).iter() {
        let part = daily.groups[group][day]
            .infected_or_vaccinated
            .scaled(weight / people.sum(group.band()));
        share = Interval {
            median: share.median + part.median,
            lower: share.lower + part.lower,
            upper: share.upper + part.upper,
        };
    }
    share
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;
    use crate::age::ByGroup;
    use crate::calendar::Timeline;
    use crate::immunity::Day;

    const MONDAY: Date = date(2021, 1, 4);

    /// Every day, one infection in the first group, two in the second, and so on.
    fn daily() -> Daily {
        let day = |count: f64| {
            let (infections, none) = (Interval::exact(count), Interval::default());
            Day {
                infections,
                cumulative_infections: none,
                susceptible: none,
                vaccinated: none,
                infected: none,
                recovered: none,
                infected_or_vaccinated: infections,
            }
        };
        let groups = ByGroup::from_fn(|group| vec![day(f64::from(group as u8 + 1)); 21]);
        Daily {
            timeline: Timeline::new(MONDAY, add_days(MONDAY, 20)).unwrap(),
            groups,
            all_ages: Vec::new(),
        }
    }

    #[test]
    fn cases_meet_infections_on_shared_ages_and_whole_weeks() {
        let row = |week: i32, first, last, cases| Reported {
            first_day: add_days(MONDAY, 7 * week),
            last_day: add_days(MONDAY, 7 * week + 6),
            band: AgeBand::new(first, last),
            cases,
        };
        let rows = [
            row(0, 0, 24, 1.0),
            row(0, 25, 49, 2.0),
            row(1, 0, 24, 5.0),
            row(1, 50, 100, 63.0),
        ];
        let series = against_cases(&rows, &daily(), &Delay::new(vec![0.0, 1.0]).unwrap());
        let first = Week {
            sunday: add_days(MONDAY, 6),
            reported: 3.0,
            inferred: 18.0,
        };
        assert_eq!(
            series[0],
            CaseSeries {
                ages: AgeBand::new(0, 49),
                weeks: vec![first]
            }
        );
        assert_eq!((series.len(), series[1].ascertainment()), (2, 0.5));
    }

    #[test]
    fn a_survey_s_ages_weigh_the_groups() {
        let share =
            infected_or_vaccinated(&daily(), &ByYear::from_fn(|_| 1.0), AgeBand::new(45, 54), 0);
        assert!((share.median - 0.25).abs() < 1e-12);
    }
}
