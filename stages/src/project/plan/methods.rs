//! What a plan needs of a method, beyond the list of its stages.

use flow_fetchers::records::Country;
use flow_models::calendar::Date;

use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::stage::Case;
use crate::analysis::read;
use crate::project::history::{Dated, States};
use crate::{Paper, Parameters, Waning};

pub trait Planned: Case<Parameters> {
    fn read(&self) -> &read::Wired;

    /// Sets a scenario's results beside this case's. `changes` says in words what it changes.
    fn compare_with(&mut self, name: &str, changes: String, scenario: &Self);

    /// What a history takes of one country's analysis, which ends on `date`.
    fn dated(&self, country: &Country, date: Date, diagnostics: Topics) -> Dated;
}

impl Planned for Paper {
    fn read(&self) -> &read::Wired {
        &self.read
    }

    fn compare_with(&mut self, name: &str, changes: String, scenario: &Self) {
        self.burden.compare_with(name, changes, &scenario.burden);
    }

    fn dated(&self, country: &Country, date: Date, diagnostics: Topics) -> Dated {
        Dated {
            date,
            burden: self.burden.countries[country].clone(),
            states: States::Paper(self.simulate.countries[country].daily.clone()),
            diagnostics,
        }
    }
}

impl Planned for Waning {
    fn read(&self) -> &read::Wired {
        &self.read
    }

    fn compare_with(&mut self, name: &str, changes: String, scenario: &Self) {
        self.burden.compare_with(name, changes, &scenario.burden);
    }

    fn dated(&self, country: &Country, date: Date, diagnostics: Topics) -> Dated {
        let simulated = &self.simulate.countries[country];
        Dated {
            date,
            burden: self.burden.countries[country].burden.clone(),
            states: States::Waning {
                daily: simulated.daily.clone(),
                standing: simulated.standing.clone(),
            },
            diagnostics,
        }
    }
}
