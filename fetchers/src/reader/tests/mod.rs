mod deaths;
mod others;
mod real_files;
mod series;
mod severity;
mod table;
mod vaccines_and_variants;

use super::{ReadError, Reader, Reading, Wanted};
use crate::fixtures::file;
use crate::records::{Country, Records};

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
        assert!(variant.starts_with(&format!("{:?}(", reader.kind())));
    }
    Ok(reading)
}

fn records<'a>(reading: &'a Reading, country: &str) -> &'a Records {
    &reading.by_country[&Country(country.into())]
}

/// One country's records, each as a short line.
fn lines(reading: &Reading, country: &str) -> Vec<String> {
    fn each<T>(rows: &[T], line: impl Fn(&T) -> String) -> Vec<String> {
        rows.iter().map(line).collect()
    }
    match records(reading, country) {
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
        other => vec![format!("{other:?}")],
    }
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
