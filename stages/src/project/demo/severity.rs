//! The made-up tables of the stage `severity`, in percent, and their part of the manifest.

use flow_models::severity::{MadeUp, Ward};

use super::lines::Lines;

fn made_up(seed: u64) -> MadeUp {
    let mut bytes = [0; 32];
    bytes[..8].copy_from_slice(&seed.to_le_bytes());
    MadeUp::new(bytes)
}

pub(super) fn files(seed: u64) -> [(&'static str, Vec<u8>); 3] {
    let tables = made_up(seed);
    let percent = |rates: [f64; 3]| rates.map(|rate| format!("{:.7}", 100.0 * rate)).join(",");
    let count = |count: Option<u64>| count.map_or("NA".to_owned(), |count| count.to_string());

    let mut serology = Lines::new(
        "Location,meanAge,Population,Prevalence,PrevalenceL,PrevalenceH,Severe,Critical,Deaths",
    );
    for row in &tables.serology {
        let prevalence = percent([row.prevalence, row.prevalence_lower, row.prevalence_upper]);
        let counts = [row.severe, row.critical, row.deaths].map(count).join(",");
        serology.push(format_args!(
            "{},{},{},{prevalence},{counts}",
            row.location, row.age, row.population
        ));
    }
    let mut mortality = Lines::new("Type,Study,Location,meanAge,Patients,Deaths");
    for row in &tables.mortality {
        let ward = match row.ward {
            Ward::Hospital => "Hospitalized",
            Ward::Icu => "ICU",
        };
        mortality.push(format_args!(
            "{ward},{},{},{},{},{}",
            row.study, row.location, row.age, row.patients, row.deaths
        ));
    }
    let mut literature = Lines::new("Type,Study,meanAge,Proportion,Proportion_L,Proportion_H");
    for row in &tables.literature {
        let risk = percent([row.risk, row.lower, row.upper]);
        literature.push(format_args!("IFR,{},{},{risk}", row.study, row.age));
    }
    [
        ("severity-serology.csv", serology),
        ("severity-mortality.csv", mortality),
        ("severity-literature.csv", literature),
    ]
    .map(|(name, text)| (name, text.0.into_bytes()))
}

pub(super) fn manifest(seed: u64) -> String {
    let corrections = made_up(seed).corrections;
    format!(
        r#"
[severity_data]
serology = "severity-serology"
mortality = "severity-mortality"
literature = "severity-literature"
out_of_hospital = {{ names = {:?}, reason = "Only admissions are counted." }}
out_of_icu = {{ names = {:?}, reason = "Only admissions are counted." }}
"#,
        corrections.out_of_hospital, corrections.out_of_icu
    )
}
