mod deaths;
mod exports;
mod others;
mod real_files;
mod recent_files;
mod series;
mod severity;
mod table;
mod table_counts;
mod table_doses;
mod table_hints;
mod table_levels;
mod table_sums;
mod table_surveys;
mod vaccines_and_variants;

use super::{Kind, ReadError, Reader, Reading, Wanted};
use crate::fixtures::file;
use crate::records::{Count, Country, Recipients, Records, Vaccination};

fn wanted() -> Wanted {
    let mut wanted = Wanted::named(["Czechia", "Greece", "Netherlands"]);
    wanted.countries.insert(
        Country("Arland".into()),
        vec!["XA".into(), "Arland (North)".into()],
    );
    wanted
}

fn read(settings: &str, bytes: impl AsRef<[u8]>) -> Result<Reading, ReadError> {
    let reader: Reader = toml::from_str(settings).unwrap();
    let reading = reader.read(file(bytes).path(), "in.csv", &wanted())?;
    for records in reading.by_country.values().chain(&reading.shared) {
        let variant = format!("{records:?}");
        let expected = match reader.kind() {
            Kind::Admissions | Kind::DeathCounts | Kind::CaseCounts | Kind::Wastewater => {
                "Counts(".to_owned()
            }
            kind => format!("{kind:?}("),
        };
        assert!(variant.starts_with(&expected));
    }
    Ok(reading)
}

fn records<'a>(reading: &'a Reading, country: &str) -> &'a Records {
    &reading.by_country[&Country(country.into())]
}

/// One country's records, each as a short line.
fn lines(reading: &Reading, country: &str) -> Vec<String> {
    lines_of(records(reading, country))
}

fn lines_of(records: &Records) -> Vec<String> {
    fn each<T>(rows: &[T], line: impl Fn(&T) -> String) -> Vec<String> {
        rows.iter().map(line).collect()
    }
    match records {
        Records::Deaths(rows) => each(rows, |r| format!("{} {} {}", r.date, r.ages, r.deaths)),
        Records::Doses(rows) => each(rows, |r| {
            let ages = r.ages.map_or("all".to_owned(), |ages| ages.to_string());
            let product = r.product.as_deref().unwrap_or("?");
            format!(
                "{}..{} {ages} {product} {} {}",
                r.period.first, r.period.last, r.first, r.second
            )
        }),
        Records::Sequences(rows) => each(rows, |r| {
            format!(
                "{} {} {} {}",
                r.date,
                r.database.as_deref().unwrap_or("-"),
                r.lineage,
                r.count
            )
        }),
        Records::Population(rows) => each(rows, |r| format!("{} {}", r.ages, r.count)),
        Records::Cases(rows) => each(rows, |r| {
            format!(
                "{}..{} {} {}",
                r.period.first, r.period.last, r.ages, r.count
            )
        }),
        Records::Serology(rows) => each(rows, |r| {
            format!(
                "{}..{} {} {} {} {:?}",
                r.period.first, r.period.last, r.ages, r.national, r.prevalence, r.interval
            )
        }),
        Records::Counts(counts) => each(&counts.rows, count_line),
        Records::Vaccinations(doses) => each(&doses.rows, vaccination_line),
        other => vec![format!("{other:?}")],
    }
}

fn count_line(row: &Count) -> String {
    let total = row.all_ages.map_or("?".to_owned(), |it| it.to_string());
    let mut line = format!("{}..{} {total}", row.period.first, row.period.last);
    for band in &row.by_age {
        line += &format!(" {}={}", band.ages, band.value);
    }
    if row.unknown_age != 0.0 {
        line += &format!(" unknown={}", row.unknown_age);
    }
    line
}

/// A row that includes all earlier doses has no first day.
fn vaccination_line(row: &Vaccination) -> String {
    let first = if row.includes_earlier {
        String::new()
    } else {
        row.period.first.to_string()
    };
    let recipients = match row.recipients {
        Recipients::Everyone => "all".to_owned(),
        Recipients::Aged(ages) => ages.to_string(),
        Recipients::OfUnknownAge => "unknown".to_owned(),
    };
    format!(
        "{first}..{} {recipients} {:?} {}",
        row.period.last, row.dose, row.value
    )
}

/// Asserts that a note, marked "warning: " if it is one, contains `text`.
#[track_caller]
fn assert_noted(reading: &Reading, text: &str) {
    let notes: Vec<_> = (reading.notes.iter())
        .map(|note| {
            format!(
                "{}{}",
                if note.warning { "warning: " } else { "" },
                note.text
            )
        })
        .collect();
    assert!(
        notes.iter().any(|note| note.contains(text)),
        "{text:?} is not in {notes:#?}"
    );
}

#[test]
fn an_unknown_setting_is_refused_by_name() {
    for reader in [
        "'coverage'",
        "'ined'",
        "'rates'",
        "'wpp'\nyear = 2020",
        "'cog-uk'\ncountry = 'X'",
        "'table'\nholds = 'cases'",
    ] {
        let error =
            toml::from_str::<Reader>(&format!("reader = {reader}\nseperator = ';'")).unwrap_err();
        assert!(error.to_string().contains("seperator"), "{error}");
    }
}

#[test]
fn settings_survive_being_written_out() {
    let settings = "reader = 'table'\nholds = 'deaths'\nseparator = ';'\ndecimal = ','\nsuppressed = 2\nkeep = { sex = ['b'] }";
    for settings in [settings, "reader = 'who-daily'\nsuppressed = 'missing'"] {
        let reader: Reader = toml::from_str(settings).unwrap();
        assert_eq!(
            toml::from_str::<Reader>(&toml::to_string(&reader).unwrap()).unwrap(),
            reader
        );
        assert_eq!(
            serde_json::from_value::<Reader>(serde_json::to_value(&reader).unwrap()).unwrap(),
            reader
        );
    }
}

#[test]
fn countries_match_by_name_code_or_alias() {
    let table =
        |name: &str| format!("country,date,deaths_total\n{name},2021-03-01,5\nPeru,2021-03-01,7\n");
    for (country, spellings) in [
        (
            "Czechia",
            &["Czech Republic", " CZECHIA ", "cz", "CZE", "Česko"][..],
        ),
        ("Greece", &["EL", "GR", "GRC", "Ｇｒｅｅｃｅ"]),
        (
            "Netherlands",
            &["Netherlands (Kingdom of the)", "The Netherlands", "NLD"],
        ),
        ("Arland", &["arland", "XA", "Arland (North) "]),
    ] {
        for spelling in spellings {
            let reading = read("reader = 'covidregionaldata'", table(spelling)).unwrap();
            assert_eq!(lines(&reading, country), ["2021-03-01 0+ 5"]);
            assert_eq!(reading.by_country.len(), 1);
            assert_noted(&reading, "other places passed over: 1");
        }
    }
    let mistyped = read("reader = 'covidregionaldata'", table("Greeec")).unwrap();
    assert_noted(&mistyped, "warning: rows of \"Greeec\" were passed over");

    let everyone = Wanted {
        others: true,
        ..wanted()
    };
    let reader = Reader::Covidregionaldata(Default::default());
    let reading = reader
        .read(file(table("World")).path(), "in.csv", &everyone)
        .unwrap();
    assert_eq!(
        Vec::from_iter(reading.by_country.into_keys()),
        [Country("Peru".into())]
    );
}
