//! The nodes' computations. Each `file` is what messages call the table that it reads.

use flow_fetchers::records::{Outcomes, Patients, PublishedRisk};
use flow_models::age::ByGroup;
use flow_models::error::ModelError;
use flow_models::severity::{
    self, Corrections, IndirectRisk, Outcome, Posterior, SerologyRow, Settings, Ward,
};
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, Notice, outputs};
use serde::Serialize;

use super::fits::ByWard;
use super::rows;
use crate::analysis::common::settings::refused;
use crate::analysis::read::Rows;

/// Each of a posterior's samples, as a risk for each age group.
pub type RiskSamples = Vec<ByGroup<f64>>;

outputs!(pub struct Fitted => FittedPorts { posterior: Posterior });
outputs!(pub struct Corrected => CorrectedPorts { corrected: Vec<SerologyRow> });
outputs!(pub struct Sampled => SampledPorts { samples: RiskSamples });
outputs!(pub struct Ratios => RatioPorts { risks: Vec<IndirectRisk> });

/// `severity/WARD`: the mortality of a ward's patients, regressed on age.
#[derive(Serialize)]
pub struct FitMortality {
    pub ward: Ward,
    pub severity: Settings,
    pub file: String,
    pub patients: Rows<Vec<Patients>>,
}

impl Step for FitMortality {
    type Output = Fitted;

    fn run(&self, context: &mut Context) -> Result<Fitted, Failure> {
        let rows = rows::mortality(&self.patients, context)?;
        let fit = severity::fit_mortality(&rows, self.ward, &self.severity, context.seed());
        fitted(fit, &self.file, context)
    }
}

/// `severity/correction`: the counts with those who died outside hospital or intensive care.
#[derive(Serialize)]
pub struct Correct {
    pub severity_data: Corrections,
    pub file: String,
    pub serology: Rows<Vec<Outcomes>>,
    pub mortality: ByWard<Port<Posterior>>,
}

impl Step for Correct {
    type Output = Corrected;

    fn run(&self, context: &mut Context) -> Result<Corrected, Failure> {
        let corrected = severity::correct(
            &rows::serology(&self.serology, context)?,
            &self.severity_data,
            &context.get(&self.mortality.hospital)?,
            &context.get(&self.mortality.icu)?,
        );
        let hint = format!(
            "check the lists under `severity_data` against {}",
            self.file
        );
        let corrected = corrected.map_err(refused(&hint))?;
        Ok(Corrected { corrected })
    }
}

/// `severity/OUTCOME`: the risk of an outcome per infection, regressed on age.
#[derive(Serialize)]
pub struct FitOutcome {
    pub outcome: Outcome,
    pub severity: Settings,
    pub file: String,
    pub corrected: Port<Vec<SerologyRow>>,
}

impl Step for FitOutcome {
    type Output = Fitted;

    fn run(&self, context: &mut Context) -> Result<Fitted, Failure> {
        let rows = context.get(&self.corrected)?;
        let fit = severity::fit_outcome(&rows, self.outcome, &self.severity, context.seed());
        fitted(fit, &self.file, context)
    }
}

fn fitted(
    fit: Result<Posterior, ModelError>,
    file: &str,
    context: &mut Context,
) -> Result<Fitted, Failure> {
    let posterior = fit.map_err(refused(&format!(
        "check {file} and the `severity` settings"
    )))?;
    context.notify(posterior.warnings.iter().map(Notice::warning));
    Ok(Fitted { posterior })
}

/// `severity/ifr` and `severity/ihr`: a posterior as risks by age group, worked out once for all
/// the countries that draw from it.
#[derive(Serialize)]
pub struct SampleByGroup {
    pub posterior: Port<Posterior>,
}

impl Step for SampleByGroup {
    type Output = Sampled;

    fn run(&self, context: &mut Context) -> Result<Sampled, Failure> {
        let posterior = context.get(&self.posterior)?;
        let samples = posterior.group_draws(posterior.samples().len());
        Ok(Sampled { samples })
    }
}

/// `severity/ratio/WARD`: published fatality risks divided by the mortality of a ward's patients.
#[derive(Serialize)]
pub struct Divide {
    pub point_studies: Vec<String>,
    pub severity: Settings,
    pub file: String,
    pub literature: Rows<Vec<PublishedRisk>>,
    pub mortality: Port<Posterior>,
}

impl Step for Divide {
    type Output = Ratios;

    fn run(&self, context: &mut Context) -> Result<Ratios, Failure> {
        let risks = severity::ratio_of_ratios(
            &rows::literature(&self.literature, context)?,
            &self.point_studies,
            &context.get(&self.mortality)?,
            &self.severity,
            context.seed(),
        );
        let hint = format!("check {} and `severity_data.point_studies`", self.file);
        let risks = risks.map_err(refused(&hint))?;
        Ok(Ratios { risks })
    }
}
