//! What `variants` gives, whether its own fit made the shares or a stand-in did.

use flow_models::calendar::Date;
use flow_models::variants::Fit;
use flow_workflow::outputs;
use serde::{Deserialize, Serialize};

/// Each week's date, with its sequences in each variant group.
pub type Counts = Vec<(Date, Vec<f64>)>;

/// Everything by group is in the order of `groups`, whose first holds the unlisted lineages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variants {
    pub groups: Vec<String>,
    pub counts: Counts,
    pub fit: Fit,
}

outputs! {
    pub struct Fitted => VariantPorts {
        /// The shares by day and group stand apart, as later stages need nothing else.
        shares: Vec<Vec<f64>>,
        variants: Variants,
    }
}

impl Fitted {
    pub fn new(variants: Variants) -> Self {
        Self {
            shares: variants.fit.shares.clone(),
            variants,
        }
    }
}
