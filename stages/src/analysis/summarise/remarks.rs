//! The countries' warnings and repairs, as the report shows them.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::repair::Repair;
use flow_report::page::Block;
use flow_workflow::{Context, Failure, Notice};

use crate::analysis::common::report::Report;
use crate::analysis::common::stage::{CAVEATS, Topics};
use crate::analysis::common::wiring::ByCountry;

/// What the stages said of each country that the report shows.
pub struct Remarked<'a>(Vec<OfCountry<'a>>);

struct OfCountry<'a> {
    country: &'a Country,
    warnings: Vec<Warned<'a>>,
    repairs: Vec<Repair>,
}

struct Warned<'a> {
    topic: &'a str,
    notice: Notice,
}

impl Warned<'_> {
    fn in_words(&self) -> String {
        match self.topic {
            CAVEATS => format!("Caveat: {}", self.notice),
            topic => format!("Warning on the {topic}: {}", self.notice),
        }
    }
}

impl<'a> Remarked<'a> {
    pub fn read(
        remarks: &'a ByCountry<Topics>,
        report: &Report,
        context: &Context,
    ) -> Result<Self, Failure> {
        report
            .load(remarks, |country, topics| {
                OfCountry::read(country, topics, context)
            })
            .map(Self)
    }

    /// An alert for each caution, which names its countries unless it holds for all.
    pub fn cautions(&self) -> Vec<String> {
        let mut countries_by_text = BTreeMap::<&str, Vec<&str>>::new();
        for OfCountry {
            country, warnings, ..
        } in &self.0
        {
            for warned in warnings.iter().filter(|warned| warned.notice.is_caution()) {
                countries_by_text
                    .entry(&warned.notice.text)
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

    /// Puts each country's warnings in its own pane.
    pub fn add_to_countries(&self, report: &mut Report) {
        for OfCountry {
            country, warnings, ..
        } in &self.0
        {
            let items = warnings.iter().map(Warned::in_words);
            report.add_to_country(
                country,
                Block::List {
                    items: items.collect(),
                },
            );
        }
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
                        it.notice.to_string(),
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
        for (topic, remarks) in topics {
            let notices = context.get(&remarks.warnings)?.into_iter();
            warnings.extend(notices.map(|notice| Warned { topic, notice }));
            if let Some(port) = &remarks.repairs {
                repairs.extend(context.get(port)?);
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
        let mut by_kind = BTreeMap::<String, Vec<&Repair>>::new();
        for repair in &self.repairs {
            by_kind
                .entry(repair.kind.to_string())
                .or_default()
                .push(repair);
        }
        by_kind.into_iter().map(|(kind, alike)| {
            let (first, times) = (alike[0].detail.clone(), alike.len().to_string());
            vec![self.country.0.clone(), kind.replace('_', " "), first, times]
        })
    }
}
