//! `history`: the analysis as of each of several dates, and how its infections were later revised.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::burden::{Burden, Measures};
use flow_models::calendar::Date;
use flow_models::immunity::Daily;
use flow_models::interval::{Interval, quantile};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

use crate::code::code;
use crate::stage::{CAUTION, Stage};
use crate::tables::publish;
use crate::view::View;
use flow_report::table::Cell::{self, Number, Text};
use flow_report::table::{ALL_AGES, Kind, Table, significant, with_intervals};

pub const CAVEAT: &str = "Each date cuts one vintage of the data. Deaths and doses that were reported late or corrected afterwards are already in it, so an analysis made on that day would have been revised by more.";

/// The estimates whose revisions are followed, both at all ages.
const MEASURES: [&str; 2] = ["cumulative_infections", "daily_infections"];

/// Each country has the parts `burden DATE`, `states DATE` and `warnings DATE ABOUT`.
#[derive(Serialize)]
pub struct Params {
    pub countries: Vec<Country>,
    /// Rising.
    pub dates: Vec<Date>,
    pub synthetic: bool,
}

pub struct Course {
    pub country: String,
    pub dates: Vec<AsOf>,
}

pub struct AsOf {
    pub date: Date,
    pub burden: Measures,
    /// The [`MEASURES`] on `date`, as estimated as of that date and as of the last.
    pub then: [Interval; 2],
    pub later: [Interval; 2],
}

impl AsOf {
    /// The later median over the earlier, less 1, and whether the earlier interval held it.
    fn revision(&self, measure: usize) -> (f64, bool) {
        let (then, later) = (self.then[measure], self.later[measure].median);
        (
            if later == then.median {
                0.0
            } else {
                later / then.median - 1.0
            },
            (then.lower..=then.upper).contains(&later),
        )
    }
}

/// Over all dates but the last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revisions {
    /// Or `all`.
    pub country: String,
    pub measure: String,
    pub dates: usize,
    /// Without its sign.
    pub median_revision: f64,
    /// The share of dates whose interval held the later median.
    pub inside: f64,
}

impl Revisions {
    /// For each country, then for all together.
    pub(crate) fn of(courses: &[Course]) -> Vec<Self> {
        let each = courses
            .iter()
            .map(|course| (course.country.as_str(), std::slice::from_ref(course)));
        let groups = each.chain([(ALL_AGES, courses)]);
        let summary = |(country, courses): (&str, &[Course]), measure: usize| {
            let earlier = courses
                .iter()
                .flat_map(|course| course.dates.iter().rev().skip(1));
            let (mut sizes, inside): (Vec<f64>, Vec<bool>) = earlier
                .map(|at| at.revision(measure))
                .map(|(revision, inside)| (revision.abs(), inside))
                .unzip();
            let inside =
                inside.iter().filter(|&&inside| inside).count() as f64 / sizes.len() as f64;
            Self {
                country: country.into(),
                measure: MEASURES[measure].into(),
                dates: sizes.len(),
                median_revision: quantile(&mut sizes, 0.5),
                inside,
            }
        };
        groups
            .flat_map(|group| [0, 1].map(|measure| summary(group, measure)))
            .collect()
    }
}

pub fn stage() -> Stage<Params> {
    Stage::new("history", code!(), run)
}

fn course(view: View<'_>, dates: &[Date]) -> Result<Course, Failure> {
    let states = |date: &Date| view.read::<Daily>(&format!("states {date}"));
    let Some(last) = dates.last().map(states).transpose()? else {
        return Err(Failure::new("a history needs a date"));
    };
    let as_of = |date: &Date| {
        let then = states(date)?;
        let on = |daily: &Daily| {
            let day = daily.all_ages[then.timeline.days() - 1];
            [day.cumulative_infections, day.infections]
        };
        Ok(AsOf {
            date: *date,
            burden: view.read::<Burden>(&format!("burden {date}"))?.all_ages,
            then: on(&then),
            later: on(&last),
        })
    };
    Ok(Course {
        country: view.name.to_owned(),
        dates: dates.iter().map(as_of).collect::<Result<_, Failure>>()?,
    })
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (views, missing) = View::split(context, &params.countries);
    let courses = views
        .iter()
        .map(|&view| course(view, &params.dates))
        .collect::<Result<Vec<_>, _>>()?;
    let mut alerts = Vec::from_iter(
        (!missing.is_empty())
            .then(|| format!("INCOMPLETE: this page lacks {}.", missing.join(", "))),
    );
    let mut warnings = Vec::new();
    for view in views {
        let mut cautioned = BTreeMap::<&str, Vec<(&str, String)>>::new();
        for (name, texts) in view.read_all::<Vec<String>>("warnings ")? {
            let (date, about) = name.split_once(' ').unwrap_or((name, ""));
            for text in texts {
                if text.starts_with(CAUTION) {
                    (cautioned.entry(about).or_default()).push((date, text.clone()));
                }
                warnings.push(vec![view.name.into(), date.into(), about.into(), text]);
            }
        }
        // The first date's caution stands for the later ones.
        alerts.extend(cautioned.into_values().map(|cautions| {
            let mut dates = Vec::from_iter(cautions.iter().map(|&(date, _)| date));
            dates.dedup();
            format!(
                "{}, as of {}. {}",
                view.name,
                dates.join(", "),
                cautions[0].1
            )
        }));
    }

    let keys = [
        ("country", Kind::Text),
        ("as_of", Kind::Date),
        ("measure", Kind::Text),
    ];
    let mut burdens = Table::new(&with_intervals(&keys));
    let own = [
        ("later", Kind::Number),
        ("revision", Kind::Number),
        ("inside", Kind::Text),
    ];
    let mut revisions = Table::new(&with_intervals(&[keys, own].concat()));
    for Course { country, dates } in &courses {
        for at in dates {
            let keys = |measure| [Text(country), Cell::Date(at.date), Text(measure)];
            at.burden.iter().for_each(|(measure, value)| {
                burdens.push_estimate(&keys(measure.name()), value, None)
            });
            for (index, measure) in MEASURES
                .into_iter()
                .enumerate()
                .filter(|_| params.dates.last() != Some(&at.date))
            {
                let (revision, inside) = at.revision(index);
                let own = [
                    Number(significant(at.later[index].median, 5)),
                    Number(significant(revision, 4)),
                    Text(if inside { "true" } else { "false" }),
                ];
                revisions.push_estimate(&[keys(measure), own].concat(), at.then[index], Some(5));
            }
        }
    }
    crate::tables::write_formats(context, "history", burdens, params.synthetic, &missing)?;
    publish(context, "revisions", revisions, params.synthetic, &missing)?;
    context.write("revisions", &Revisions::of(&courses))?;
    crate::report::history::publish(context, &courses, params.synthetic, alerts, warnings)
}
