//! The nodes of `variants`.

use flow_fetchers::records::Country;
use flow_models::protection::Effectiveness;

use super::fit::FitShares;
use super::outputs::VariantPorts;
use super::section::VariantSection;
use super::settings::Settings;
use super::source::SequenceSource;
use super::stand_in::{EXCHANGE, ReadOutput, WriteInputs};
use super::tables::{DailyShares, VariantFits};
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::program::Call;
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::read::{self, roles};
use crate::error::Result;

pub struct Wired {
    pub countries: ByCountry<Diagnosed<VariantPorts>>,
    /// Each group's name and what the vaccines do against it, in the order of the shares.
    pub groups: Vec<(String, Effectiveness)>,
}

pub fn wire(wiring: &mut Wiring<'_>, settings: &Settings, read: &read::Wired) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let source = SequenceSource {
            sequences: read.to_clean(wiring, country, roles::VARIANTS).pop(),
            timeline: wiring.timeline,
            lineages: settings.lineages(),
            database: settings.database.clone(),
            covered_until: settings.covered_until,
            rules: wiring.manifest.countries[country].variants.clone(),
        };
        let id = format!("variants/{country}");
        match wiring.programs.name_for(EXCHANGE) {
            None => wiring.add(Draft::diagnosing(id, FitShares(source)).of(country)),
            Some(stage) => wire_stand_in(wiring, country, &id, stage, source),
        }
    });
    let effectiveness = settings.effectiveness();
    let groups = settings.lineages().groups().into_iter();
    let groups = groups
        .map(|group| (group.clone(), effectiveness[&group]))
        .collect();
    Ok(Wired { countries, groups })
}

fn wire_stand_in(
    wiring: &mut Wiring<'_>,
    country: &Country,
    id: &str,
    stage: String,
    source: SequenceSource,
) -> Diagnosed<VariantPorts> {
    let groups = source.lineages.groups();
    let inputs = wiring.add(Draft::new(format!("{id}/input"), WriteInputs(source)).of(country));
    let call = Call {
        country,
        part: None,
        inputs: &inputs.files,
        variables: Vec::new(),
    };
    let step = ReadOutput {
        stage,
        timeline: wiring.timeline,
        groups,
        output: wiring.call(EXCHANGE, call),
        counted: inputs.counted,
    };
    wiring.add(Draft::diagnosing(id, step).of(country))
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        vec![
            Spec::by_country(map_countries(&self.countries, |it| {
                DailyShares(it.variants.clone())
            })),
            Spec::by_country(map_countries(&self.countries, |it| {
                VariantFits(it.variants.clone())
            })),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let variants = map_countries(&self.countries, |it| it.variants.clone());
        Some(Box::new(VariantSection { variants }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        Topics::from([self.countries[country].all_about("variants")])
    }
}
