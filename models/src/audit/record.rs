//! What the cleaning and the checks of one input have found.

use super::limits::Limit;
use crate::calendar::Timeline;
use crate::caveat::{Caveat, CaveatKind};
use crate::diagnostic::{Diagnostic, Kind};
use crate::repair::{Repair, RepairKind};

/// The one collector to which the models report. Iterating over it gives [`Diagnostic`]s, and most
/// of its methods are checks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    pub repairs: Vec<Repair>,
    /// These can move the results.
    pub warnings: Vec<String>,
    /// These put the results themselves in doubt.
    pub cautions: Vec<String>,
    pub caveats: Vec<Caveat>,
}

impl Audit {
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

    pub fn caveat(&mut self, kind: CaveatKind, text: impl Into<String>) {
        let text = text.into();
        self.caveats.push(Caveat { kind, text });
    }

    /// A released way to run `checks`, which can as well be called directly.
    #[doc(hidden)]
    pub fn audit(&mut self, checks: impl FnOnce(&mut Self)) {
        checks(self);
    }

    /// Records `text` if the `departure` is beyond its `limit`. NaN, as from 0 ÷ 0, is within it.
    pub(super) fn weigh(&mut self, departure: f64, limit: Limit, text: String) {
        if departure > limit.caution {
            self.cautions.push(text);
        } else if departure > limit.warning {
            self.warnings.push(text);
        }
    }
}

impl IntoIterator for Audit {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        let cautions = self.cautions.into_iter();
        let mut all = Vec::from_iter(cautions.map(|text| Diagnostic::caution(Kind::Doubted, text)));
        all.extend(self.warnings.into_iter().map(Diagnostic::doubt));
        all.extend(self.repairs.into_iter().map(Diagnostic::from));
        all.extend(self.caveats.into_iter().map(Diagnostic::from));
        all.into_iter()
    }
}
