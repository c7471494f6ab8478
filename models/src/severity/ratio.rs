//! The ratio of ratios: a published fatality risk ÷ the mortality of patients (the paper's M6).

use rand_distr::{Beta, Distribution};
use serde::{Deserialize, Serialize};

use super::posterior::{Estimate, Posterior};
use super::prevalence::{Shapes, ordered};
use super::rows::{LiteratureRow, check_age};
use super::settings::Settings;
use crate::error::{ModelError, require};
use crate::random::{Seed, stream};

/// The risk of admission that one published fatality risk implies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IndirectRisk {
    pub study: String,
    pub age: f64,
    pub risk: Estimate,
}

/// One risk for each row: of severe infection if `mortality` is the hospital's, of critical
/// infection if it is intensive care's.
///
/// Each mortality draw is paired with its own draw of the fatality risk. That risk is fixed if
/// its interval has no width or its study is in `point_studies`, whose intervals are not those
/// of a mean.
pub fn ratio_of_ratios(
    rows: &[LiteratureRow],
    point_studies: &[String],
    mortality: &Posterior,
    settings: &Settings,
    seed: Seed,
) -> Result<Vec<IndirectRisk>, ModelError> {
    settings.validate()?;
    for study in point_studies {
        let known = rows.iter().any(|row| row.study == *study);
        require(
            known,
            "point_studies",
            study,
            "a study of the literature table",
        )?;
    }
    let mut random = stream(seed);
    let mut risks = Vec::new();
    for row in rows {
        check_age(row.age).map_err(|problem| row.refuse(problem))?;
        let rates =
            ordered([row.lower, row.risk, row.upper]).map_err(|problem| row.refuse(problem))?;
        let mut beta = None;
        if row.lower < row.upper && row.risk > 0.0 && !point_studies.contains(&row.study) {
            let Shapes(a, b) = Shapes::matching(rates, settings.interval_sds)
                .map_err(|problem| row.refuse(problem))?;
            beta = Some(Beta::new(a, b).map_err(|problem| row.refuse(problem))?);
        }
        let ratios = mortality.samples().iter().map(|sample| {
            beta.map_or(row.risk, |beta| beta.sample(&mut random)) / sample.curve.risk(row.age)
        });
        risks.push(IndirectRisk {
            study: row.study.clone(),
            age: row.age,
            risk: Estimate::of(ratios),
        });
    }
    Ok(risks)
}
