//! What a country's records add up to in each age band, to compare with the publisher's figures.

use std::collections::BTreeMap;

use flow_fetchers::records::{
    Ages, Count, Counts, CumulativeDeaths, DoseKind, Per, Period, Recipients, Records,
};
use jiff::civil::Date;
use serde::Serialize;

/// The total of one measure in one group.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Total {
    pub country: Option<String>,
    pub measure: String,
    /// An age band, `unknown` or `all`, or for sequences the lineage.
    pub group: String,
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub total: f64,
    /// Values that cannot be added up are described by their weeks and their range.
    pub is_sum: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Aged(Ages),
    Named(String),
    Unknown,
    /// This is the file's own total, which includes the other groups.
    All,
}

impl From<Ages> for Group {
    fn from(ages: Ages) -> Self {
        if ages == Ages::ALL {
            Self::All
        } else {
            Self::Aged(ages)
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    span: Option<Period>,
    total: f64,
}

impl Sum {
    fn add(&mut self, span: Option<Period>, value: f64) {
        self.total += value;
        self.span = self.span.into_iter().chain(span).reduce(|a, b| Period {
            first: a.first.min(b.first),
            last: a.last.max(b.last),
        });
    }
}

#[derive(Default)]
struct Sums {
    measures: BTreeMap<String, BTreeMap<Group, Sum>>,
    /// Rates of different ages cannot be added up.
    are_rates: bool,
}

/// The totals of `records`, with those of unknown age where the reader has kept them apart.
pub fn of(
    country: Option<&str>,
    records: &Records,
    of_unknown_age: Option<&Records>,
) -> Vec<Total> {
    if let Records::Counts(counts) = records
        && counts.unit == Per::Unitless
    {
        return of_levels(country, &counts.rows);
    }
    let mut sums = Sums::of(records);
    for (measure, groups) in of_unknown_age.map(Sums::of).unwrap_or_default().measures {
        let unknown = groups.into_values().map(|sum| (Group::Unknown, sum));
        sums.measures.entry(measure).or_default().extend(unknown);
    }
    let mut totals = Vec::new();
    for (measure, mut groups) in sums.measures {
        if groups.len() > 1
            && !sums.are_rates
            && !groups.contains_key(&Group::All)
            && !overlap(&groups)
        {
            let mut all = Sum::default();
            groups.values().for_each(|sum| all.add(sum.span, sum.total));
            groups.insert(Group::All, all);
        }
        totals.extend(groups.into_iter().map(|(group, sum)| Total {
            country: country.map(str::to_owned),
            measure: measure.clone(),
            group: match group {
                Group::Aged(ages) => ages.to_string(),
                Group::Named(name) => name,
                Group::Unknown => "unknown".to_owned(),
                Group::All => "all".to_owned(),
            },
            from: sum.span.map(|span| span.first),
            to: sum.span.map(|span| span.last),
            total: sum.total,
            is_sum: true,
        }));
    }
    totals
}

fn of_levels(country: Option<&str>, rows: &[Count]) -> Vec<Total> {
    let mut levels = Vec::from_iter(rows.iter().filter_map(|it| Some((it.all_ages?, it.period))));
    let Some((first, last)) = levels.first().zip(levels.last()) else {
        return Vec::new();
    };
    let span = Period {
        first: first.1.first,
        last: last.1.last,
    };
    levels.sort_by(|one, other| one.0.total_cmp(&other.0));
    let figures = [
        ("weeks with a value", (levels.len() as f64, span)),
        ("lowest", levels[0]),
        ("median", (levels[levels.len() / 2].0, span)),
        ("highest", levels[levels.len() - 1]),
    ];
    Vec::from(figures.map(|(measure, (total, period))| Total {
        country: country.map(str::to_owned),
        measure: measure.to_owned(),
        group: "all".to_owned(),
        from: Some(period.first),
        to: Some(period.last),
        total,
        is_sum: false,
    }))
}

/// Whether some ages are in two bands, as happens where a publisher has changed its bands.
fn overlap(groups: &BTreeMap<Group, Sum>) -> bool {
    let bands = Vec::from_iter(groups.keys().filter_map(|group| match group {
        Group::Aged(ages) => Some(ages),
        _ => None,
    }));
    (bands.windows(2)).any(|pair| pair[0].last.is_none_or(|last| last >= pair[1].first))
}

fn on(day: Date) -> Option<Period> {
    Some(Period {
        first: day,
        last: day,
    })
}

impl Sums {
    fn sum(&mut self, measure: &str, group: impl Into<Group>) -> &mut Sum {
        let groups = self.measures.entry(measure.to_owned()).or_default();
        groups.entry(group.into()).or_default()
    }

    /// Names a measure with its unit, and notes whether that is a rate.
    fn in_unit(&mut self, measure: &str, unit: Per) -> String {
        self.are_rates = unit != Per::Count;
        match toml::Value::try_from(unit) {
            Ok(toml::Value::String(unit)) if self.are_rates => format!("{measure} ({unit})"),
            _ => measure.to_owned(),
        }
    }

    fn of(records: &Records) -> Self {
        let mut sums = Self::default();
        match records {
            Records::Deaths(rows) => rows.iter().for_each(|row| sums.add_deaths(row)),
            Records::Counts(counts) => sums.add_counts(counts),
            Records::Doses(rows) => {
                for row in rows {
                    let ages = row.ages.unwrap_or(Ages::ALL);
                    sums.sum("first doses", ages)
                        .add(Some(row.period), row.first);
                    sums.sum("second doses", ages)
                        .add(Some(row.period), row.second);
                }
            }
            Records::Vaccinations(doses) => {
                for row in &doses.rows {
                    let measure = sums.in_unit(doses_called(row.dose), doses.unit);
                    let group = match row.recipients {
                        Recipients::Everyone => Group::All,
                        Recipients::Aged(ages) => ages.into(),
                        Recipients::OfUnknownAge => Group::Unknown,
                    };
                    sums.sum(&measure, group).add(Some(row.period), row.value);
                }
            }
            Records::Sequences(rows) => {
                for row in rows {
                    // Databases hold the same sequences, so each is a measure of its own.
                    let measure =
                        format!("{} sequences", row.database.as_deref().unwrap_or_default());
                    sums.sum(measure.trim(), Group::Named(row.lineage.clone()))
                        .add(on(row.date), row.count);
                }
            }
            Records::Population(rows) => rows
                .iter()
                .for_each(|row| sums.sum("people", row.ages).add(None, row.count)),
            Records::Cases(rows) => rows
                .iter()
                .for_each(|row| sums.sum("cases", row.ages).add(Some(row.period), row.count)),
            Records::Serology(rows) => rows
                .iter()
                .for_each(|row| sums.sum("estimates", row.ages).add(Some(row.period), 1.0)),
            Records::Surveys(rows) => rows
                .iter()
                .for_each(|row| sums.sum("estimates", row.ages).add(Some(row.period), 1.0)),
            Records::CareHomes(deaths) => {
                let measures = [
                    ("deaths", Some(deaths.total)),
                    ("deaths of residents", deaths.residents),
                    ("deaths in homes", deaths.in_homes),
                ];
                for (measure, value) in measures {
                    value
                        .into_iter()
                        .for_each(|value| sums.sum(measure, Group::All).add(None, value));
                }
            }
            Records::Rates(rows) => {
                let measure = sums.in_unit("risk", Per::Percent);
                rows.iter()
                    .for_each(|row| sums.sum(&measure, row.ages).add(None, 100.0 * row.value));
            }
            Records::Outcomes(rows) => sums.sum("rows", Group::All).add(None, rows.len() as f64),
            Records::Patients(rows) => sums.sum("rows", Group::All).add(None, rows.len() as f64),
            Records::PublishedRisks(rows) => {
                sums.sum("rows", Group::All).add(None, rows.len() as f64)
            }
        }
        sums
    }

    /// Deaths are running totals in the order of time, so each replaces the one before.
    fn add_deaths(&mut self, row: &CumulativeDeaths) {
        let sum = self.sum("deaths", row.ages);
        sum.total = 0.0;
        sum.add(on(row.date), row.deaths);
    }

    fn add_counts(&mut self, counts: &Counts) {
        let measure = self.in_unit("count", counts.unit);
        for row in &counts.rows {
            let bands = row.by_age.iter().map(|band| (band.ages.into(), band.value));
            let unknown = (row.unknown_age != 0.0).then_some((Group::Unknown, row.unknown_age));
            for (group, value) in bands
                .chain(unknown)
                .chain(row.all_ages.map(|all| (Group::All, all)))
            {
                self.sum(&measure, group).add(Some(row.period), value);
            }
        }
    }
}

fn doses_called(dose: DoseKind) -> &'static str {
    match dose {
        DoseKind::First => "first doses",
        DoseKind::Second => "second doses",
        DoseKind::Booster => "third doses (first boosters)",
        DoseKind::LaterBooster => "later boosters",
    }
}
