//! The nodes of `clean` for the method `waning`.

use std::collections::BTreeMap;

use flow_fetchers::manifest::{DeathRules, RoleOf};
use flow_fetchers::records::Country;
use flow_fetchers::typed::AnyCounts;
use flow_models::age::ByYear;
use flow_models::calendar::Timeline;
use flow_models::waning::SignalKind;
use flow_models::waning::inputs::signals::Signal;
use flow_workflow::step::{Outputs, Port};

use super::care_homes::{CareHomePorts, FindCareHomeShare};
use super::cases::{CasePorts, CleanCases};
use super::caveats::{CaveatPorts, GatherCaveats};
use super::doses::{CleanDoses, DosePorts};
use super::settings::{SignalSettings, SurveySettings};
use super::signals::{CleanSignals, SignalPorts};
use super::sources::CountrySource;
use super::surveys::{CleanSurveys, SurveyPorts};
use super::tables::{Caveats, MonthlyDoses, SignalCounts};
use crate::analysis::clean::care_homes::CareHomeSource;
use crate::analysis::clean::population::CountPeople;
use crate::analysis::clean::settings::DoseSettings;
use crate::analysis::common::diagnostics::{CAVEATS, Diagnose, Diagnosed, Topics};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, find_country, map_countries};
use crate::analysis::read::{self, roles};
use crate::error::Result;

/// The roles that each signal comes from. All ages are pooled, so deaths that are published for all
/// ages are the better ones.
const SIGNALS: [(SignalKind, RoleOf<AnyCounts>); 5] = [
    (SignalKind::Admissions, roles::ADMISSIONS),
    (SignalKind::Deaths, roles::ANY_ALL_AGE_DEATHS),
    (SignalKind::Deaths, roles::DEATHS),
    (SignalKind::AdmissionIndex, roles::ADMISSION_INDEX),
    (SignalKind::Wastewater, roles::WASTEWATER),
];

pub struct Wired {
    pub countries: ByCountry<CountryPorts>,
}

/// Every series here runs over `signals.timeline`, which ends on the country's own last date.
#[derive(Clone)]
pub struct CountryPorts {
    pub population: Port<ByYear>,
    pub signals: Diagnosed<SignalPorts>,
    /// The signals for which the manifest names a source, in their order. One holds `None` if its
    /// sources have no credible count.
    pub each_signal: BTreeMap<SignalKind, Port<Option<Signal>>>,
    pub doses: Diagnosed<DosePorts>,
    pub cases: Diagnosed<CasePorts>,
    pub surveys: Diagnosed<SurveyPorts>,
    pub care_homes: Diagnosed<CareHomePorts>,
    pub caveats: Diagnosed<CaveatPorts>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    signal_settings: &SignalSettings,
    survey_settings: &SurveySettings,
    dose_settings: &DoseSettings,
    read: &read::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let population = CountPeople::wire(wiring, read, country);
        let mut nodes = Nodes {
            wiring,
            read,
            country,
            population,
        };
        let signals = nodes.signals(signal_settings);
        let doses = nodes.doses(dose_settings, &signals.timeline);
        let surveys = nodes.surveys(survey_settings, &doses);
        CountryPorts {
            each_signal: nodes.each_signal(&signals),
            cases: nodes.cases(&signals.timeline),
            care_homes: nodes.care_homes(&signals.timeline),
            caveats: nodes.caveats(&signals, &doses, &surveys),
            population: nodes.population,
            signals,
            doses,
            surveys,
        }
    });
    Ok(Wired { countries })
}

fn add<S: Diagnose>(
    wiring: &mut Wiring<'_>,
    country: &Country,
    part: &str,
    step: S,
) -> Diagnosed<<S::Output as Outputs>::Ports> {
    wiring.add(Draft::diagnosing(format!("clean/{country}/{part}"), step).of(country))
}

/// Adds one country's nodes.
struct Nodes<'a, 'w> {
    wiring: &'a mut Wiring<'w>,
    read: &'a read::Wired,
    country: &'a Country,
    population: Port<ByYear>,
}

impl Nodes<'_, '_> {
    fn signals(&mut self, settings: &SignalSettings) -> Diagnosed<SignalPorts> {
        let entry = &self.wiring.manifest.countries[self.country];
        let mut sources = BTreeMap::<_, Vec<_>>::new();
        for (kind, role) in SIGNALS {
            for source in CountrySource::all(self.wiring, self.read, self.country, role) {
                sources.entry(kind).or_default().push(source);
            }
        }
        let step = CleanSignals {
            timeline: self.wiring.timeline,
            signals: settings.clone(),
            until: entry.until.clone(),
            sources,
            population: self.population.clone(),
            unread_rules: unread(&entry.deaths),
        };
        add(self.wiring, self.country, "signals", step)
    }

    fn each_signal(&self, ports: &SignalPorts) -> BTreeMap<SignalKind, Port<Option<Signal>>> {
        let has = |role| !(self.wiring.manifest.sources_of(self.country, role)).is_empty();
        let named = SIGNALS.into_iter().filter(|(_, it)| has(it.role));
        named.map(|(kind, _)| (kind, ports.of(kind))).collect()
    }

    fn doses(
        &mut self,
        settings: &DoseSettings,
        timeline: &Port<Timeline>,
    ) -> Diagnosed<DosePorts> {
        let step = CleanDoses {
            timeline: timeline.clone(),
            products: settings.products.clone(),
            rules: self.wiring.manifest.countries[self.country].doses.clone(),
            sources: CountrySource::all(self.wiring, self.read, self.country, roles::ANY_DOSES),
            population: self.population.clone(),
        };
        add(self.wiring, self.country, "doses", step)
    }

    fn surveys(&mut self, settings: &SurveySettings, doses: &DosePorts) -> Diagnosed<SurveyPorts> {
        let manifest = self.wiring.manifest;
        let is_own = |name: &str| find_country(manifest, name).is_ok_and(|it| it == self.country);
        let own = settings.leave_out.iter().filter(|(name, _)| is_own(name));
        let step = CleanSurveys {
            typed: manifest.countries[self.country].surveys.clone(),
            sources: self.read.all(self.wiring, self.country, roles::SURVEYS),
            rules: manifest.countries[self.country].survey_rules.clone(),
            are_used: settings.are_used,
            leave_out: own.flat_map(|(_, names)| names.clone()).collect(),
            antibodies: settings.antibodies,
            doses: doses.doses.clone(),
            population: self.population.clone(),
        };
        add(self.wiring, self.country, "surveys", step)
    }

    fn cases(&mut self, timeline: &Port<Timeline>) -> Diagnosed<CasePorts> {
        let step = CleanCases {
            timeline: timeline.clone(),
            sources: CountrySource::all(self.wiring, self.read, self.country, roles::ANY_CASES),
            population: self.population.clone(),
        };
        add(self.wiring, self.country, "cases", step)
    }

    fn care_homes(&mut self, timeline: &Port<Timeline>) -> Diagnosed<CareHomePorts> {
        let rules = &self.wiring.manifest.countries[self.country].deaths;
        let step = FindCareHomeShare {
            timeline: timeline.clone(),
            source: CareHomeSource::of(self.wiring, self.read, self.country),
            rules: DeathRules {
                care_home_share: rules.care_home_share.clone(),
                ..DeathRules::default()
            },
        };
        add(self.wiring, self.country, "care-homes", step)
    }

    fn caveats(
        &mut self,
        signals: &Diagnosed<SignalPorts>,
        doses: &Diagnosed<DosePorts>,
        surveys: &Diagnosed<SurveyPorts>,
    ) -> Diagnosed<CaveatPorts> {
        let step = GatherCaveats {
            timeline: signals.timeline.clone(),
            doubts: self.wiring.manifest.countries[self.country].doubts.clone(),
            signals: signals.diagnostics.clone(),
            doses: doses.diagnostics.clone(),
            surveys: surveys.diagnostics.clone(),
        };
        add(self.wiring, self.country, "caveats", step)
    }
}

/// The keys of those `rules` that are set although only the paper's method applies them.
fn unread(rules: &DeathRules) -> Vec<&'static str> {
    let keys = [
        ("deaths.hospital_only", rules.hospital_only.is_some()),
        ("deaths.exclude", !rules.exclude.is_empty()),
        ("deaths.correct", !rules.correct.is_empty()),
    ];
    (keys.into_iter())
        .filter_map(|(key, is_set)| is_set.then_some(key))
        .collect()
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let countries = &self.countries;
        vec![
            Spec::by_country(map_countries(countries, |it| {
                SignalCounts(it.signals.signals.clone())
            })),
            Spec::by_country(map_countries(countries, |it| {
                MonthlyDoses(it.doses.doses.clone())
            })),
            Spec::by_country(map_countries(countries, |it| {
                Caveats(it.caveats.caveats.clone())
            })),
        ]
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        let it = &self.countries[country];
        Topics::from([
            it.signals.all_about("signals"),
            it.doses.all_about("doses"),
            it.cases.all_about("cases"),
            it.surveys.all_about("surveys"),
            it.care_homes.all_about("care homes"),
            it.caveats.warnings_about(CAVEATS),
        ])
    }
}
