//! Prints the table of results that a run ends with.

use std::cmp::Reverse;

use console::{measure_text_width, truncate_str};
use flow_report::chart::interval;
use flow_stages::Result;
use flow_stages::project::config::Config;
use flow_stages::project::headline::{Direction, Grade, Headline, Standing};

use crate::layout::{self, WIDTH};
use crate::output;

/// The spaces between the columns of the brief table.
const GAP: usize = 2;

/// Long names may squeeze the grades to this width, which still shows the letter.
const NARROWEST_GRADE: usize = 5;

const BRIEF_KEY: &str = "Grades: A, no finding; B, a gap or assumption can move the result; C, in doubt. See grades.csv.";

pub fn print(results: &[Headline], config: &Config) -> Result<()> {
    let synthetic = config.analysis.manifest.synthetic;
    let kind = if synthetic { "SYNTHETIC data. " } else { "" };
    let standings = Vec::from_iter(results.iter().filter_map(|it| it.standing.as_ref()));
    let day = match standings.is_empty() {
        true => config.timeline.last().to_string(),
        false => "the last date".to_owned(),
    };
    output::paragraph(format_args!(
        "\n{kind}Per 100,000, if everyone were exposed once on {day}, with 95% intervals:"
    ))?;
    let mut results = Vec::from_iter(results);
    results.sort_by_key(|it| Reverse(it.standing.as_ref().map(|standing| standing.last_date)));
    print_table(&results)?;
    output::line("")?;
    if !standings.is_empty() {
        output::paragraph(key_to_infections(&standings))?;
    }
    match output::is_brief() {
        true => output::line(BRIEF_KEY),
        false => output::line(format_args!("{} grades.csv gives the reasons.", Grade::KEY)),
    }
}

/// Each cell of a result's row, with the title of its column.
fn cells(result: &Headline) -> Vec<(&'static str, String)> {
    let mut cells = vec![("country", result.country.clone())];
    match &result.standing {
        None => cells.push(("coverage", format!("{:.0}%", 100.0 * result.coverage))),
        Some(standing) if output::is_brief() => {
            let direction = standing.trend.map(|trend| trend.direction.to_string());
            cells.extend([
                ("last date", standing.last_date.to_string()),
                ("infections", direction.unwrap_or_else(|| "–".into())),
            ]);
        }
        Some(standing) => cells.extend([
            ("last date", standing.last_date.to_string()),
            ("signal", standing.signal.to_string()),
            ("infections", standing.direction()),
        ]),
    }
    let grade = match output::is_brief() {
        true => result.trust_in_brief(),
        false => result.trust(),
    };
    cells.extend([
        (
            "hospitalisations",
            interval(result.hospitalisations_per_100k),
        ),
        ("deaths", interval(result.deaths_per_100k)),
        ("grade", grade),
    ]);
    cells
}

fn print_table(results: &[&Headline]) -> Result<()> {
    let titles = Vec::from_iter(cells(results[0]).into_iter().map(|(title, _)| title));
    let is_number = |column| ["coverage", "hospitalisations", "deaths"].contains(&titles[column]);
    let mut rows = vec![Vec::from_iter(titles.iter().map(|&it| it.to_owned()))];
    for result in results {
        rows.push(cells(result).into_iter().map(|(_, cell)| cell).collect());
    }
    let mut widths = layout::widths(&rows);
    if !output::is_brief() {
        let mut lines = (rows.iter()).map(|row| layout::row(row, &widths, 3, is_number));
        return lines.try_for_each(output::line);
    }
    let grade = widths.len() - 1;
    let room = WIDTH.saturating_sub(widths[1..grade].iter().sum::<usize>() + GAP * grade);
    widths[0] = widths[0].min(room.saturating_sub(NARROWEST_GRADE));
    widths[grade] = (room - widths[0]).max(NARROWEST_GRADE);
    for mut row in rows {
        // A name is never cut, since two might then look alike. It gets a line of its own.
        if measure_text_width(&row[0]) > widths[0] {
            output::paragraph(std::mem::take(&mut row[0]))?;
        }
        if measure_text_width(&row[grade]) > widths[grade] {
            row[grade] = truncate_str(&row[grade], widths[grade], "…").into_owned();
        }
        output::line(layout::row(&row, &widths, GAP, is_number))?;
    }
    Ok(())
}

/// The brief table has no room for the day of each trend, so its key says how far back they lie.
fn key_to_infections(standings: &[&Standing]) -> String {
    let lags = (standings.iter()).filter_map(|it| Some((it.last_date - it.trend?.date).get_days()));
    let days = match (lags.clone().min(), lags.max()) {
        (Some(least), Some(most)) if output::is_brief() => match least == most {
            true => most.to_string(),
            false => format!("{least} to {most}"),
        },
        _ => return Direction::KEY.to_owned(),
    };
    format!(
        "Infections: the trend {days} days before the last date, if 90% of draws agree (likely: 75%)."
    )
}
