//! Prints what a reader makes of a file, to try out settings before they go into a manifest.
//!
//! `cargo run -p flow-fetchers --example read -- FILE 'reader = "who-daily"' Belgium`
//!
//! In place of the settings, `counts` or `delay` reads the file as `flow deconvolve` does.

use std::path::Path;
use std::process::ExitCode;

use flow_fetchers::decode::Decoding;
use flow_fetchers::reader::{self, ReadError, Reader, Wanted};
use flow_fetchers::records::Records;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, settings, countries @ ..] = &arguments[..] else {
        eprintln!("usage: read FILE SETTINGS [COUNTRY]...");
        return ExitCode::from(2);
    };
    let (path, decoding) = (Path::new(file), Decoding::default());
    let outcome = match settings.as_str() {
        "counts" => reader::read_daily_counts(path, file, &decoding)
            .map(|series| println!("{} {:?}", series.first, series.counts)),
        "delay" => reader::read_delay(path, file, &decoding)
            .map(|delay| println!("{:?}", delay.probabilities)),
        settings => match toml::from_str(settings) {
            Ok(reader) => print_reading(&reader, file, countries),
            Err(error) => {
                eprintln!("error: {error}");
                return ExitCode::from(2);
            }
        },
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}\nhint: {}", error.hint());
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn print_reading(reader: &Reader, file: &str, countries: &[String]) -> Result<(), ReadError> {
    let wanted = Wanted {
        others: countries.is_empty(),
        ..Wanted::named(countries.iter().map(String::as_str))
    };
    let reading = reader.read(Path::new(file), file, &wanted)?;
    for note in &reading.notes {
        let level = if note.warning { "warning" } else { "note" };
        let place = note.country.as_ref().map_or(file, |country| &country.0);
        eprintln!("{level}: {place}: {}", note.text);
    }
    let countries = reading
        .by_country
        .iter()
        .map(|(country, records)| (&*country.0, records));
    for (name, records) in countries.chain(reading.shared.iter().map(|records| ("all", records))) {
        match records {
            Records::Deaths(rows) => print_rows(name, rows),
            Records::Doses(rows) => print_rows(name, rows),
            Records::Sequences(rows) => print_rows(name, rows),
            Records::Population(rows) => print_rows(name, rows),
            Records::CareHomes(row) => print_rows(name, &[row]),
            Records::Rates(rows) => print_rows(name, rows),
            Records::Cases(rows) => print_rows(name, rows),
            Records::Serology(rows) => print_rows(name, rows),
            Records::Outcomes(rows) => print_rows(name, rows),
            Records::Patients(rows) => print_rows(name, rows),
            Records::PublishedRisks(rows) => print_rows(name, rows),
            Records::Counts(counts) => print_rows(name, &counts.rows),
            Records::Vaccinations(doses) => print_rows(name, &doses.rows),
            Records::Surveys(rows) => print_rows(name, rows),
        }
    }
    Ok(())
}

fn print_rows(name: &str, rows: &[impl std::fmt::Debug]) {
    let lines: Vec<_> = rows.iter().map(|row| format!("{name}\t{row:?}")).collect();
    println!("{}", lines.join("\n"));
}
