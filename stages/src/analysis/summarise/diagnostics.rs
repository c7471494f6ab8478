//! The countries' warnings and repairs, as the report shows them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::diagnostic::{Diagnostic, Severity};
use flow_report::page::Block;
use flow_workflow::{Context, Failure};

use crate::analysis::common::diagnostics::{CAVEATS, FORECAST, Topics, shown};
use crate::analysis::common::grade::Finding;
use crate::analysis::common::report::Report;
use crate::analysis::common::wiring::ByCountry;

/// What the stages said of each country that the report shows.
pub struct OfCountries<'a>(Vec<OfCountry<'a>>);

struct OfCountry<'a> {
    country: &'a Country,
    warnings: Vec<Warned<'a>>,
    repairs: Vec<Diagnostic>,
}

struct Warned<'a> {
    topic: &'a str,
    diagnostic: Diagnostic,
}

impl Warned<'_> {
    fn in_words(&self) -> String {
        let Self { topic, diagnostic } = self;
        match (diagnostic.severity, *topic) {
            (Severity::Caution, _) => format!("CAUTION on the {topic}: {diagnostic}"),
            (_, CAVEATS) => format!("Caveat: {diagnostic}"),
            _ => format!("Warning on the {topic}: {diagnostic}"),
        }
    }
}

impl<'a> OfCountries<'a> {
    pub fn read(
        diagnostics: &'a ByCountry<Topics>,
        report: &Report,
        context: &Context,
    ) -> Result<Self, Failure> {
        report
            .load(diagnostics, |country, topics| {
                OfCountry::read(country, topics, context)
            })
            .map(Self)
    }

    /// An alert for each caution that the dashboard does not show. It names its countries unless it
    /// holds for all.
    pub fn cautions(&self, report: &Report) -> Vec<String> {
        let mut countries_by_text = BTreeMap::<String, Vec<&str>>::new();
        for OfCountry {
            country, warnings, ..
        } in &self.0
        {
            let graded = report.summary(country).map(|it| &it.grade.findings[..]);
            let needs_alert = |warned: &&Warned<'_>| {
                let finding = Finding::new(warned.topic, shown(&warned.diagnostic));
                warned.diagnostic.severity == Severity::Caution
                    && !graded.unwrap_or_default().contains(&finding)
            };
            for warned in warnings.iter().filter(needs_alert) {
                countries_by_text
                    .entry(warned.diagnostic.to_string())
                    .or_default()
                    .push(&country.0);
            }
        }
        let alerts = countries_by_text.into_iter().map(|(text, mut countries)| {
            // A scenario may repeat the baseline's caution.
            countries.dedup();
            match countries.len() == self.0.len() {
                true => format!("CAUTION: {text}"),
                false => format!("CAUTION for {}: {text}", countries.join(", ")),
            }
        });
        alerts.collect()
    }

    /// Puts each country's warnings in its own pane, with the cautions first.
    pub fn add_to_countries(&self, report: &mut Report) {
        for OfCountry {
            country, warnings, ..
        } in &self.0
        {
            let mut warnings = Vec::from_iter(warnings);
            warnings.sort_by_key(|it| Reverse(it.diagnostic.severity));
            let items = warnings.into_iter().map(Warned::in_words).collect();
            let title = "What the checks found".into();
            report.add_to_country(country, Block::Note { title, items });
        }
    }

    /// A sentence for each doubt about the country's forecast. Its grade leaves these out.
    pub fn about_forecast(&self, country: &Country) -> impl Iterator<Item = String> {
        let own = self.0.iter().filter(move |it| it.country == country);
        own.flat_map(|it| &it.warnings)
            .filter(|it| it.topic == FORECAST)
            .map(|it| format!("Forecast: {}.", it.diagnostic.detail))
    }

    /// A row for each warning: its country, what it is about, and its text.
    pub fn warning_rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.0.iter().flat_map(
            |OfCountry {
                 country, warnings, ..
             }| {
                (warnings.iter()).map(|it| {
                    vec![
                        country.0.clone(),
                        it.topic.to_owned(),
                        shown(&it.diagnostic).to_string(),
                    ]
                })
            },
        )
    }

    pub fn repairs_table(&self) -> Block {
        let header = ["Country", "Repair", "The first of them", "Times"];
        let rows = self.0.iter().flat_map(OfCountry::repair_rows);
        Block::table("Repairs by kind; repairs.csv lists each", &header, 3, rows)
    }
}

impl<'a> OfCountry<'a> {
    fn read(country: &'a Country, topics: &'a Topics, context: &Context) -> Result<Self, Failure> {
        let (mut warnings, mut repairs) = (Vec::new(), Vec::new());
        for (topic, ports) in topics {
            for diagnostic in ports.read(context)? {
                if diagnostic.warns() {
                    warnings.push(Warned { topic, diagnostic });
                } else if diagnostic.kind.is_repair() {
                    repairs.push(diagnostic);
                }
            }
        }
        Ok(Self {
            country,
            warnings,
            repairs,
        })
    }

    /// A row for each kind of repair, with the first of that kind as an example.
    fn repair_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let mut by_kind = BTreeMap::<String, Vec<&Diagnostic>>::new();
        for repair in &self.repairs {
            by_kind
                .entry(repair.kind.to_string())
                .or_default()
                .push(repair);
        }
        by_kind.into_iter().map(|(kind, alike)| {
            let (first, times) = (alike[0].to_string(), alike.len().to_string());
            vec![self.country.0.clone(), kind.replace('_', " "), first, times]
        })
    }
}
