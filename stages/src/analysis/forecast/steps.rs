//! Forecasts all places of a source together, and picks each country's part.

use std::collections::BTreeMap;

use flow_fetchers::manifest::Span;
use flow_fetchers::records::{Country, Per};
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, days_between};
use flow_models::forecast::{
    self, FEWEST_RELEASES, Forecast, Outlook, Place, Release, Scores, Settings,
};
use flow_models::waning::SignalKind;
use flow_models::waning::inputs::signals::{Observed, Signals};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::{Deserialize, Serialize};

use super::rows::{COLLAPSED, Shown, USUAL_WEEKS};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::read::{NOMINAL_POPULATION, Releases, is_recent};

/// The cleaning may leave out this many last days as incomplete. If it leaves out more, the counts
/// are not to be believed, and nor would their forecast be.
const INCOMPLETE_DAYS: i32 = 14;

#[derive(Serialize)]
pub struct ForecastSource {
    pub releases: Port<Releases>,
    /// The days for which the manifest believes the source, by the places for which it limits them.
    pub credible: BTreeMap<String, Vec<Span>>,
    /// The last day of the analysis.
    pub last: Date,
}

/// The newest forecast of a source's places, and how its earlier ones did.
#[derive(Serialize, Deserialize)]
pub struct Pooled {
    unit: Per,
    release: Release,
    forecast: Forecast,
    /// The forecasts from the earlier releases, the last of each week, oldest first.
    earlier: Vec<Forecast>,
    scores: BTreeMap<String, Scores>,
    /// Whether the counts come from a release after the analysis's last day.
    has_hindsight: bool,
}

outputs!(pub struct OfSource => SourcePorts {
    /// This is `None` if the source has no weekly counts.
    pooled: Option<Pooled>,
});

impl Step for ForecastSource {
    type Output = OfSource;

    fn run(&self, context: &mut Context) -> Result<OfSource, Failure> {
        let Releases { unit, in_order } = context.get(&self.releases)?;
        let (mut releases, has_hindsight) = known_by(self.last, in_order);
        let believed = Vec::from_iter(releases.iter().map(|it| self.believed(it)));
        let mut forecasts = forecast::each_release(&believed, &Settings::default());
        let scores = forecast::score(&believed, &forecasts);
        let pooled = (releases.pop().zip(forecasts.pop())).map(|(release, forecast)| Pooled {
            unit,
            release,
            earlier: last_of_each_week(forecasts, forecast.newest_week),
            forecast,
            scores,
            has_hindsight,
        });
        Ok(OfSource { pooled })
    }
}

impl ForecastSource {
    /// Leaves out the weeks before and between a place's credible spans. Counts that go on after
    /// the last span are kept, and [`ForecastCountry`] then gives no forecast of them.
    fn believed(&self, release: &Release) -> Release {
        let believed = |place: &Place| {
            let Some(spans) = self.credible.get(&place.name) else {
                return Some(place.clone());
            };
            let weeks = place.weeks.keeping(|date| {
                let mut unended = spans
                    .iter()
                    .filter(|it| it.to.is_none_or(|to| date <= to.0));
                unended.clone().next().is_none()
                    || unended.any(|it| it.from.is_none_or(|from| from.0 <= date))
            });
            Some(Place::new(&place.name, weeks?))
        };
        Release::new(
            release.date(),
            release.places().iter().filter_map(believed).collect(),
        )
    }
}

/// Keeps one forecast for each week before the `newest`, as the scores do.
fn last_of_each_week(forecasts: Vec<Forecast>, newest: Date) -> Vec<Forecast> {
    let by_week = BTreeMap::from_iter(forecasts.into_iter().map(|it| (it.newest_week, it)));
    Vec::from_iter(by_week.into_values().filter(|it| it.newest_week < newest))
}

/// The releases up to the week of `last`. If that week's is not kept, the next one is cut short and
/// stands alone, because its counts have had their late reports and must not be corrected again.
/// The flag says whether that was done.
fn known_by(last: Date, mut releases: Vec<Release>) -> (Vec<Release>, bool) {
    let later = releases.split_off(releases.partition_point(|it| it.newest_week() <= last));
    let is_kept = (releases.last()).is_some_and(|it| days_between(it.newest_week(), last) < 7);
    let Some(next) = later.first().filter(|_| !is_kept) else {
        return (releases, false);
    };
    let cut = |place: &Place| Some(Place::new(&place.name, place.weeks.cut_after(last)?));
    let places = next.places().iter().filter_map(cut).collect();
    (vec![Release::new(last, places)], true)
}

#[derive(Serialize)]
pub struct ForecastCountry {
    pub country: Country,
    /// The last day of the analysis.
    pub last: Date,
    pub signals: Port<Signals>,
    pub population: Port<ByYear>,
    pub sources: BTreeMap<String, Port<Option<Pooled>>>,
}

/// The forecast of the source on which a country's last admissions rest.
#[derive(Serialize, Deserialize)]
pub struct Admissions {
    pub source: String,
    pub reported: Vec<(Date, f64)>,
    /// The last days of those reported weeks that the country's cleaned admissions lack.
    pub left_out: Vec<Date>,
    pub scores: Scores,
    pub scale: Option<f64>,
    pub has_hindsight: bool,
    pub newest: Issued,
    /// The forecasts from earlier releases in which the country was still reporting, oldest first.
    earlier: Vec<Issued>,
}

/// What one release said of the country.
#[derive(Serialize, Deserialize)]
pub struct Issued {
    pub learned_from: usize,
    newest_week: Date,
    outlook: Outlook,
}

impl Issued {
    fn of(forecast: &Forecast, place: &str) -> Option<Self> {
        Some(Self {
            learned_from: forecast.learned_from,
            newest_week: forecast.newest_week,
            outlook: forecast.place(place)?.clone(),
        })
    }

    fn shown(&self, scale: Option<f64>) -> Shown<'_> {
        Shown {
            outlook: &self.outlook,
            newest_week: self.newest_week,
            weeks_ahead: USUAL_WEEKS,
            is_corrected: self.learned_from > 0,
            scale,
        }
    }

    fn was_live(&self) -> bool {
        (self.outlook.recent.last()).is_some_and(|week| is_recent(week.date, self.newest_week))
    }
}

impl Admissions {
    pub fn shown(&self) -> Shown<'_> {
        self.newest.shown(self.scale)
    }

    pub fn earlier(&self) -> impl DoubleEndedIterator<Item = Shown<'_>> {
        self.earlier.iter().map(|it| it.shown(self.scale))
    }
}

outputs!(pub struct OfCountry => CountryPorts {
    /// This is `None` if the country has no recent admissions.
    admissions: Option<Admissions>,
});

impl Diagnose for ForecastCountry {
    type Output = OfCountry;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<OfCountry, Failure> {
        let signals = context.get(&self.signals)?;
        let cleaned = signals.of(SignalKind::Admissions);
        let cleaned = cleaned.map_or(&[][..], |signal| &signal.observed);
        let Some((source, credible_until)) = self.recent_source(cleaned) else {
            return Ok(OfCountry { admissions: None });
        };
        let population = context.get(&self.population)?.sum(AgeBand::ALL);
        let admissions = (context.get(&self.sources[&source])?)
            .and_then(|pooled| pooled.of(&self.country, &source, population, cleaned));
        let Some(admissions) = admissions else {
            found.warn(format!(
                "there is no forecast, because `{source}` has too few weekly counts of all ages"
            ));
            return Ok(OfCountry { admissions: None });
        };
        let is_doubted =
            |&(date, _): &(Date, f64)| days_between(credible_until, date) > INCOMPLETE_DAYS;
        if admissions.reported.iter().any(is_doubted) {
            found.warn(format!(
                "there is no forecast, because `{source}` is not used after {credible_until}"
            ));
            return Ok(OfCountry { admissions: None });
        }
        if admissions.newest.outlook.has_collapsed() {
            found.warn(format!("in `{source}`, {COLLAPSED}"));
        }
        if admissions.has_hindsight {
            found.warn(format!(
                "`{source}` has no release of the week up to {}, so the forecast rests on counts \
                 that were published later, and may be better than one made then",
                self.last
            ));
        } else if admissions.newest.learned_from < FEWEST_RELEASES {
            found.advise(
                format!(
                    "`{source}` has too few earlier releases to allow for late reports, so the \
                     forecast may be too low and its bands too narrow"
                ),
                "`flow refresh` collects them",
            );
        }
        Ok(OfCountry {
            admissions: Some(admissions),
        })
    }
}

impl ForecastCountry {
    /// The source and the last day of the country's last admissions, if those are recent.
    fn recent_source(&self, cleaned: &[Observed]) -> Option<(String, Date)> {
        let last = cleaned.last()?;
        let date = last.period.last();
        is_recent(date, self.last).then_some((last.source.clone()?, date))
    }
}

impl Pooled {
    fn of(
        &self,
        country: &Country,
        source: &str,
        population: f64,
        cleaned: &[Observed],
    ) -> Option<Admissions> {
        let name = &country.0;
        let earlier = self.earlier.iter().filter_map(|it| Issued::of(it, name));
        let reported = Vec::from_iter(self.release.place(name)?.weeks.reported());
        let is_left_out = |date: &Date| {
            let next = cleaned.get(cleaned.partition_point(|total| total.period.last() < *date));
            next.is_none_or(|total| total.period.first() > *date)
        };
        Some(Admissions {
            source: source.to_owned(),
            left_out: (reported.iter().map(|week| week.0).filter(is_left_out)).collect(),
            reported,
            scores: self.scores.get(name).copied().unwrap_or_default(),
            scale: (self.unit != Per::Count).then_some(population / NOMINAL_POPULATION),
            has_hindsight: self.has_hindsight,
            newest: Issued::of(&self.forecast, name)?,
            earlier: earlier.filter(Issued::was_live).collect(),
        })
    }
}
