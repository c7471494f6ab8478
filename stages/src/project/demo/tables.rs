//! The tables that do not change over time: population and risks.

use flow_models::age::{AgeBand, OLDEST};
use flow_models::synthetic::{Risk, World};

use super::lines::Lines;

/// Writes the population in thousands, in the single-age layout of UN WPP 2019.
pub(super) fn population(world: &World) -> Lines {
    let mut lines = Lines::new(
        "LocID,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,\
         PopMale,PopFemale,PopTotal",
    );
    // The UN's own location numbers have at most four digits.
    for (country, id) in world.countries.iter().zip(90_001..) {
        for age in AgeBand::ALL.years() {
            let span = if age == OLDEST { -1 } else { 1 };
            let both = country.population[age] / 1e3;
            let male = (country.population[age] / 2.0).floor() / 1e3;
            lines.push(format_args!(
                "{id},{},2,Medium,2020,2020.5,{age},{age},{span},{male:.3},{:.3},{both:.3}",
                country.name,
                both - male
            ));
        }
    }
    lines
}

/// Writes risks in percent, with the columns for both sexes that the paper's IFR and IHR tables
/// share.
pub(super) fn risks(table: &[Risk]) -> Lines {
    let mut lines = Lines::new("age_group,median_perc_mean,ci_95_lb_mean,ci_95_ub_mean");
    for risk in table {
        let [value, lower, upper] = [risk.value, risk.lower, risk.upper].map(|risk| risk * 100.0);
        lines.push(format_args!(
            "{},{value:.4},{lower:.4},{upper:.4}",
            risk.band
        ));
    }
    lines
}
