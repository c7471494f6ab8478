//! The report's opening: one row for each country, as of its own last date.

use flow_fetchers::records::Country;
use flow_models::burden::{Burden, Measure};
use flow_models::interval::Interval;
use flow_models::waning::{AvertedByAge, Daily, Quantity};
use flow_report::chart::{Figure, Layout, Row, colour, interval};
use flow_report::page::Block;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::tables::Campaigns;
use crate::analysis::burden::outcomes::OUTCOMES;
use crate::analysis::burden::tables::Scenarios;
use crate::analysis::common::grade::Grade;
use crate::analysis::common::report::{Chapter, Place, Report};
use crate::analysis::common::standing::{Direction, Standing};

const CHAPTER: Chapter = Chapter {
    place: Place::Answer,
    id: "dashboard",
    title: "Where each country stands",
};

const LEAD: &str = "Each country runs as far as its own credible counts go, and the most recent come first. The counts say well whether infections are rising. They say much less about how many people were infected, so protection and burden have wide intervals.";

#[derive(Clone, Serialize)]
pub struct Shown {
    pub standing: Port<Standing>,
    pub grade: Port<Grade>,
    pub daily: Port<Daily>,
    pub burdens: Scenarios,
    pub campaigns: Campaigns,
}

pub struct Results<'a> {
    pub country: &'a Country,
    pub standing: Standing,
    pub grade: Grade,
    /// The protection against infection and that against hospitalisation, on the last date.
    protection: [Interval; 2],
    pub burden: Burden,
    /// The baseline and then each scenario, by name.
    pub cases: Vec<(&'a str, Burden)>,
    pub campaigns: Vec<(&'a str, AvertedByAge)>,
}

impl Shown {
    pub fn read<'a>(
        &'a self,
        country: &'a Country,
        context: &Context,
    ) -> Result<Results<'a>, Failure> {
        let daily = context.get(&self.daily)?;
        let against = [Quantity::AgainstInfection, Quantity::AgainstHospitalisation];
        Ok(Results {
            country,
            standing: context.get(&self.standing)?,
            grade: context.get(&self.grade)?,
            protection: against
                .map(|outcome| daily.all_ages.on(outcome, daily.timeline.days() - 1)),
            burden: context.get(&self.burdens.baseline)?,
            cases: self.burdens.read(context)?,
            campaigns: self.campaigns.read(context)?,
        })
    }
}

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    report.add(CHAPTER, Block::text(LEAD));
    let header = [
        "Country",
        "Last date",
        "Signal",
        "Infections",
        "R",
        "Protected against infection, %",
        "Protected against hospitalisation, %",
        "Hospitalisations per 100,000",
        "Deaths per 100,000",
        "Grade",
    ];
    let caption = "Protection and burden are of each country's last date, with 95% intervals. The burden follows if everyone is exposed once.";
    let table =
        Block::table_with_numbers_in(caption, &header, 4..9, countries.iter().map(Results::row));
    report.add(
        CHAPTER,
        table.with_remarks(countries.iter().map(Results::remark)),
    );
    report.add(
        CHAPTER,
        Block::text(format!(
            "{} R is of that day too. {} Each country's own page below gives the reasons.",
            Direction::KEY,
            Grade::KEY
        )),
    );

    let panels = OUTCOMES.map(|outcome| {
        outcome.panel(countries.iter().map(|it| {
            let burden = it.burden.all_ages[outcome.per_100k];
            Row::estimates(
                &report.label(&it.country.0),
                [(outcome.name, colour::BLUE, burden)],
            )
        }))
    });
    let figure = Figure::new(
        "ranking",
        "If everyone were exposed once on the country's last date",
        Layout::Large,
        panels,
    )
    .caption("Medians with 95% intervals. This is neither a ceiling nor a forecast.");
    report.add_figure(CHAPTER, figure);
}

impl Results<'_> {
    /// Why the grade is not A.
    fn remark(&self) -> String {
        match (
            self.standing.reasons(&self.grade),
            self.grade.subjects().join(", "),
        ) {
            (caveats, _) if !caveats.is_empty() => format!("Caveats: {caveats}."),
            (_, subjects) if !subjects.is_empty() => format!("Warnings about: {subjects}."),
            _ => String::new(),
        }
    }

    fn row(&self) -> Vec<String> {
        let (standing, burden) = (&self.standing, &self.burden.all_ages);
        let reproduction = standing.trend.map(|trend| trend.reproduction_number);
        let [against_infection, against_hospitalisation] =
            self.protection.map(|share| fixed(share.scaled(100.0), 0));
        vec![
            self.country.0.clone(),
            standing.last_date.to_string(),
            standing.signal.to_string(),
            standing.direction(),
            reproduction
                .map(|number| fixed(number, 2))
                .unwrap_or_default(),
            against_infection,
            against_hospitalisation,
            interval(burden[Measure::HospitalisationsPer100k]),
            interval(burden[Measure::DeathsPer100k]),
            self.grade.letter.to_string(),
        ]
    }
}

fn fixed(
    Interval {
        median,
        lower,
        upper,
    }: Interval,
    places: usize,
) -> String {
    format!("{median:.places$} ({lower:.places$}–{upper:.places$})")
}
