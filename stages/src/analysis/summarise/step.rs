//! Puts the stages' sections together, between the alerts and the report's closing chapters.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_report::page::{Block, Page};
use flow_workflow::step::Step;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::dashboard;
use super::diagnostics::OfCountries;
use super::provenance::Provenance;
use super::sources::{Credited, OfReaders};
use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::drawing::long_date;
use crate::analysis::common::files::Files;
use crate::analysis::common::method::Method;
use crate::analysis::common::report::{QUALITY, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct Summarise {
    pub description: String,
    pub synthetic: bool,
    pub last_day: Date,
    /// The stages' sections, in the order of the list of stages.
    pub sections: Vec<Box<dyn Section>>,
    pub diagnostics: ByCountry<Topics>,
    pub sources: BTreeMap<String, Credited>,
    pub provenance: Provenance,
}

impl Step for Summarise {
    type Output = Files;

    fn run(&self, context: &mut Context) -> Result<Files, Failure> {
        let missing = self.missing(context);
        let shown = self
            .diagnostics
            .keys()
            .filter(|country| !missing.contains(&country.0));
        let mut report = Report::new(self.empty_page(), shown.cloned());
        let of_countries = OfCountries::read(&self.diagnostics, &report, context)?;
        let of_readers = OfReaders::read(
            &self.sources,
            |country| self.diagnostics.contains_key(country),
            context,
        )?;

        if !missing.is_empty() {
            let lacks = missing.join(", ");
            (report.page.alerts).push(format!(
                "INCOMPLETE: this report lacks {lacks}. run.json says what failed."
            ));
        }

        of_countries.add_to_countries(&mut report);
        for section in &self.sections {
            section.write(context, &mut report)?;
        }
        dashboard::add(&mut report, &of_countries, self.last_day);
        let cautions = of_countries.cautions(&report);
        let stale = (self.sources.iter()).filter_map(|(name, source)| source.alert(name));
        report.page.alerts.extend(cautions.into_iter().chain(stale));

        let caption = "Warnings, among them coarse bands and caps that bound";
        let warnings = of_readers.warning_rows().chain(of_countries.warning_rows());
        report.add(
            QUALITY,
            Block::table(caption, &["Country", "About", "Warning"], 3, warnings),
        );
        report.add(
            QUALITY,
            of_countries
                .repairs_table()
                .folded("Repairs made to the data"),
        );
        report.add(
            QUALITY,
            of_readers
                .set_aside_table()
                .folded("Rows set aside in reading"),
        );
        self.provenance.add(&mut report, &self.sources, context);

        let mut files = Files::default();
        files.publish_page("report.html", report.into_page())?;
        Ok(files)
    }
}

impl Summarise {
    fn empty_page(&self) -> Page {
        let when = match self.provenance.method {
            Method::Paper => "As of",
            Method::Waning => "Data up to",
        };
        let subtitle = format!(
            "{when} {}. {}.",
            long_date(self.last_day),
            self.description.trim_end_matches('.')
        );
        Page::new(
            "Remaining COVID-19 hospitalisations and deaths",
            subtitle,
            self.synthetic,
        )
    }

    /// The countries and other parts that the report cannot show, each named once.
    fn missing(&self, context: &Context) -> Vec<String> {
        let of_sections = self
            .sections
            .iter()
            .flat_map(|section| section.missing(context));
        let of_sources = self
            .sources
            .iter()
            .filter(|(_, source)| !context.has_all(source));
        let of_sources = of_sources.map(|(name, _)| format!("the source {name}"));
        let mut missing = failed(&self.diagnostics, context);
        for name in of_sections.chain(of_sources) {
            if !missing.contains(&name) {
                missing.push(name);
            }
        }
        missing
    }
}
