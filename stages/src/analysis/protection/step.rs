//! Joins a country's doses with its variant shares.

use std::collections::BTreeMap;

use flow_models::age::ByGroup;
use flow_models::doses::{Doses, Lags};
use flow_models::protection::{Day, Effectiveness, LastDay, Protection, over_time};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

/// Each age group's coverage and the effectiveness of its doses, day by day.
pub type DailyProtection = ByGroup<Vec<Day>>;

#[derive(Serialize)]
pub struct Protect {
    pub lags: Lags,
    /// The names of the variant groups, in the order of the shares.
    pub groups: Vec<String>,
    pub effectiveness: BTreeMap<String, Effectiveness>,
    pub doses: Port<Doses>,
    pub shares: Port<Vec<Vec<f64>>>,
}

outputs!(pub struct Protected => ProtectionPorts { daily: DailyProtection, last_day: LastDay });

impl Diagnose for Protect {
    type Output = Protected;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Protected, Failure> {
        let doses = context.get(&self.doses)?.effective(self.lags);
        let tables = Vec::from_iter(self.groups.iter().map(|group| self.effectiveness[group]));
        let Protection { daily, last_day } =
            over_time(&doses, &context.get(&self.shares)?, &tables)
                .map_err(refused("check `variants.groups` and the doses"))?;
        found.audit(|audit| audit.first_doses_per_person(&doses));
        Ok(Protected { daily, last_day })
    }
}
