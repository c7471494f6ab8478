//! Draws of a risk per infection, from whichever source the configuration names.

use flow_fetchers::records::Rate;
use flow_models::random::Stream;
use flow_models::rates::{RiskDraws, resample};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::read::Rows;
use crate::analysis::severity::RiskSamples;

#[derive(Clone, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Risk {
    Table(Rows<Vec<Rate>>),
    Posterior(Port<RiskSamples>),
}

impl Risk {
    pub fn draw(
        &self,
        context: &Context,
        count: usize,
        stream: &mut Stream,
    ) -> Result<RiskDraws, Failure> {
        match self {
            Self::Table(rows) => Ok(rows.rates(context)?.draw(count, stream)),
            Self::Posterior(samples) => {
                resample(&context.get(samples)?, count, stream).ok_or_else(|| {
                    Failure::new("the severity model gave no samples")
                        .with_hint("raise `severity.draws`")
                })
            }
        }
    }
}
