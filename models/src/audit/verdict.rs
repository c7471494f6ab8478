//! What the checks of one input have found.

use super::limits::Limit;

/// The findings on one input. Each method of this type is one check.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// These findings can move the results.
    pub warnings: Vec<String>,
    /// These put the results themselves in doubt.
    pub cautions: Vec<String>,
}

impl Audit {
    /// Records `text` if the `departure` is beyond its `limit`. NaN, as from 0 ÷ 0, is within it.
    pub(super) fn weigh(&mut self, departure: f64, limit: Limit, text: String) {
        if departure > limit.caution {
            self.cautions.push(text);
        } else if departure > limit.warning {
            self.warnings.push(text);
        }
    }
}
