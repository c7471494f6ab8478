//! What the cleaning has to say about a country's data.

use crate::audit::Audit;
use crate::calendar::Timeline;
pub use crate::caveat::{Caveat, CaveatKind};
use crate::diagnostic::{Diagnostic, Kind, Severity};
use crate::repair::{Repair, RepairKind};

/// The released form in which the cleaning reports. Iterating over it gives [`Diagnostic`]s.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    pub repairs: Vec<Repair>,
    pub warnings: Vec<String>,
    /// These warnings put the results themselves in doubt.
    pub cautions: Vec<String>,
    pub caveats: Vec<Caveat>,
}

impl Findings {
    /// Records a change to the data of `period`, which concerns `amount` people or doses.
    pub fn repair(
        &mut self,
        kind: RepairKind,
        period: Timeline,
        amount: Option<f64>,
        detail: impl Into<String>,
    ) {
        let repair = Repair::new(kind, period.first(), period.last(), detail);
        self.repairs.push(Repair { amount, ..repair });
    }

    /// Runs some of the `checks` that every method shares, and records what they find.
    pub fn audit(&mut self, checks: impl FnOnce(&mut Audit)) {
        let mut audit = Audit::default();
        checks(&mut audit);
        self.warnings.append(&mut audit.warnings);
        self.cautions.append(&mut audit.cautions);
    }

    /// Checks that the `new` counts of each period, which are `what` the `source` has, are neither
    /// running totals nor the differences of new counts.
    pub fn audit_order(&mut self, source: &str, what: &str, new: &[f64]) {
        let what = format!("{what} in `{source}`");
        self.audit(|audit| {
            audit.new_counts(&what, new);
            audit.not_running_totals(&what, new);
        });
    }

    pub fn caveat(&mut self, kind: CaveatKind, text: impl Into<String>) {
        let text = text.into();
        self.caveats.push(Caveat { kind, text });
    }
}

impl IntoIterator for Findings {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        let mut all = Vec::new();
        for (severity, texts) in [
            (Severity::Caution, self.cautions),
            (Severity::Warning, self.warnings),
        ] {
            all.extend(
                texts
                    .into_iter()
                    .map(|text| Diagnostic::new(Kind::Doubted, severity, text)),
            );
        }
        all.extend(self.repairs.into_iter().map(Diagnostic::from));
        all.extend(self.caveats.into_iter().map(Diagnostic::from));
        all.into_iter()
    }
}
