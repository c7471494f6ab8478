//! What must be true of the sequences, and of the variant shares that are fitted to them.

use super::limits::{DAYS_WITHOUT_SEQUENCES, DISPLACED_SHARE, UNKNOWN_LINEAGES};
use super::record::Audit;
use crate::calendar::{Date, days_between};
use crate::variants::Fit;

impl Audit {
    /// Sequences are counted whole, and few are of `unknown` lineage.
    pub fn sequences(&mut self, counts: &[(Date, Vec<f64>)], unknown: f64) {
        let totals = counts.iter().map(|(_, counts)| counts.iter().sum());
        self.not_running_totals("sequences", &Vec::from_iter(totals));
        let counts = counts.iter().flat_map(|(_, counts)| counts);
        if counts
            .clone()
            .any(|count| (count - count.round()).abs() > 1e-6)
        {
            self.warnings.push(
                "the counts of sequences are not whole numbers; if they are shares, a week with \
                 few sequences weighs as much in the fit as one with many"
                    .into(),
            );
        }
        let share = unknown / (unknown + counts.sum::<f64>());
        let text = format!(
            "{:.0}% of the sequences have no lineage, and are left out",
            100.0 * share
        );
        self.weigh(share, UNKNOWN_LINEAGES, text);
    }

    /// The sequences span the analysis, and settle the shares of the `groups`.
    ///
    /// A late start does no harm while the first group, which came before all others, prevails.
    pub fn variant_shares(&mut self, fit: &Fit, groups: &[String]) {
        let (first, last) = (fit.observed.first(), fit.observed.last());
        let later_groups = fit
            .shares
            .iter()
            .take(1)
            .flat_map(|day| day.iter().zip(groups).skip(1));
        let held: f64 = later_groups.clone().map(|(share, _)| share).sum();
        let commonest = later_groups.max_by(|a, b| a.0.total_cmp(b.0));
        if let Some((share, group)) = commonest.filter(|_| held > DISPLACED_SHARE) {
            let start = fit.timeline.first();
            let text = format!(
                "the sequences start late, on {first}, and the shares of that week are held before \
                 it, so {group} is {:.0}% from {start} on",
                100.0 * share
            );
            self.weigh(
                days_between(start, first).into(),
                DAYS_WITHOUT_SEQUENCES,
                text,
            );
        }
        let text = format!("the last sequences are of {last}; later shares are extrapolated");
        let after = days_between(last, fit.timeline.last());
        self.weigh(after.into(), DAYS_WITHOUT_SEQUENCES, text);
        if !fit.converged {
            (self.warnings).push("the fit of the variant shares did not converge".into());
        }
        if fit.undetermined_days > 0 {
            self.warnings.push(format!(
                "the sequences do not settle the variant shares on {} days",
                fit.undetermined_days
            ));
        }
    }
}
