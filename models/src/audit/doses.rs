//! What must be true of doses. A dose that is lost counts a vaccinated person as unprotected.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::*;
use super::record::Audit;
use crate::age::{AgeBand, ByGroup, ByYear, OLDEST};
use crate::calendar::{Date, add_days, days_between};
use crate::vaccine::ByDose;

/// Adults of these ages were offered a vaccine everywhere.
const ADULTS: AgeBand = AgeBand::new(30, 89);

/// The rows of every age from this one on are expected to last as long as the others'.
const YOUNGEST_ADULT: u8 = 18;

/// People from this age on were among the first to be offered a vaccine.
const FIRST_IN_LINE: u8 = 70;

/// The doses that one band was given within one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reported {
    pub first_day: Date,
    pub last_day: Date,
    pub band: AgeBand,
    pub first_doses: f64,
    pub second_doses: f64,
}

impl Reported {
    pub fn new(days: [Date; 2], band: AgeBand, [first_doses, second_doses]: [f64; 2]) -> Self {
        Self {
            first_day: days[0],
            last_day: days[1],
            band,
            first_doses,
            second_doses,
        }
    }

    fn doses(&self) -> f64 {
        self.first_doses + self.second_doses
    }
}

impl Audit {
    /// No age group has more first doses than people. `doses` are running totals per person.
    pub fn first_doses_per_person(&mut self, doses: &ByGroup<ByDose<Vec<f64>>>) {
        let (mut most, mut capped) = (0.0, Vec::new());
        for (group, doses) in doses.iter() {
            let first = latest(&doses.a1) + latest(&doses.b1);
            if first > FIRST_DOSES_PER_PERSON.warning {
                capped.push(format!("{group} ({:.1}%)", 100.0 * first));
                most = first.max(most);
            }
        }
        let mut text = format!(
            "more first doses than people, so coverage is capped at ages {}",
            capped.join(", ")
        );
        if most > FIRST_DOSES_PER_PERSON.caution {
            text +=
                "; check the population, and whether running totals or repeated rows were added up";
        }
        self.weigh(most, FIRST_DOSES_PER_PERSON, text);
    }

    /// Second doses follow first ones. `doses` are running totals per person.
    ///
    /// Borrowed ages do not keep the two doses in step, so only a country's `own_ages` are compared.
    pub(crate) fn second_doses(&mut self, doses: &ByGroup<ByDose<Vec<f64>>>, own_ages: bool) {
        let (mut most, mut ahead) = (0.0, Vec::new());
        let (mut due, mut given) = (0.0, 0.0);
        for (group, doses) in doses.iter() {
            let second = latest(&doses.a2) + latest(&doses.b2);
            let excess = second - latest(&doses.a1) - latest(&doses.b1);
            if own_ages && excess > SECOND_BEFORE_FIRST.warning {
                ahead.push(format!("{group} (by {:.0}% of people)", 100.0 * excess));
                most = excess.max(most);
            }
            let days = doses.a1.len().saturating_sub(DAYS_TO_SECOND_DOSE);
            due += latest(&doses.a1[..days]) + latest(&doses.b1[..days]);
            given += second;
        }
        let text = format!(
            "more second doses than first at ages {}; first doses seem to be missing",
            ahead.join(", ")
        );
        self.weigh(most, SECOND_BEFORE_FIRST, text);
        let groups = doses.0.len() as f64;
        self.second_doses_follow(due / groups, given / groups);
    }

    /// Most people who were `due` a second dose have been `given` one. Both are per person.
    pub(crate) fn second_doses_follow(&mut self, due: f64, given: f64) {
        if due > ENOUGH_OF_THE_WHOLE {
            let text = format!(
                "second doses are only {:.0}% of the first doses given {DAYS_TO_SECOND_DOSE} days \
                 before; second doses seem to be missing",
                100.0 * given / due
            );
            self.weigh(1.0 - given / due, SECOND_DOSES_LACKING, text);
        }
    }

    /// The whole population has no more `first` doses than people, and no more `second` doses
    /// than first. Both are per person.
    pub(crate) fn doses_in_all(&mut self, first: f64, second: f64) {
        let text = format!(
            "there are {first:.2} first doses for each person; check the population, and whether \
             running totals or repeated rows were added up"
        );
        self.weigh(first, FIRST_DOSES_PER_PERSON, text);
        let text = format!(
            "{:.0}% of people have a second dose and only {:.0}% a first; first doses seem to be \
             missing",
            100.0 * second,
            100.0 * first
        );
        self.weigh(second - first, SECOND_BEFORE_FIRST_IN_ALL, text);
    }

    /// A fair share of the people has had a `first` dose, if the `last` day is after 2021.
    pub(crate) fn enough_first_doses(&mut self, first: f64, last: Date) {
        if last.year() > 2021 {
            let text = format!(
                "only {:.1}% of people have had a first dose by {last}; check the units of the \
                 doses and of the population, and the kind of dose that the source gives",
                100.0 * first
            );
            self.weigh(1.0 / first.abs(), PEOPLE_PER_FIRST_DOSE, text);
        }
    }

    /// Reports that stop early, on `end`, do not stop amid the roll-out. `lately` is the first
    /// doses per person of their last [`DAYS_UNDER_WAY`] days.
    pub(crate) fn end_of_roll_out(&mut self, lately: f64, end: Date) {
        let text = format!(
            "doses are known only to {end}, when first doses were still being given, and none are \
             counted after it; add a source of the later doses"
        );
        self.weigh(lately, UNDER_WAY, text);
    }

    /// The country's first doses per person are of the order of the donor countries'.
    pub(crate) fn against_the_donors(&mut self, own: f64, donors: f64) {
        if donors > ENOUGH_OF_THE_WHOLE && own > 0.0 {
            let text = format!(
                "only {:.1}% of people have had a first dose, against {:.0}% in the countries that \
                 lend their doses' ages; check the units of the doses and of the population",
                100.0 * own,
                100.0 * donors
            );
            self.weigh(donors / own, BEHIND_THE_DONORS, text);
        }
    }

    /// The counts of `rows` are new doses: neither running totals, nor differences of new doses.
    pub fn order_of_doses(&mut self, rows: &[Reported]) {
        let counts = rows
            .iter()
            .flat_map(|row| [row.first_doses, row.second_doses]);
        self.new_counts("doses", &Vec::from_iter(counts));
        let mut by_period = BTreeMap::<Date, f64>::new();
        for row in rows {
            *by_period.entry(row.last_day).or_default() += row.first_doses;
        }
        self.not_running_totals("first doses", &Vec::from_iter(by_period.into_values()));
    }

    /// The roll-out begins about when it does elsewhere, and is reported from then until `last`.
    pub fn span_of_doses(&mut self, rows: &[Reported], usual_start: Option<Date>, last: Date) {
        let given = rows.iter().filter(|row| row.doses() != 0.0);
        let periods = BTreeSet::from_iter(given.map(|row| (row.first_day, row.last_day)));
        let start = periods.first().map(|period| period.0);
        if let Some(usual) = usual_start {
            let until = start.map_or(format!("up to {last}"), |own| format!("before {own}"));
            let text = format!(
                "no doses are reported {until}, though the countries in `dose_pool` began about \
                 {usual}; everyone counts as unvaccinated until then"
            );
            let late = days_between(usual, start.unwrap_or(last));
            self.weigh(late.into(), DAYS_OF_LATE_START, text);
        }
        let Some(mut reached) = start else { return };
        // A stray row can come long before the roll-out, and the wait after it is no gap.
        let all: f64 = rows.iter().map(Reported::doses).sum();
        for &(first_day, last_day) in &periods {
            let silence = f64::from(days_between(reached, first_day) - 1);
            if silence > DAYS_WITHOUT_DOSES.warning
                && doses_of(rows, |row| row.last_day <= reached) > NEGLIGIBLE_SHARE * all
            {
                let (from, to) = (add_days(reached, 1), add_days(first_day, -1));
                let text = format!("no doses are reported from {from} to {to}");
                self.weigh(silence, DAYS_WITHOUT_DOSES, text);
            }
            reached = reached.max(last_day);
        }
        let text = format!("doses are known only to {reached}, and none are counted after it");
        self.weigh(days_between(reached, last).into(), DAYS_WITHOUT_DOSES, text);
    }

    /// Ages that are borrowed from so many `donors` are in doubt, the more so before a backlog.
    pub(crate) fn borrowed_ages(&mut self, donors: usize, backlog_until: Option<Date>) {
        let text = "the doses have no ages, which are borrowed from other countries";
        if let Some(until) = backlog_until {
            (self.cautions).push(format!("{text}; their own come with a backlog by {until}"));
        } else if donors < ENOUGH_DONORS {
            self.cautions.push(format!(
                "{text}; those are too few to say how far they may be out, so the burden may lie \
                 well outside its interval; add to `dose_pool.donors`"
            ));
        } else {
            (self.warnings).push(format!(
                "{text}; the burden's intervals are widened for that"
            ));
        }
    }

    /// Every adult age has a band. A band may come after the last day, when its turn came.
    pub fn ages_of_doses(&mut self, bands: &[AgeBand]) {
        let has_band = |age: &u8| bands.iter().any(|band| band.years().contains(age));
        if let Some(age) = ADULTS.years().find(|age| !has_band(age)) {
            self.cautions.push(format!(
                "no doses are reported for age {age}, so that age band has none but what all-age rows leave over"
            ));
        }
    }

    /// No age's rows end early while the others' go on, and the doses of the old do not begin late.
    ///
    /// Rows of zeros say that an age has had its turn, unless they leave it far behind the others.
    pub fn span_of_each_age(&mut self, rows: &[Reported], population: &ByYear) {
        let all: f64 = rows.iter().map(Reported::doses).sum();
        let first_doses: f64 = rows.iter().map(|row| row.first_doses).sum();
        let usual = first_doses / population.sum(AgeBand::new(YOUNGEST_ADULT, OLDEST));
        let mut silences = BTreeMap::<Silence, Vec<u8>>::new();
        for age in YOUNGEST_ADULT..=ADULTS.last() {
            let own = (rows.iter()).filter(|row| row.band.years().contains(&age));
            let per_person = |row: &Reported| row.first_doses / population.sum(row.band);
            let coverage: f64 = own.clone().map(per_person).sum();
            let given = own.clone().filter(|row| row.doses() > 0.0);
            let begins = given.clone().map(|row| row.first_day).min();
            let ends = match coverage < FAR_BEHIND * usual {
                true => given.map(|row| row.last_day).max(),
                false => own.map(|row| row.last_day).max(),
            };
            let late = begins.filter(|_| age >= FIRST_IN_LINE).map(Silence::Before);
            let early = ends.filter(|_| coverage < SATURATED).map(Silence::After);
            for silence in late.into_iter().chain(early) {
                silences.entry(silence).or_default().push(age);
            }
        }
        for (silence, ages) in silences {
            let (when, others) = match silence {
                Silence::Before(day) => (
                    format!("before {day}"),
                    doses_of(rows, |row| row.last_day < day),
                ),
                Silence::After(day) => (
                    format!("after {day}"),
                    doses_of(rows, |row| row.first_day > day),
                ),
            };
            let text = format!(
                "the band of age {} has no doses {when}, when other ages had {:.0}% of all doses; \
                 its rows seem to be missing",
                ages[0],
                100.0 * others / all
            );
            self.weigh(others / all, DOSES_WHILE_SILENT, text);
        }
    }
}

/// The days on which one age has no doses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Silence {
    Before(Date),
    After(Date),
}

fn doses_of(rows: &[Reported], is_wanted: impl Fn(&Reported) -> bool) -> f64 {
    let wanted = rows.iter().filter(|row| is_wanted(row));
    wanted.map(Reported::doses).sum()
}

fn latest(totals: &[f64]) -> f64 {
    totals.last().copied().unwrap_or(0.0)
}
