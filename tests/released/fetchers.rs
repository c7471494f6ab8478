//! Uses `flow-fetchers` as a program written against the first release does.

use std::path::Path;

use flow_fetchers::decode::{Band, Decoding, ReadError, Table, ages};
use flow_fetchers::reader::{Reader, Reading, Wanted};
use flow_fetchers::records::Ages;

const _: fn(&Reader, &Path, &str, &Wanted) -> Result<Reading, ReadError> = Reader::read;
const _: fn(&Path, &str, &Decoding, &[&str]) -> Result<Table, ReadError> = Table::open;
const _: fn(&str) -> Option<Band> = ages::parse;

#[test]
fn a_table_is_read_cell_by_cell() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deaths.csv");
    std::fs::write(&path, "age;deaths\n80+;12\n").unwrap();
    let mut table = Table::open(
        &path,
        "deaths.csv",
        &Decoding::default(),
        &["age", "deaths"],
    )
    .unwrap();
    let (age, deaths) = (
        table.column("age").unwrap(),
        table.column("deaths").unwrap(),
    );
    let row = table.next_row().unwrap().unwrap();
    assert_eq!(row.number(deaths).unwrap(), 12.0);
    assert_eq!(
        ages::parse(&row.text(age)),
        Some(Band::Known(Ages {
            first: 80,
            last: None
        }))
    );
    assert!(table.next_row().unwrap().is_none());
}

/// Each inner module names the released items of one public module.
/// Structs and enums may gain fields and variants, but must keep these.
#[allow(unused_imports, unreachable_patterns)]
mod paths {
    mod archive {
        use flow_fetchers::archive::{
            ArchiveError, DEFAULT_MAX_BYTES, Entries, Fault, export, import, verify,
        };

        const _: fn() = || {
            let _ = |ArchiveError {
                         path: _, fault: _, ..
                     }: ArchiveError| {};
            let _ = ArchiveError::hint;
            let _ = |value: Fault| match value {
                Fault::Open(_)
                | Fault::Write(_)
                | Fault::Unreadable { reason: _, .. }
                | Fault::NoIndex
                | Fault::Version(_)
                | Fault::BadName(_)
                | Fault::NotAFile(_)
                | Fault::Duplicate
                | Fault::Extra(_)
                | Fault::Missing(_)
                | Fault::Altered(_)
                | Fault::BrokenSeal
                | Fault::TooLarge(_)
                | Fault::Store(_) => (),
                _ => unreachable!(),
            };
        };
    }

    mod countries {
        use flow_fetchers::countries::{Identity, is_mistyped};

        const _: fn() = || {
            let _ = |value: Identity| match value {
                Identity::Iso(_) | Identity::Other(_) => (),
                _ => unreachable!(),
            };
            let _ = Identity::of;
            let _ = Identity::usual_name;
        };
    }

    mod decode {
        use flow_fetchers::decode::{
            Band, Column, DateOrder, DecimalMark, Decoding, ReadError, Row, Suppressed, Table,
            Unit, quoted,
        };

        const _: fn() = || {
            let _ = |value: Band| match value {
                Band::Known(_) | Band::Unknown => (),
                _ => unreachable!(),
            };
            let _ = |value: DateOrder| match value {
                DateOrder::DayFirst | DateOrder::MonthFirst | DateOrder::YearFirst => (),
                _ => unreachable!(),
            };
            let _ = |value: DecimalMark| match value {
                DecimalMark::Point | DecimalMark::Comma => (),
                _ => unreachable!(),
            };
            let _ = |Decoding {
                         encoding: _,
                         separator: _,
                         decimal: _,
                         date_order: _,
                         suppressed: _,
                         member: _,
                         sheet: _,
                         ..
                     }: Decoding| {};
            let _: fn(_, String, String) -> _ = ReadError::new;
            let _ = ReadError::on_line;
            let _ = ReadError::in_column;
            let _ = ReadError::hint;
            let _: fn(_, _, String, String) -> _ = Row::error;
            let _: fn(_, _, _, String) -> _ = Row::reject;
            let _ = Row::line;
            let _ = Row::text;
            let _ = Row::is;
            let _ = Row::is_missing;
            let _ = Row::is_total;
            let _ = Row::number;
            let _ = Row::optional_number;
            let _ = Row::optional_count;
            let _ = Row::whole;
            let _ = Row::optional_share;
            let _ = Row::date;
            let _ = Row::date_in;
            let _ = Row::band;
            let _ = Row::ages;
            let _ = |value: Suppressed| match value {
                Suppressed::Missing | Suppressed::Value(_) => (),
                _ => unreachable!(),
            };
            let _ = Table::require::<2>;
            let _: fn(_, String, String) -> _ = Table::error;
            let _: fn(_, String, String) -> _ = Table::header_error;
            let _ = Table::open;
            let _ = Table::columns;
            let _ = Table::heading;
            let _ = Table::above_heading;
            let _ = Table::column;
            let _ = Table::any_column;
            let _ = Table::optional_column;
            let _ = Table::no_such_column;
            let _ = Table::expect_whole;
            let _ = Table::next_row;
            let _ = Table::notes;
            let _ = |value: Unit| match value {
                Unit::Percent | Unit::Fraction => (),
                _ => unreachable!(),
            };
        };
    }

    mod decode_ages {
        use flow_fetchers::decode::ages::{Band, between, parse};

        const _: fn() = || {
            let _ = |value: Band| match value {
                Band::Known(_) | Band::Unknown => (),
                _ => unreachable!(),
            };
        };
    }

    mod decode_dates {
        use flow_fetchers::decode::dates::{
            calendar_month, day, days_between, iso_week, month, month_number, month_of, week,
            week_of, week_starting,
        };
    }

    mod decode_limits {
        use flow_fetchers::decode::limits::{
            ALWAYS_UNPACKED_BYTES, IN_MEMORY_BYTES, LINE_BYTES, SHEET_CELLS, SPAN_DAYS,
            TITLE_LINES, UNPACKED_BYTES, UNPACKING_RATIO,
        };
    }

    mod download {
        use flow_fetchers::download::{
            Cause, Download, FetchError, Fetcher, GitBlobId, Limits, ParseGitBlobIdError, Pin,
            Seconds, Validators,
        };

        const _: fn() = || {
            let _ = |value: Cause| match value {
                Cause::Offline
                | Cause::NoAddress
                | Cause::BadAddress(_)
                | Cause::Mirror {
                    folder: _,
                    reason: _,
                    ..
                }
                | Cause::Network(_)
                | Cause::TimedOut {
                    setting: _,
                    limit: _,
                    ..
                }
                | Cause::Status {
                    status: _,
                    retry_after: _,
                    ..
                }
                | Cause::Redirect(_)
                | Cause::TooLarge(_)
                | Cause::CutShort(_)
                | Cause::Empty
                | Cause::WebPage
                | Cause::WrongHash {
                    expected: _,
                    found: _,
                    ..
                }
                | Cause::Store(_)
                | Cause::Interrupted => (),
                _ => unreachable!(),
            };
            let _ = Cause::is_transient;
            let _ = |Download {
                         digest: _,
                         bytes: _,
                         validators: _,
                         ..
                     }: Download| {};
            let _ = FetchError::cause;
            let _ = FetchError::hint;
            let _ = Fetcher::new;
            let _ = Fetcher::pinned;
            let _ = Fetcher::latest;
            let _ = GitBlobId::of_file;
            let _ = |Limits {
                         connect_timeout: _,
                         read_timeout: _,
                         total_timeout: _,
                         retries: _,
                         first_wait: _,
                         longest_wait: _,
                         max_redirects: _,
                         max_bytes: _,
                         ..
                     }: Limits| {};
            let _ = |value: Pin| match value {
                Pin::Blake3(_) | Pin::GitBlob(_) => (),
                _ => unreachable!(),
            };
            let _ = Pin::of_file;
            let _ = Seconds::duration;
            let _ = |Validators {
                         address: _,
                         etag: _,
                         last_modified: _,
                         ..
                     }: Validators| {};
        };
    }

    mod manifest {
        use flow_fetchers::manifest::{
            Backlog, Band, Because, Correction, CountryEntry, Database, Day, DeathRules, DosePool,
            DoseRules, ExcludedDates, ExcludedSequences, Fault, IncompleteWeeks, LOCATION_KEYS,
            Listed, Location, Manifest, Names, Role, SequenceRules, SeverityData, Share, Source,
            SparseWeeks, UnknownProduct, Uptake, VERSION,
        };

        const _: fn() = || {
            let _ = |Backlog {
                         until: _,
                         reason: _,
                         ..
                     }: Backlog| {};
            let _ = |Band(_): Band| {};
            let _ = |Because { reason: _, .. }: Because| {};
            let _ = |Correction {
                         date: _,
                         ages: _,
                         deaths: _,
                         reason: _,
                         ..
                     }: Correction| {};
            let _ = |CountryEntry {
                         aliases: _,
                         inputs: _,
                         reason: _,
                         deaths: _,
                         doses: _,
                         variants: _,
                         published: _,
                         ..
                     }: CountryEntry| {};
            let _ = |Database {
                         name: _,
                         from: _,
                         reason: _,
                         ..
                     }: Database| {};
            let _ = |Day(_): Day| {};
            let _ = |DeathRules {
                         hospital_only: _,
                         care_home_share: _,
                         exclude: _,
                         correct: _,
                         ..
                     }: DeathRules| {};
            let _ = |DosePool {
                         donors: _,
                         others: _,
                         reason: _,
                         ..
                     }: DosePool| {};
            let _ = |DoseRules {
                         types_from_all_ages: _,
                         unknown_product: _,
                         backlog: _,
                         uptake: _,
                         ..
                     }: DoseRules| {};
            let _ = |ExcludedDates {
                         from: _,
                         to: _,
                         reason: _,
                         ..
                     }: ExcludedDates| {};
            let _ = |ExcludedSequences {
                         weeks: _,
                         lineage: _,
                         reason: _,
                         ..
                     }: ExcludedSequences| {};
            let _ = |Fault {
                         path: _,
                         message: _,
                         hint: _,
                         ..
                     }: Fault| {};
            let _ = |IncompleteWeeks {
                         weeks: _,
                         reason: _,
                         ..
                     }: IncompleteWeeks| {};
            let _ = |Listed {
                         names: _,
                         reason: _,
                         ..
                     }: Listed| {};
            let _ = |Location {
                         url: _,
                         path: _,
                         generated: _,
                         blake3: _,
                         git_blob: _,
                         file: _,
                         credit: _,
                         stale_since: _,
                         ..
                     }: Location| {};
            let _ = Location::label;
            let _ = |Manifest {
                         version: _,
                         name: _,
                         description: _,
                         as_of: _,
                         synthetic: _,
                         sources: _,
                         inputs: _,
                         dose_pool: _,
                         countries: _,
                         severity_data: _,
                         ..
                     }: Manifest| {};
            let _ = Manifest::check;
            let _ = Manifest::check_source;
            let _ = Manifest::sources_of;
            let _ = Manifest::wanted;
            let _ = |value: Names| match value {
                Names::One(_) | Names::Many(_) => (),
                _ => unreachable!(),
            };
            let _ = Names::as_slice;
            let _ = |value: Role| match value {
                Role::Deaths
                | Role::AllAgeDeaths
                | Role::CareHomes
                | Role::Doses
                | Role::Variants
                | Role::Population
                | Role::FallbackPopulation
                | Role::Cases
                | Role::Serology => (),
                _ => unreachable!(),
            };
            let _ = |SequenceRules {
                         database: _,
                         exclude: _,
                         sparse_weeks: _,
                         incomplete: _,
                         ..
                     }: SequenceRules| {};
            let _ = |SeverityData {
                         serology: _,
                         mortality: _,
                         literature: _,
                         out_of_hospital: _,
                         out_of_icu: _,
                         repeated_deaths: _,
                         point_studies: _,
                         ..
                     }: SeverityData| {};
            let _ = SeverityData::sources;
            let _ = |Share {
                         value: _,
                         reason: _,
                         ..
                     }: Share| {};
            let _ = |Source {
                         location: _,
                         reader: _,
                         ..
                     }: Source| {};
            let _ = |SparseWeeks {
                         fewer_than: _,
                         reason: _,
                         ..
                     }: SparseWeeks| {};
            let _ = |UnknownProduct {
                         product: _,
                         reason: _,
                         ..
                     }: UnknownProduct| {};
            let _ = |Uptake {
                         by_age: _,
                         reason: _,
                         ..
                     }: Uptake| {};
        };
    }

    mod reader {
        use flow_fetchers::reader::{
            Blank, DailyCounts, Delay, Holds, Ined, Kind, Layout, Note, OneCountry, Plain, Rates,
            ReadError, Reader, Reading, Spacing, Wanted, Wpp, read_daily_counts, read_delay,
        };

        const _: fn() = || {
            let _ = |value: Blank| match value {
                Blank::Zero | Blank::Missing => (),
                _ => unreachable!(),
            };
            let _ = |DailyCounts {
                         first: _,
                         counts: _,
                         notes: _,
                         ..
                     }: DailyCounts| {};
            let _ = |Delay {
                         probabilities: _,
                         notes: _,
                         ..
                     }: Delay| {};
            let _ = |value: Holds| match value {
                Holds::Deaths
                | Holds::Doses
                | Holds::Sequences
                | Holds::Population
                | Holds::Cases => (),
                _ => unreachable!(),
            };
            let _ = |Ined {
                         keep_sheets: _,
                         exclude_sheets: _,
                         decoding: _,
                         ..
                     }: Ined| {};
            let _ = |value: Kind| match value {
                Kind::Deaths
                | Kind::Doses
                | Kind::Sequences
                | Kind::Population
                | Kind::CareHomes
                | Kind::Rates
                | Kind::Cases
                | Kind::Serology
                | Kind::Outcomes
                | Kind::Patients
                | Kind::PublishedRisks => (),
                _ => unreachable!(),
            };
            let _ = |Layout {
                         holds: _,
                         country: _,
                         country_column: _,
                         date_column: _,
                         year_column: _,
                         month_column: _,
                         week_column: _,
                         period: _,
                         age_column: _,
                         bands: _,
                         value_column: _,
                         value_columns: _,
                         first_dose_column: _,
                         second_dose_column: _,
                         dose_column: _,
                         product_column: _,
                         lineage_column: _,
                         database_column: _,
                         cumulative: _,
                         blank: _,
                         scale: _,
                         sum_over: _,
                         keep: _,
                         exclude: _,
                         decoding: _,
                         ..
                     }: Layout| {};
            let _ = Layout::holding;
            let _ = |Note {
                         country: _,
                         text: _,
                         warning: _,
                         ..
                     }: Note| {};
            let _ = |OneCountry {
                         country: _,
                         decoding: _,
                         ..
                     }: OneCountry| {};
            let _ = |Plain { decoding: _, .. }: Plain| {};
            let _ = |Rates {
                         age_column: _,
                         value_column: _,
                         lower_column: _,
                         upper_column: _,
                         unit: _,
                         decoding: _,
                         ..
                     }: Rates| {};
            let _: fn(_, String, String) -> _ = ReadError::new;
            let _ = ReadError::on_line;
            let _ = ReadError::in_column;
            let _ = ReadError::hint;
            let _ = |value: Reader| match value {
                Reader::Coverage(_)
                | Reader::Ined(_)
                | Reader::WhoDaily(_)
                | Reader::WhoMonthly(_)
                | Reader::Covidregionaldata(_)
                | Reader::Ltccovid(_)
                | Reader::EcdcDoses(_)
                | Reader::UkDoses(_)
                | Reader::RkiDoses(_)
                | Reader::EcdcVariants(_)
                | Reader::CogUk(_)
                | Reader::Gisaid(_)
                | Reader::Wpp(_)
                | Reader::NhsPopulation(_)
                | Reader::Rates(_)
                | Reader::EcdcCases(_)
                | Reader::UkCases(_)
                | Reader::OnsAntibodies(_)
                | Reader::Serotracker(_)
                | Reader::Table(_)
                | Reader::SeveritySerology(_)
                | Reader::SeverityMortality(_)
                | Reader::SeverityLiterature(_) => (),
                _ => unreachable!(),
            };
            let _ = Reader::kind;
            let _ = Reader::adds_up_deaths;
            let _ = Reader::read;
            let _ = |Reading {
                         by_country: _,
                         shared: _,
                         notes: _,
                         ..
                     }: Reading| {};
            let _ = |value: Spacing| match value {
                Spacing::Day
                | Spacing::Week
                | Spacing::WeekStarting
                | Spacing::WeekEnding
                | Spacing::Month => (),
                _ => unreachable!(),
            };
            let _ = |Wanted {
                         countries: _,
                         others: _,
                         ..
                     }: Wanted| {};
            let _: fn(Vec<&'static str>) -> _ = Wanted::named;
            let _ = |Wpp {
                         year: _,
                         decoding: _,
                         ..
                     }: Wpp| {};
        };
    }

    mod records {
        use flow_fetchers::records::{
            Ages, CareHomeDeaths, Cases, Country, CumulativeDeaths, Doses, Outcomes, Patients,
            People, Period, PublishedRisk, Rate, Records, Sequences, Serosurvey, Share,
        };

        const _: fn() = || {
            let _ = |Ages {
                         first: _, last: _, ..
                     }: Ages| {};
            let _ = Ages::ALL;
            let _ = |CareHomeDeaths {
                         total: _,
                         residents: _,
                         in_homes: _,
                         ..
                     }: CareHomeDeaths| {};
            let _ = |Cases {
                         period: _,
                         ages: _,
                         count: _,
                         ..
                     }: Cases| {};
            let _ = |Country(_): Country| {};
            let _ = |CumulativeDeaths {
                         date: _,
                         ages: _,
                         deaths: _,
                         ..
                     }: CumulativeDeaths| {};
            let _ = |Doses {
                         period: _,
                         ages: _,
                         product: _,
                         first: _,
                         second: _,
                         ..
                     }: Doses| {};
            let _ = |Outcomes {
                         location: _,
                         age: _,
                         population: _,
                         prevalence: _,
                         test: _,
                         severe: _,
                         critical: _,
                         deaths: _,
                         ..
                     }: Outcomes| {};
            let _ = |Patients {
                         intensive_care: _,
                         study: _,
                         location: _,
                         age: _,
                         patients: _,
                         deaths: _,
                         ..
                     }: Patients| {};
            let _ = |People {
                         ages: _, count: _, ..
                     }: People| {};
            let _ = |Period {
                         first: _, last: _, ..
                     }: Period| {};
            let _ = |PublishedRisk {
                         study: _,
                         age: _,
                         risk: _,
                         ..
                     }: PublishedRisk| {};
            let _ = |Rate {
                         ages: _,
                         value: _,
                         lower: _,
                         upper: _,
                         ..
                     }: Rate| {};
            let _ = |value: Records| match value {
                Records::Deaths(_)
                | Records::Doses(_)
                | Records::Sequences(_)
                | Records::Population(_)
                | Records::CareHomes(_)
                | Records::Rates(_)
                | Records::Cases(_)
                | Records::Serology(_)
                | Records::Outcomes(_)
                | Records::Patients(_)
                | Records::PublishedRisks(_) => (),
                _ => unreachable!(),
            };
            let _ = |Sequences {
                         date: _,
                         database: _,
                         lineage: _,
                         count: _,
                         ..
                     }: Sequences| {};
            let _ = |Serosurvey {
                         period: _,
                         ages: _,
                         national: _,
                         study: _,
                         prevalence: _,
                         interval: _,
                         ..
                     }: Serosurvey| {};
            let _ = |Share {
                         value: _,
                         lower: _,
                         upper: _,
                         ..
                     }: Share| {};
        };
    }
}
