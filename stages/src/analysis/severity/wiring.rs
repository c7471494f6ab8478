//! The nodes of `severity`.

use flow_fetchers::manifest::{Manifest, SeverityData};
use flow_fetchers::records::Outcomes;
use flow_models::error::ModelError;
use flow_models::severity::{Corrections, IndirectRisk, Posterior, SerologyRow, Settings};
use flow_workflow::step::Port;

use super::fits::{ByOutcome, ByWard};
use super::section::SeveritySection;
use super::steps::{Correct, Divide, FitMortality, FitOutcome, RiskSamples, SampleByGroup};
use super::tables::{CorrectedCounts, Diagnostics, IndirectRisks, Mortality, Risks};
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::analysis::read::{self, Rows};
use crate::error::{Error, Result};

pub const NO_DATA: &str = "the snapshot has no data for the stage `severity`";
pub const NO_DATA_HINT: &str =
    "add a [severity_data] table and its sources, as `flow demo FOLDER` writes them";

const FIT_SECONDS: f64 = 1.5;

impl settings::Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    settings: Settings,
    /// The main case has these if the snapshot has the data.
    fits: Option<Fits>,
}

pub struct Fits {
    serology: Rows<Vec<Outcomes>>,
    wards: ByWard<Port<Posterior>>,
    corrected: Port<Vec<SerologyRow>>,
    outcomes: ByOutcome<Port<Posterior>>,
    /// Only a snapshot with a table of published risks has these.
    ratios: Option<ByWard<Port<Vec<IndirectRisk>>>>,
    pub ifr: Port<RiskSamples>,
    pub ihr: Port<RiskSamples>,
}

pub fn wire(wiring: &mut Wiring<'_>, settings: &Settings, read: &read::Wired) -> Result<Wired> {
    let mut wired = Wired {
        settings: settings.clone(),
        fits: None,
    };
    // The fits are slow, so another case gets its own only if it draws its risks from them.
    if wiring.case.is_none() {
        wired.fits = wired.fit(wiring, read);
    }
    Ok(wired)
}

impl Wired {
    /// Adds the stage's nodes with this case's settings, unless the snapshot lacks the data.
    pub fn fit(&self, wiring: &mut Wiring<'_>, read: &read::Wired) -> Option<Fits> {
        let manifest = wiring.manifest;
        let data = manifest.severity_data.as_ref()?;
        let serology = read.shared(wiring, &data.serology);
        let wards = ByWard::from_fn(|ward| {
            let step = FitMortality {
                ward,
                severity: self.settings.clone(),
                file: file_of(manifest, &data.mortality),
                patients: read.shared(wiring, &data.mortality),
            };
            let draft = Draft::new(format!("severity/{ward}"), step);
            wiring.add(draft.seeded().taking(FIT_SECONDS)).posterior
        });
        let step = Correct {
            severity_data: corrections(data),
            file: file_of(manifest, &data.serology),
            serology: serology.clone(),
            mortality: wards.clone(),
        };
        let corrected = wiring
            .add(Draft::new("severity/correction", step))
            .corrected;
        let outcomes = ByOutcome::from_fn(|outcome| {
            let step = FitOutcome {
                outcome,
                severity: self.settings.clone(),
                file: file_of(manifest, &data.serology),
                corrected: corrected.clone(),
            };
            let draft = Draft::new(format!("severity/{outcome}"), step);
            wiring.add(draft.seeded().taking(FIT_SECONDS)).posterior
        });
        Some(Fits {
            ifr: sample(wiring, "severity/ifr", &outcomes.fatal),
            ihr: sample(wiring, "severity/ihr", &outcomes.severe),
            ratios: self.ratios(wiring, read, data, &wards),
            serology,
            wards,
            corrected,
            outcomes,
        })
    }

    fn ratios(
        &self,
        wiring: &mut Wiring<'_>,
        read: &read::Wired,
        data: &SeverityData,
        wards: &ByWard<Port<Posterior>>,
    ) -> Option<ByWard<Port<Vec<IndirectRisk>>>> {
        let literature = data.literature.as_ref()?;
        Some(ByWard::from_fn(|ward| {
            let step = Divide {
                point_studies: data.point_studies.names.clone(),
                severity: self.settings.clone(),
                file: file_of(wiring.manifest, literature),
                literature: read.shared(wiring, literature),
                mortality: wards.of(ward).clone(),
            };
            let draft = Draft::new(format!("severity/ratio/{ward}"), step);
            wiring.add(draft.seeded().taking(0.05)).risks
        }))
    }
}

fn sample(wiring: &mut Wiring<'_>, id: &str, posterior: &Port<Posterior>) -> Port<RiskSamples> {
    let posterior = posterior.clone();
    wiring
        .add(Draft::new(id, SampleByGroup { posterior }).taking(0.02))
        .samples
}

fn corrections(data: &SeverityData) -> Corrections {
    Corrections {
        out_of_hospital: data.out_of_hospital.names.clone(),
        out_of_icu: data.out_of_icu.names.clone(),
        repeated_deaths: data.repeated_deaths.names.clone(),
    }
}

/// What messages call a source's file.
fn file_of(manifest: &Manifest, source: &str) -> String {
    let label = manifest.sources[source].location.label();
    label.unwrap_or_else(|| source.to_owned())
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let Some(fits) = &self.fits else {
            return Vec::new();
        };
        let mut tables = vec![
            Spec::whole(Risks(fits.outcomes.clone())),
            Spec::whole(Mortality(fits.wards.clone())),
            Spec::whole(Diagnostics {
                outcomes: fits.outcomes.clone(),
                wards: fits.wards.clone(),
            }),
            Spec::whole(CorrectedCounts {
                reported: fits.serology.clone(),
                corrected: fits.corrected.clone(),
            }),
        ];
        tables.extend(fits.ratios.clone().map(IndirectRisks).map(Spec::whole));
        tables
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let fits = self.fits.as_ref()?;
        Some(Box::new(SeveritySection {
            outcomes: fits.outcomes.clone(),
            wards: fits.wards.clone(),
            corrected: fits.corrected.clone(),
        }))
    }

    fn why_idle(&self) -> Option<Error> {
        self.fits
            .is_none()
            .then(|| Error::new(NO_DATA).hint(NO_DATA_HINT))
    }
}
