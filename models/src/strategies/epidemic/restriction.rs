//! The automatic restrictions.

use super::{Epidemic, Setting};
use crate::strategies::scenario::Scenario;

impl Epidemic<'_> {
    /// Returns the restrictions (λ) that just keep the hospitals' forecast at their limit.
    pub(super) fn restriction(&self) -> f64 {
        let Setting {
            parameters,
            scenario: Scenario { vaccine, .. },
            hospital_risk,
            still_in_hospital,
            ..
        } = self.setting;
        let everyone = f64::from(parameters.agents);
        let prevented = [
            0.0,
            vaccine.first_dose * vaccine.severe,
            vaccine.severe,
            parameters.earlier_vaccine.severe,
        ];
        let risk = hospital_risk
            * self
                .protected
                .iter()
                .zip(prevented)
                .map(|(&people, prevented)| f64::from(people) * (1.0 - prevented))
                .sum::<f64>()
            / everyone;
        let infectious = f64::from(self.infectious);
        let forecast = [
            f64::from(self.exposed) * risk,
            infectious * risk,
            self.patients.into(),
        ];
        let room = parameters.hospital_limit * everyone / 1e6
            - forecast
                .iter()
                .zip(still_in_hospital)
                .map(|(people, stay)| people * stay)
                .sum::<f64>();
        let unchecked = 2.0 / parameters.infectious
            * parameters.reproduction_number
            * risk
            * infectious
            * f64::from(self.susceptible)
            / everyone;
        let needed = if unchecked > 0.0 {
            1.0 - room / unchecked
        } else {
            0.0
        };
        needed.clamp(parameters.least_restriction, parameters.most_restriction)
    }
}
