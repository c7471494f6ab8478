//! `clean/COUNTRY/population`: people by single year of age.

use flow_fetchers::records::People;
use flow_models::age::ByYear;
use flow_models::population::by_year;
use flow_workflow::{Context, Failure};

use crate::code::code;
use crate::records::{lacking, names_under, optional};
use crate::stage::{Stage, band, refused};

pub fn stage() -> Stage<()> {
    Stage::new("clean", code!(), run)
}

fn run(_: &(), context: &mut Context) -> Result<(), Failure> {
    let people = of(context, "")?;
    context.write("population", &people)
}

/// From the inputs under `PREFIXpopulation/`, or else those under `PREFIXfallback_population/`.
pub(super) fn of(context: &Context, prefix: &str) -> Result<ByYear, Failure> {
    let mut first_lack = None;
    for role in ["population", "fallback_population"] {
        let (mut parts, mut lack) = (Vec::new(), None);
        for name in names_under(context, &format!("{prefix}{role}")) {
            match optional::<Vec<People>>(context, &name)? {
                Some(rows) => {
                    parts.push(rows.iter().map(|row| (band(row.ages), row.count)).collect())
                }
                None => lack = Some(lacking(&name[prefix.len()..])),
            }
        }
        match lack {
            // One sex without the other would halve the country.
            Some(lack) if !parts.is_empty() => return Err(lack),
            None if !parts.is_empty() => {
                return by_year(&parts).map_err(refused("mend the source of the population"));
            }
            _ => first_lack = first_lack.or(lack),
        }
    }
    Err(first_lack.unwrap_or_else(|| {
        Failure::new("there is no source of the population").with_hint("set `inputs.population`")
    }))
}
