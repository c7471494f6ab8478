//! The headings by which each publisher's file is recognised.

use super::sample::Sample;

/// Each built-in reader, with headings that its files have and others do not have together.
const HEADINGS: &[(&str, &[&str])] = &[
    ("coverage", &["Country", "Region", "Sex", "AgeInt"]),
    ("ined", &["excelsheet", "cum_death_both"]),
    ("who-daily", &["Date_reported", "Cumulative_deaths"]),
    (
        "who-monthly",
        &["Country", "Year", "Month", "Agegroup", "Deaths"],
    ),
    ("covidregionaldata", &["country", "date", "deaths_total"]),
    ("ltccovid", &["Total number of deaths linked to COVID-19"]),
    ("ecdc-doses", &["YearWeekISO", "TargetGroup", "FirstDose"]),
    (
        "uk-doses",
        &["newPeopleVaccinatedFirstDoseByVaccinationDate", "age"],
    ),
    ("rki-doses", &["Altersgruppe", "Impfschutz", "Anzahl"]),
    ("ecdc-variants", &["year_week", "number_detections_variant"]),
    ("cog-uk", &["WeekEndDate", "LTLA", "Lineage"]),
    ("gisaid", &["Collection date", "Location"]),
    ("gisaid", &["date", "country", "pangolin_lineage"]),
    ("wpp", &["Location", "Time", "AgeGrp", "PopMale"]),
    ("wpp", &["name", "age", "2020"]),
    ("nhs-population", &["name", "age", "f", "m"]),
    ("rates", &["age_group", "median_perc_mean"]),
    (
        "ecdc-cases",
        &["country", "year_week", "age_group", "new_cases"],
    ),
    ("uk-cases", &["areaName", "date", "age", "cases"]),
    ("ons-antibodies", &["Weekly period"]),
    ("serotracker", &["Prevalence Estimate Name"]),
    ("severity-serology", &["meanAge", "PrevalenceL"]),
    ("severity-mortality", &["meanAge", "Patients"]),
    ("severity-literature", &["meanAge", "Proportion_L"]),
];

/// These readers' files do not say which country they are about, but their publisher does.
pub fn usual_country(reader: &str) -> Option<&'static str> {
    match reader {
        "rki-doses" => Some("Germany"),
        "cog-uk" | "ons-antibodies" => Some("England"),
        _ => None,
    }
}

/// The first built-in reader whose headings the table has.
pub fn reader_for(sample: &Sample) -> Option<&'static str> {
    let has_all = |headings: &[&str]| headings.iter().all(|name| sample.named(name).is_some());
    let found = HEADINGS.iter().find(|(_, headings)| has_all(headings));
    found.map(|(reader, _)| *reader)
}

pub fn headings_of(reader: &str) -> impl Iterator<Item = &'static str> {
    let own = HEADINGS.iter().filter(move |(name, _)| *name == reader);
    own.flat_map(|(_, headings)| headings.iter().copied())
}
