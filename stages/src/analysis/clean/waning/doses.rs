//! `clean/COUNTRY/doses`: daily doses per person by age group and kind, boosters included.

use std::collections::BTreeMap;

use flow_fetchers::manifest::{Band, DoseRules};
use flow_fetchers::records::{self, DoseKind, Vaccination};
use flow_fetchers::typed::AnyDoses;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline, days_between};
use flow_models::series::Total;
use flow_models::waning::DailyDoses;
use flow_models::waning::inputs::doses::{self, DoseSource, Place, Recipients, Report, Rules};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::sources::CountrySource;
use crate::analysis::clean::settings::{Products, unlisted_product};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

/// A product that the settings do not list gets a warning if it has this many doses per person.
const NOTABLE_PRODUCT: f64 = 0.01;

/// Live doses get a warning if they run on for this many days after the signals.
const NOTABLE_LEAD: i32 = 56;

#[derive(Serialize)]
pub struct CleanDoses {
    pub timeline: Port<Timeline>,
    pub products: Products,
    pub rules: DoseRules,
    pub sources: Vec<CountrySource<AnyDoses>>,
    pub population: Port<ByYear>,
}

outputs!(pub struct Cleaned => DosePorts {
    doses: DailyDoses,
});

impl Diagnose for CleanDoses {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        let (timeline, population) = (context.get(&self.timeline)?, context.get(&self.population)?);
        let mut sources = Vec::new();
        for own in &self.sources {
            let Some(AnyDoses(mut records)) = own.records(context, found)? else {
                continue;
            };
            if let Some(AnyDoses(unknown_age)) = own.read.unknown_age.optional(context)? {
                records
                    .rows
                    .extend(unknown_age.rows.into_iter().map(of_unknown_age));
            }
            found.extend(own.read.repairs(timeline, context)?);
            let factor = own.factor(timeline, found);
            let count = |row: &Vaccination| {
                factor * records.unit.count(row.value, population.sum(ages(row)))
            };
            self.warn_of_unlisted_products(&records.rows, count, &population, found);
            let reports = records.rows.iter().map(|row| self.report(row, count(row)));
            let mut reports = Vec::from_iter(reports);
            own.keep_credible(&mut reports, |report| report.period, of_all_ages, found);
            let newest = reports.iter().map(|report| report.period.last()).max();
            let last = timeline.last();
            if let Some(newest) =
                newest.filter(|&it| own.is_live && days_between(last, it) > NOTABLE_LEAD)
            {
                found.warn(format!(
                    "`{}` goes on to {newest}, but its doses after {last} are not used, since the \
                     signals end then; add later admissions, deaths or wastewater",
                    own.name()
                ));
            }
            sources.push(DoseSource::new(own.name(), reports));
        }
        if let Some(own) = self.sources.first().filter(|_| sources.is_empty()) {
            return Err(own.read.rows.lacking());
        }
        let doses = found
            .audit(|audit| doses::clean(&sources, &self.rules(), &population, timeline, audit))
            .map_err(refused(
                "set an earlier `start`, or check the source's dates",
            ))?;
        Ok(Cleaned { doses })
    }
}

impl CleanDoses {
    fn rules(&self) -> Rules {
        let by_band = |values: &BTreeMap<Band, f64>| {
            Vec::from_iter(values.iter().map(|(&ages, &value)| (ages.into(), value)))
        };
        let (stated, mut rules) = (&self.rules, Rules::default());
        rules.uptake = (stated.uptake.as_ref()).map_or_else(Vec::new, |it| by_band(&it.by_age));
        rules.type_a_share =
            (stated.type_a_share.as_ref()).map_or_else(Vec::new, |it| by_band(&it.by_age));
        rules.backlog_until = stated.backlog.as_ref().map(|rule| rule.until.0);
        rules.missing_campaigns = (stated.missing_campaigns.iter())
            .map(|campaign| (campaign.name.clone(), campaign.from.0))
            .collect();
        rules
    }

    fn product<'a>(&'a self, row: &'a Vaccination) -> Option<&'a str> {
        let assumed = self.rules.unknown_product.as_ref().map(|it| &it.product);
        row.product.as_ref().or(assumed).map(String::as_str)
    }

    fn report(&self, row: &Vaccination, doses: f64) -> Report {
        let recipients = match row.recipients {
            records::Recipients::Everyone => Recipients::Everyone,
            records::Recipients::Aged(ages) => Recipients::Aged(ages.into()),
            records::Recipients::OfUnknownAge => Recipients::OfUnknownAge,
        };
        let place = match row.dose {
            DoseKind::First => Place::First,
            DoseKind::Second => Place::Second,
            DoseKind::Booster => Place::Booster,
            DoseKind::LaterBooster => Place::LaterBooster,
        };
        let mut report = Report::new(row.period.into(), recipients, place, doses);
        report.vaccine = self.product(row).map(|it| self.products.type_of(it));
        report.includes_earlier = row.includes_earlier;
        report
    }

    /// Boosters are alike whatever their product, so only first doses are looked at.
    fn warn_of_unlisted_products(
        &self,
        rows: &[Vaccination],
        count: impl Fn(&Vaccination) -> f64,
        population: &ByYear,
        found: &mut Diagnostics,
    ) {
        let mut given = BTreeMap::<&str, f64>::new();
        for row in rows.iter().filter(|row| row.dose == DoseKind::First) {
            if let Some(product) = self.product(row) {
                *given.entry(product).or_default() += count(row);
            }
        }
        let notable = NOTABLE_PRODUCT * population.sum(AgeBand::ALL);
        given.retain(|product, doses| {
            *doses > notable && self.products.listed_type(product).is_none()
        });
        found.extend(given.keys().map(|product| unlisted_product(product)));
    }
}

/// The doses of every kind in each period. Totals and the rows by age count the same doses.
fn of_all_ages(reports: &[Report]) -> Vec<Total> {
    let mut sums = BTreeMap::<[Date; 2], [f64; 2]>::new();
    for report in reports {
        let sums = sums
            .entry([report.period.first(), report.period.last()])
            .or_default();
        sums[usize::from(report.recipients == Recipients::Everyone)] += report.doses;
    }
    let total = |([first, last], [parts, whole]): ([Date; 2], [f64; 2])| {
        Total::new(Timeline::between(first, last), parts.max(whole))
    };
    sums.into_iter().map(total).collect()
}

/// A reader gives the rows of unknown age as if they were of everyone.
fn of_unknown_age(mut row: Vaccination) -> Vaccination {
    row.recipients = records::Recipients::OfUnknownAge;
    row
}

/// The people of whom a row's rate is a share.
fn ages(row: &Vaccination) -> AgeBand {
    match row.recipients {
        records::Recipients::Aged(ages) => ages.into(),
        _ => AgeBand::ALL,
    }
}
