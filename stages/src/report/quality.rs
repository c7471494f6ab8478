//! How far to trust the numbers: alerts, data quality, the method's limits and provenance.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::reader::Note;
use flow_models::deaths::Origin;
use flow_workflow::{Context, Failure};

use super::data::Data;
use super::{Params, percent};
use crate::stage::CAUTION;
use flow_report::chart::number;
use flow_report::page::{Block, Page};

const LIMITS: [&str; 7] = [
    "The result is a ceiling: what would follow if everyone were exposed on the last day, with no further vaccination. It does not say when, or whether.",
    "The model knows nothing of Omicron, boosters or waning, and nobody is infected twice before the last day.",
    "Infections are inferred from deaths. Deaths that went unreported make past infections too few and the remaining burden too large.",
    "One infection fatality risk by age, and one delay to death, serve all countries and variants. Only vaccination changes the risk over time.",
    "Past infection is taken to protect as two doses do, and adds nothing to a vaccine.",
    "Everyone under 40 is one group, in which few deaths stand for many infections.",
    "The intervals reflect the fit to deaths and the two risks per infection. They leave out the uncertainty in doses, effectiveness, variants, care-home shares and filled-in deaths.",
];

pub fn alerts(
    page: &mut Page,
    params: &Params,
    context: &Context,
    countries: &[Data],
    missing: &[String],
) {
    let failed = context
        .input_names()
        .filter(|&input| !context.is_ready(input))
        .filter_map(|input| input.strip_prefix('/'));
    let missing: Vec<&str> = missing.iter().map(String::as_str).chain(failed).collect();
    if !missing.is_empty() {
        page.alerts.push(format!(
            "INCOMPLETE: this report lacks {}. run.json says what failed.",
            missing.join(", ")
        ));
    }
    let mut cautions = BTreeMap::<&str, Vec<&str>>::new();
    for country in countries {
        for text in country
            .warnings
            .iter()
            .filter_map(|(_, text)| text.strip_prefix(CAUTION))
        {
            let names = cautions.entry(text).or_default();
            // A scenario may repeat the baseline's.
            if names.last() != Some(&country.name.as_str()) {
                names.push(&country.name);
            }
        }
    }
    for (text, names) in cautions {
        let who = if names.len() == countries.len() {
            String::new()
        } else {
            format!(" for {}", names.join(", "))
        };
        page.alerts.push(format!("CAUTION{who}: {text}"));
    }
    for source in &params.sources {
        page.alerts.extend(source.stale_since.map(|date| {
            format!(
                "STALE: the source {} could not be refreshed; its copy is that of {date}.",
                source.name
            )
        }));
    }
}

pub fn add(
    page: &mut Page,
    params: &Params,
    context: &Context,
    countries: &[Data],
) -> Result<(), Failure> {
    let row = |country: &Data| {
        let all = country.deaths.total(|_| true) as f64;
        let shares = [
            Origin::Reported,
            Origin::Interpolated,
            Origin::Filled,
            Origin::Extended,
        ]
        .map(|wanted| country.deaths.total(|origin| origin == wanted) as f64 / all);
        let shares = shares
            .into_iter()
            .chain([country.deaths.coarse_share])
            .map(percent);
        [country.name.clone(), number(all)]
            .into_iter()
            .chain(shares)
            .collect()
    };
    let header = [
        "Country",
        "Deaths",
        "Reported by day",
        "Spread over a short gap",
        "Timed by the all-age series",
        "Inferred after the last report",
        "In coarse bands",
    ];
    let warnings = countries.iter().flat_map(|country| {
        country
            .warnings
            .iter()
            .map(|(about, text)| vec![country.name.clone(), about.clone(), text.clone()])
    });
    let repairs = countries.iter().flat_map(|country| {
        let kinds: BTreeSet<String> = country
            .repairs
            .iter()
            .map(|repair| repair.kind.to_string())
            .collect();
        kinds.into_iter().map(|kind| {
            let alike: Vec<_> = country
                .repairs
                .iter()
                .filter(|repair| repair.kind.to_string() == kind)
                .collect();
            vec![
                country.name.clone(),
                kind.replace('_', " "),
                alike[0].detail.clone(),
                alike.len().to_string(),
            ]
        })
    });
    let (mut notes, mut read_warnings, mut files) = (Vec::new(), Vec::new(), Vec::new());
    for source in &params.sources {
        let shown = |note: &Note| {
            note.country
                .as_ref()
                .is_none_or(|country| params.countries.contains(country))
        };
        let own = context
            .read_if_ready::<Vec<Note>>(&format!("/notes/{}", source.name))?
            .unwrap_or_default();
        for Note {
            country,
            text,
            warning,
        } in own.into_iter().filter(shown)
        {
            let country = country.map(|country| country.0).unwrap_or_default();
            match warning {
                true => read_warnings.push(vec![country, format!("source {}", source.name), text]),
                false => notes.push(vec![source.name.clone(), country, text]),
            }
        }
        let hash = context
            .digest(&format!("/file/{}", source.name))
            .map_or_else(|_| "failed".into(), |digest| digest.short());
        files.push(vec![
            source.name.clone(),
            source.file.clone(),
            source.credit.clone(),
            hash,
        ]);
    }
    let quality = [
        Block::table(
            "Where each country's daily deaths come from",
            &header,
            1,
            countries.iter().map(row),
        ),
        Block::table(
            "Warnings, among them coarse bands and caps that bound",
            &["Country", "About", "Warning"],
            3,
            read_warnings.into_iter().chain(warnings),
        ),
        Block::table(
            "Repairs by kind; repairs.csv lists each",
            &["Country", "Repair", "The first of them", "Times"],
            3,
            repairs,
        )
        .folded("Repairs made to the data"),
        Block::table(
            "Rows that the readers set aside",
            &["Source", "Country", "Note"],
            3,
            notes,
        )
        .folded("Rows set aside in reading"),
    ];
    page.section("quality", "Data quality", quality);
    page.section(
        "limits",
        "Limits",
        [Block::List {
            items: LIMITS.map(str::to_owned).into(),
        }],
    );

    let beside = if params.has_project_file {
        ", beside the same flow.toml,"
    } else {
        ""
    };
    let provenance = [
        Block::text(format!(
            "The method is that of Chapman et al. (2022), Eurosurveillance, whose supplement the figure numbers refer to. With flow {}{beside} this command makes the report again from the snapshot {}:",
            params.version, params.snapshot
        )),
        Block::Code {
            text: Vec::from_iter(params.command.iter().map(|word| shell_word(word))).join(" "),
        },
        Block::table(
            "Sources",
            &["Source", "File", "Publisher", "BLAKE3 begins"],
            4,
            files,
        ),
        Block::Code {
            text: params.parameters.clone(),
        }
        .folded("All parameters"),
    ];
    page.section("provenance", "Provenance", provenance);
    Ok(())
}

/// Quoted so that a shell takes it as one word of plain text.
fn shell_word(word: &str) -> String {
    match !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./=+,:".contains(c))
    {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
