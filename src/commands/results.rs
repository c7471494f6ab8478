//! Prints the table of results that a run ends with.

use flow_report::chart::interval;
use flow_stages::Result;
use flow_stages::project::config::Config;
use flow_stages::project::headline::{Direction, Grade, Headline, Standing};

use crate::output;

pub fn print(results: &[Headline], config: &Config) -> Result<()> {
    let synthetic = config.analysis.manifest.synthetic;
    let kind = if synthetic { "SYNTHETIC data. " } else { "" };
    let standings: Option<Vec<&Standing>> = results.iter().map(|it| it.standing.as_ref()).collect();
    let day = match standings {
        Some(_) => "the country's last date".to_owned(),
        None => config.timeline.last().to_string(),
    };
    output::line(format_args!(
        "\n{kind}Per 100,000, if everyone were exposed once on {day}, with 95% intervals:\n"
    ))?;
    match standings {
        Some(standings) => print_on_own_dates(results, &standings)?,
        None => print_on_one_date(results)?,
    }
    output::line(format_args!(
        "{}\ngrades.csv gives the reasons.\n",
        Grade::KEY
    ))
}

fn print_on_one_date(results: &[Headline]) -> Result<()> {
    let (title, grades) = set_left("grade", results.iter().map(Headline::trust).collect());
    let rows = results.iter().zip(grades).map(|(result, grade)| {
        vec![
            result.country.clone(),
            format!("{:.0}%", 100.0 * result.coverage),
            interval(result.hospitalisations_per_100k),
            interval(result.deaths_per_100k),
            grade,
        ]
    });
    output::table(
        &["country", "coverage", "hospitalisations", "deaths", &title],
        1,
        rows,
    )?;
    output::line("")
}

fn print_on_own_dates(results: &[Headline], standings: &[&Standing]) -> Result<()> {
    let (title, grades) = set_left("grade", results.iter().map(Headline::trust).collect());
    let rows = (results.iter().zip(standings).zip(grades)).map(|((result, standing), grade)| {
        vec![
            result.country.clone(),
            standing.last_date.to_string(),
            standing.signal.to_string(),
            standing.direction(),
            interval(result.hospitalisations_per_100k),
            interval(result.deaths_per_100k),
            grade,
        ]
    });
    let header = [
        "country",
        "last date",
        "signal",
        "infections",
        "hospitalisations",
        "deaths",
        &title,
    ];
    output::table(&header, 4, rows)?;
    output::line(format_args!("\n{}", Direction::KEY))
}

/// The table sets its last columns right, so a column of text is padded to line up on the left.
fn set_left(title: &str, cells: Vec<String>) -> (String, Vec<String>) {
    let width = cells
        .iter()
        .map(|cell| cell.chars().count())
        .fold(title.len(), usize::max);
    let padded = cells.iter().map(|cell| format!("{cell:width$}"));
    (format!("{title:width$}"), padded.collect())
}
