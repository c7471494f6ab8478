//! Whether the counts, the risks and the population agree with one another.

use super::limits::{
    DRAWS_RUN_OUT, DRAWS_RUN_OUT_EARLY, ENDEMIC_FROM, FEWEST_INFECTIONS_A_YEAR, FIRST_DAYS,
    IMPOSSIBLE_DRAWS, INFECTED_BEFORE_OMICRON, LEVEL_SHIFT, OMICRON_ARRIVED, UNMIXED_DRAWS,
};
use super::record::Audit;
use crate::calendar::{Date, Timeline, days_between};
use crate::cap::Cap;

impl Audit {
    /// No age group runs out of people to infect in an analysis that begins on `first`.
    pub fn people_to_infect(&mut self, caps: &[Cap], first: Date) {
        let ages = Vec::from_iter(caps.iter().map(describe)).join(", ");
        let text = format!(
            "more infections were inferred than there were people to infect, at ages {ages}"
        );
        let is_early = |cap: &&Cap| days_between(first, cap.first_date) < FIRST_DAYS;
        let early = largest_share(caps.iter().filter(is_early));
        match early > DRAWS_RUN_OUT_EARLY.caution {
            true => self.weigh(early, DRAWS_RUN_OUT_EARLY, text),
            false => self.weigh(largest_share(caps.iter()), DRAWS_RUN_OUT, text),
        }
    }

    /// A fair share of the draws from the level's prior is `possible`.
    pub fn possible_draws(&mut self, possible: f64) {
        let text = format!(
            "the counts are too high for the population at {:.1}% of the levels that are assumed \
             beforehand; check that they are of COVID-19, of this country, and not added up twice",
            100.0 * (1.0 - possible)
        );
        self.weigh(1.0 - possible, IMPOSSIBLE_DRAWS, text);
    }

    /// The draws of the level were moved far enough to be independent.
    pub fn mixed_draws(&mut self, unmixed: f64) {
        let text = "the fit of the level did not converge, so its intervals may be too narrow and \
                    misplaced; look for surveys that contradict each other, or raise \
                    `waning.survey_sd` or the moves of `waning.sampler`";
        self.weigh(unmixed, UNMIXED_DRAWS, text.into());
    }

    /// The evidence leaves the level within its prior. The `shift` is in standard deviations.
    pub fn level_within_prior(&mut self, shift: f64, date: Date) {
        let text = format!(
            "around {} the counts must be far too {} to agree with the surveys, the confirmed \
             cases and the population: their level lies {:.1} standard deviations from what is \
             assumed; check their unit and what they count",
            date.strftime("%B %Y"),
            if shift < 0.0 { "high" } else { "low" },
            shift.abs()
        );
        self.weigh(shift.abs(), LEVEL_SHIFT, text);
    }

    /// Not nearly everyone was infected before Omicron. `ever_infected` has each day's share.
    pub fn infected_before_omicron(&mut self, timeline: Timeline, ever_infected: &[f64]) {
        let date = OMICRON_ARRIVED.min(timeline.last());
        if let Some(&share) = timeline.index(date).and_then(|day| ever_infected.get(day)) {
            let text = format!(
                "the counts imply that {:.0}% of the people had been infected by {date}, which few \
                 countries reached; check that they are not too high, or add a survey",
                100.0 * share
            );
            self.weigh(share, INFECTED_BEFORE_OMICRON, text);
        }
    }

    /// No full year since the virus became endemic has hardly any of the `daily` infections.
    pub fn infections_each_year(&mut self, timeline: Timeline, daily: &[f64], people: f64) {
        let too_few = |year: i16| {
            let first = timeline.index(Date::new(year, 1, 1).ok()?)?;
            let last = timeline.index(Date::new(year, 12, 31).ok()?)?;
            let each = daily.get(first..=last)?.iter().sum::<f64>() / people;
            (each < FEWEST_INFECTIONS_A_YEAR).then(|| format!("{each:.3} in {year}"))
        };
        let years = Vec::from_iter((ENDEMIC_FROM..=timeline.last().year()).filter_map(too_few));
        if !years.is_empty() {
            self.cautions.push(format!(
                "reporting has dwindled: the counts imply few infections a person ({}), so \
                 protection is understated and the burden overstated",
                years.join(" and ")
            ));
        }
    }
}

fn largest_share<'a>(caps: impl Iterator<Item = &'a Cap>) -> f64 {
    caps.map(|cap| cap.share_of_draws).fold(0.0, f64::max)
}

fn describe(cap: &Cap) -> String {
    let percent = 100.0 * cap.share_of_draws;
    format!(
        "{} ({percent:.1}% of draws, from {})",
        cap.group, cap.first_date
    )
}
