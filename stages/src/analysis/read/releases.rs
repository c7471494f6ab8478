//! `read/SOURCE/releases`: the weekly counts of all a source's places, as each release gave them.

use std::collections::BTreeMap;

use flow_fetchers::reader::{Reader, Wanted};
use flow_fetchers::records::{Count, Country, Per, Records};
use flow_models::calendar::{Date, days_between};
use flow_models::forecast::{LIVE_WEEKS, LateReports, Place, Release, Weeks};
use flow_models::series::Total;
use flow_workflow::step::{Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::{Deserialize, Serialize};

use super::fetch;
use super::listing::{Part, on_disk};
use super::step::ReadingPorts;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::error::Error;

/// A rate is taken as the count among this many people, since not every place's own are known.
pub const NOMINAL_POPULATION: f64 = 1e7;

#[derive(Serialize)]
struct ReadReleases {
    /// The files of the present release, and what messages call them together.
    present: Vec<Part>,
    file: String,
    /// The earlier releases, newest first.
    earlier: Vec<Part>,
    settings: Reader,
    wanted: Wanted,
    /// A source without releases serves only forecasts, so it is not read again if it is old.
    only_if_recent: Option<Recency>,
}

#[derive(Serialize)]
struct Recency {
    last_day: Date,
    /// The rows of each country that the source is read for anyway.
    countries: Vec<Port<Option<Records>>>,
}

impl Recency {
    fn holds(&self, context: &Context) -> Result<bool, Failure> {
        for port in &self.countries {
            if let Some(Records::Counts(counts)) = context.get(port)?
                && let Some(row) = counts.rows.last()
                && is_recent(row.period.last, self.last_day)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether counts up to `date` are recent enough for a forecast from the analysis's `last_day`.
pub fn is_recent(date: Date, last_day: Date) -> bool {
    days_between(date, last_day) <= 7 * LIVE_WEEKS as i32
}

#[derive(Serialize, Deserialize)]
pub struct Releases {
    /// What the source's values are, before they are turned into counts.
    pub unit: Per,
    /// The present release is the last. Each is dated by its newest week.
    pub in_order: Vec<Release>,
}

/// Each country's late reports are an output of their own, so that it reruns only if they change.
pub struct AllReleases {
    releases: Releases,
    /// A country that has stopped reporting has `None`.
    late_reports: BTreeMap<Country, Option<LateReports>>,
}

pub struct ReleasePorts(NodeId);

impl ReleasePorts {
    pub fn releases(&self) -> Port<Releases> {
        Port::new(&self.0, "releases")
    }

    pub(super) fn late_reports(&self, country: &Country) -> Port<Option<LateReports>> {
        Port::new(&self.0, late_reports_output(country))
    }
}

fn late_reports_output(country: &Country) -> String {
    format!("late-reports/{country}")
}

impl Outputs for AllReleases {
    type Ports = ReleasePorts;

    fn ports(node: &NodeId) -> ReleasePorts {
        ReleasePorts(node.clone())
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        for (country, late) in &self.late_reports {
            context.write(&late_reports_output(country), late)?;
        }
        context.write("releases", &self.releases)
    }
}

/// Adds the node of the source `name`, whose `parts` messages call `label`.
pub(super) fn wire(
    wiring: &mut Wiring<'_>,
    name: &str,
    reading: &ReadingPorts,
    parts: Vec<Part>,
    label: String,
) -> ReleasePorts {
    let manifest = wiring.manifest;
    let source = &manifest.sources[name];

    let wanted = manifest.wanted(name);
    let only_if_recent = source.location.releases.is_none().then(|| Recency {
        last_day: wiring.timeline.last(),
        countries: (wanted.countries.keys().map(|it| reading.country(it))).collect(),
    });

    let step = ReadReleases {
        earlier: fetch::parts(wiring, source.location.earlier_releases(name), &label),
        present: parts,
        file: label,
        settings: source.reader.clone(),
        wanted,
        only_if_recent,
    };
    wiring.add(Draft::new(format!("read/{name}/releases"), step).taking(0.2))
}

impl Step for ReadReleases {
    type Output = AllReleases;

    fn run(&self, context: &mut Context) -> Result<AllReleases, Failure> {
        let (unit, present) = match &self.only_if_recent {
            Some(recency) if !recency.holds(context)? => (Per::Count, None),
            _ => self.read(&self.present, &self.file, context)?,
        };
        let mut in_order = Vec::new();
        if let Some(present) = present {
            for copy in self.earlier.iter().rev() {
                match self.read(std::slice::from_ref(copy), &copy.name, context) {
                    Ok((_, release)) => in_order.extend(release),
                    // A publisher's change of layout must not stop the runs for half a year.
                    Err(failure) => {
                        context.warn(format!(
                            "an earlier release is not used: {}",
                            failure.message
                        ));
                    }
                }
            }
            in_order.retain(|release| release.date() <= present.date());
            in_order.push(present);
            in_order.sort_by_key(Release::date);
        }
        let mut late = LateReports::of_last(&in_order);
        let countries = self.wanted.countries.keys();
        Ok(AllReleases {
            late_reports: (countries.map(|it| (it.clone(), late.remove(&it.0)))).collect(),
            releases: Releases { unit, in_order },
        })
    }
}

impl ReadReleases {
    /// Gives no release if the files have no weekly counts.
    fn read(
        &self,
        parts: &[Part],
        label: &str,
        context: &mut Context,
    ) -> Result<(Per, Option<Release>), Failure> {
        let files = on_disk(parts, context)?;
        let everywhere = Wanted {
            others: true,
            ..self.wanted.clone()
        };
        let reading = match self.settings.read_files(&files, label, &everywhere) {
            Ok(reading) => reading,
            Err(error) => {
                let own = self.settings.read_files(&files, label, &self.wanted);
                let own = own.map_err(Error::from)?;
                context.warn(format!("only the snapshot's countries are pooled: {error}"));
                own
            }
        };
        let (mut unit, mut places) = (Per::Count, Vec::new());
        for (country, records) in reading.by_country {
            if let Records::Counts(counts) = records {
                unit = counts.unit;
                let weeks = Weeks::of(counts.rows.iter().filter_map(|row| total(row, unit)));
                places.extend(weeks.map(|weeks| Place::new(country.0, weeks)));
            }
        }
        let newest = places.iter().map(|place| place.weeks.last()).max();
        Ok((unit, newest.map(|date| Release::new(date, places))))
    }
}

fn total(row: &Count, unit: Per) -> Option<Total> {
    let count = unit.count(row.all_ages?, NOMINAL_POPULATION);
    Some(Total::new(row.period.into(), count))
}
