//! The variant shares in the report, beside the sequences that they were fitted to.

use flow_models::interval::Interval;
use flow_report::chart::{Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::Variants;
use crate::analysis::common::drawing::weekly;
use crate::analysis::common::report::{OVER_TIME, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct VariantSection {
    pub variants: ByCountry<Port<Variants>>,
}

impl Section for VariantSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.variants, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.variants, |country, port| {
            Ok((country, context.get(port)?))
        })?;
        let Some((_, first)) = countries.first() else {
            return Ok(());
        };
        let panels = countries
            .iter()
            .map(|(country, variants)| plot(variants, &country.0));
        let figure = Figure::new("s7-variants", "Variant shares", Layout::Small, panels)
            .keys(keys(first))
            .caption("Figure S7. The multinomial fit with the lower AIC.");
        report.add_figure(OVER_TIME, figure);
        for (country, variants) in &countries {
            let panel = plot(variants, "Fit and sequences");
            let figure = report.country_figure(
                country,
                "variants",
                "variant shares",
                Layout::Large,
                [panel],
            );
            report.add_country_figure(country, figure.keys(keys(variants)));
        }
        Ok(())
    }
}

fn plot(variants: &Variants, title: &str) -> Plot {
    let series = (0..variants.groups.len()).flat_map(|group| group_series(variants, group));
    Plot::over_time(title, "% of infections").with(series)
}

/// One group's share of each week's sequences, and its fitted share.
fn group_series(variants: &Variants, group: usize) -> [Trace; 2] {
    let (name, fit, colour) = (
        &variants.groups[group],
        &variants.fit,
        colour::category(group),
    );
    let sequenced = (variants.counts.iter()).map(|(date, counts)| {
        (
            day_number(*date),
            100.0 * counts[group] / counts.iter().sum::<f64>(),
        )
    });
    let mut fitted = weekly(fit.timeline, |day| {
        Interval::exact(100.0 * fit.shares[day][group])
    });
    // Long before the first sequence, the fit says nothing.
    fitted.retain(|&(x, _)| x > day_number(fit.observed.first()) - 14.0);
    [
        Trace::line(&format!("{name}, sequenced"), colour, sequenced).stroke(Stroke::Dots),
        Trace::band(name, colour, fitted),
    ]
}

fn keys(variants: &Variants) -> Vec<Key> {
    let groups = variants.groups.iter().enumerate();
    let groups = groups.map(|(index, name)| Key::new(name, colour::category(index), Stroke::Solid));
    let sequenced = Key::new("Share of the week's sequences", colour::GREY, Stroke::Dots);
    groups.chain([sequenced]).collect()
}
