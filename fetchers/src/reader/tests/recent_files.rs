//! The sources of the snapshot 2026-08-21, read from the publishers' own files.
//!
//! The expected totals were added up from the same files by a separate program, without this crate.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::real_files::shared;
use crate::decode::NamedFile;
use crate::manifest::Source;
use crate::reader::{Reading, Wanted};
use crate::records::{Recipients, Records};

/// The parts of the snapshot's manifest that these tests need.
#[derive(Deserialize)]
struct Manifest {
    sources: BTreeMap<String, Source>,
    countries: toml::Table,
}

fn manifest() -> Manifest {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../data-snapshots/2026-08-21.toml");
    let manifest = toml::from_str(&std::fs::read_to_string(path).unwrap());
    manifest.unwrap_or_else(|error| panic!("{error}"))
}

/// The copy of the file that is pinned by `digest`.
fn copy_of(digest: &str) -> PathBuf {
    let list = std::fs::read_to_string(shared("data/sources.csv")).unwrap();
    let line = list.lines().find(|line| line.contains(digest)).unwrap();
    shared("data").join(line.split(',').next().unwrap())
}

/// Reads a source for all the snapshot's countries.
fn read(name: &str) -> Reading {
    let manifest = manifest();
    let source = &manifest.sources[name];
    let files = source
        .location
        .each_file(name)
        .into_iter()
        .map(|(label, file)| NamedFile::new(copy_of(&file.blake3.unwrap().to_string()), &label));
    let reading = source
        .reader
        .read_files(&Vec::from_iter(files), name, &wanted(&manifest));
    let reading = reading.unwrap_or_else(|error| panic!("{error}\nhint: {}", error.hint()));
    let warnings = Vec::from_iter(reading.notes.iter().filter(|note| note.warning));
    assert!(warnings.is_empty(), "{name}: {warnings:#?}");
    reading
}

fn wanted(manifest: &Manifest) -> Wanted {
    Wanted::named(manifest.countries.keys().map(String::as_str))
}

#[track_caller]
fn assert_near(name: &str, found: f64, expected: f64) {
    assert!(
        (found - expected).abs() < 0.01,
        "{name}: {found} is not {expected}"
    );
}

/// Checks the periods, the total at all ages and the last day, over all of a source's countries.
#[test]
#[ignore = "needs ../shared"]
fn counts_have_their_files_totals() {
    for (name, periods, total, last) in [
        ("respicast-admissions", 1592, 1_002_976.0, "2026-08-16"),
        (
            "respicast-admissions-2026-05",
            2341,
            2_421_948.0,
            "2026-05-17",
        ),
        (
            "respicast-admissions-2024-10",
            2885,
            4_300_299.0,
            "2024-10-13",
        ),
        ("respicompass-admissions", 2770, 4_402_320.0, "2024-05-26"),
        ("erviss-admissions", 811, 880_821.0, "2024-01-14"),
        ("respicompass-deaths", 3369, 1_039_732.0, "2024-05-26"),
        ("erviss-deaths", 1176, 138_178.0, "2024-01-14"),
        ("who-admissions", 3482, 4_844_457.0, "2025-08-24"),
        ("who-weekly-deaths", 4269, 1_063_517.0, "2026-04-19"),
        ("who-weekly-cases", 5362, 172_935_014.0, "2026-04-19"),
        ("owid-admissions", 2136, 4_642_244.0, "2024-08-04"),
        ("germany-sentinel-admissions", 329, 1_050.6, "2026-06-21"),
        ("germany-notified-admissions", 189, 385_319.0, "2026-08-16"),
        ("england-admissions-2022", 887, 838_915.0, "2022-08-22"),
        ("germany-deaths", 335, 189_709.0, "2026-08-09"),
        ("denmark-deaths", 150, 8_157.0, "2023-01-22"),
        ("denmark-deaths-of-covid", 90, 3_438.0, "2023-01-22"),
        ("england-deaths-2020-2021", 105, 149_981.7, "2021-12-31"),
        ("england-deaths-2021-2022", 104, 100_400.46, "2022-12-30"),
        ("england-deaths-2022-2023", 55, 33_382.22, "2023-01-20"),
        ("england-admissions-2023", 364, 193_476.0, "2023-11-03"),
        ("england-deaths-2023", 366, 17_158.0, "2023-11-03"),
    ] {
        let mut rows = Vec::new();
        for records in read(name).by_country.into_values() {
            let Records::Counts(counts) = records else {
                panic!("{name} has no counts");
            };
            assert!(
                counts
                    .rows
                    .is_sorted_by(|one, next| one.period.last < next.period.first)
            );
            rows.extend(counts.rows);
        }
        assert_eq!(rows.len(), periods, "{name}");
        assert_near(
            name,
            rows.iter().map(|row| row.all_ages.unwrap()).sum(),
            total,
        );
        let found = rows.iter().map(|row| row.period.last).max().unwrap();
        assert_eq!(found.to_string(), last, "{name}");
    }
}

/// Checks the first doses, second doses, first boosters and later boosters. They are added up over
/// countries and age bands, as percentages are too.
#[test]
#[ignore = "needs ../shared"]
fn doses_have_their_files_totals() {
    for (name, expected) in [
        ("owid-coverage", [9_756.41, 9_312.4, 6_497.67, 0.0]),
        ("ecdc-campaign-2023", [0.0, 0.0, 0.0, 26_780_372.0]),
        (
            "germany-doses",
            [64_865_841.0, 61_258_764.0, 52_104_387.0, 13_545_653.0],
        ),
        ("germany-coverage", [273.1, 262.9, 184.2, 50.0]),
        (
            "greece-doses",
            [7_917_251.0, 7_147_174.0, 5_902_357.0, 1_223_590.0],
        ),
        ("france-coverage", [1_031.0, 1_013.0, 782.5, 248.8]),
        (
            "italy-doses",
            [50_936_222.0, 46_438_117.0, 40_500_438.0, 7_259_255.0],
        ),
        ("italy-campaign-2023", [0.0, 0.0, 0.0, 2_215_202.0]),
        ("italy-campaign-2024", [0.0, 0.0, 0.0, 1_012_212.0]),
        ("italy-campaign-2025", [0.0, 0.0, 0.0, 855_114.0]),
        (
            "england-uptake",
            [44_058_521.0, 41_934_719.0, 33_172_894.0, 19_163_073.0],
        ),
        ("england-campaign-spring-2023", [0.0, 0.0, 0.0, 3_854_910.0]),
        ("england-campaign-autumn-2023", [0.0, 0.0, 0.0, 7_759_987.0]),
    ] {
        let mut found = [0.0; 4];
        for records in read(name).by_country.into_values() {
            let Records::Vaccinations(mut doses) = records else {
                panic!("{name} has no doses");
            };
            if doses
                .rows
                .iter()
                .any(|row| row.recipients != Recipients::Everyone)
            {
                doses
                    .rows
                    .retain(|row| row.recipients != Recipients::Everyone);
            }
            for row in doses.rows {
                found[row.dose as usize] += row.value;
            }
        }
        for (found, expected) in found.into_iter().zip(expected) {
            assert_near(name, found, expected);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn sequences_have_their_files_totals() {
    for (name, total, lineage, of_lineage) in [
        ("erviss-variants", 3_576_509.0, "BA.1", 447_018.0),
        ("england-variants", 909_611.0, "B.1.1.529", 242_223.0),
    ] {
        let mut rows = Vec::new();
        for records in read(name).by_country.into_values() {
            let Records::Sequences(sequences) = records else {
                panic!("{name} has no sequences");
            };
            rows.extend(sequences);
        }
        assert_near(name, rows.iter().map(|row| row.count).sum(), total);
        rows.retain(|row| row.lineage == lineage);
        assert_near(name, rows.iter().map(|row| row.count).sum(), of_lineage);
    }
}
