//! Counts a country's sequences as Omicron or earlier, and fits Omicron's share to them.

use flow_fetchers::manifest::SequenceRules;
use flow_fetchers::records::Sequences;
use flow_models::calendar::{Date, Timeline};
use flow_models::waning::inputs::omicron::{self, Sequenced};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, roles};
use crate::analysis::variants::count;
use crate::analysis::variants::settings::Lineages;
use crate::analysis::variants::source::SequenceSource;

#[derive(Serialize)]
pub struct FitOmicron {
    pub timeline: Port<Timeline>,
    pub sequences: Option<Rows<Vec<Sequences>>>,
    pub emerged: Date,
    pub lineages: Lineages,
    pub database: String,
    pub rules: SequenceRules,
}

outputs!(pub struct Fitted => OmicronPorts {
    /// This holds a fraction for each of the country's own days.
    share: Vec<f64>,
    /// These are the sequences of known lineage, in order of their dates.
    sequenced: Vec<Sequenced>,
});

impl Diagnose for FitOmicron {
    type Output = Fitted;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Fitted, Failure> {
        let timeline = context.get(&self.timeline)?;
        let sequenced = match timeline.last() < self.emerged {
            true => Vec::new(),
            false => self.sequenced(timeline, context, found)?,
        };
        let share = found.audit(|audit| omicron::share(&sequenced, self.emerged, timeline, audit)).map_err(refused(
            "name a source of variants that covers Omicron's rise, or add its names in that source to `omicron_share.lineages`",
        ))?;
        Ok(Fitted { share, sequenced })
    }
}

impl FitOmicron {
    fn sequenced(
        &self,
        timeline: Timeline,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Vec<Sequenced>, Failure> {
        let rows = Rows::required_of(self.sequences.as_ref(), roles::VARIANTS, context)?;
        let source = SequenceSource {
            sequences: None,

            timeline,
            lineages: self.lineages.clone(),
            database: self.database.clone(),
            covered_until: timeline.last(),
            rules: self.rules.clone(),
        };
        let counts = count::by_group(&count::keep(rows, &source, found)?.rows, &self.lineages);
        let incomplete = count::incomplete(&counts, &source, found);
        let complete = counts.iter().filter(|(date, _)| !incomplete.contains(date));
        Ok(Vec::from_iter(complete.map(|(date, counts)| {
            Sequenced::new(*date, counts[0], counts[1])
        })))
    }
}
