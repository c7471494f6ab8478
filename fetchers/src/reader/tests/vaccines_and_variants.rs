use super::{assert_noted, lines, read};
use crate::fixtures::gzip;

/// Rows are `country,region,group,product,first,second`, all in one week.
fn ecdc(rows: &[&str]) -> super::Reading {
    let mut text = "ReportingCountry,Region,TargetGroup,Vaccine,FirstDose,SecondDose,DoseAdditional1,YearWeekISO".to_owned();
    text.extend(rows.iter().map(|row| format!("\n{row},50,2021-W01")));
    read("reader = 'ecdc-doses'", text).unwrap()
}

fn in_that_week(rows: &[&str]) -> Vec<String> {
    rows.iter()
        .map(|row| format!("2021-01-04..2021-01-10 {row}"))
        .collect()
}

#[test]
fn ecdc_doses_are_counted_once_by_age_and_once_in_all() {
    let reading = ecdc(&[
        "EL,EL,ALL,COM,30,3",
        "EL,EL30,ALL,COM,9,9",
        "EL,EL,HCW,COM,9,9",
        "EL,EL,AgeUNK,COM,9,9",
        "EL,EL,Age<18,UNK,0,0",
        "EL,EL,Age15_17,COM,9,9",
        "EL,EL,1_Age60+,COM,9,9",
        "EL,EL,Age80+,com,10,1",
        "EL,EL,Age80+,COM,20,2",
    ]);
    assert_eq!(
        lines(&reading, "Greece"),
        in_that_week(&["all COM 30 3", "0-17 ? 0 0", "80+ COM 30 3"])
    );
    assert_noted(&reading, "single regions set aside: 1");
    assert_noted(&reading, "\"HCW\" set aside: 1");
    assert_noted(
        &reading,
        "boosters and unknown doses set aside: 1, which add up to 50",
    );
    assert_noted(&reading, "other bands count the same doses: 2");
}

#[test]
fn ecdc_falls_back_on_finer_or_coarser_bands() {
    let reading = ecdc(&[
        "CZ,CZ,Age15_17,MOD,1,0",
        "CZ,CZ,Age18_24,MOD,2,0",
        "NL,NL,1_Age<60,AZ,3,0",
        "NL,NL,1_Age60+,AZ,4,0",
        "NL,NL,Age<18,AZ,1,0",
    ]);
    assert_eq!(
        lines(&reading, "Czechia"),
        in_that_week(&["15-17 MOD 1 0", "18-24 MOD 2 0"])
    );
    assert_eq!(
        lines(&reading, "Netherlands"),
        in_that_week(&["0-17 AZ 1 0", "18-59 AZ 3 0", "60+ AZ 4 0"])
    );
}

#[test]
fn ecdc_s_all_is_adults_and_no_child_is_counted_twice() {
    let reading = ecdc(&[
        "NL,NL,ALL,COM,70,0",
        "NL,NL,Age<18,COM,10,0",
        "NL,NL,AgeUNK,COM,5,0",
        "CZ,CZ,ALL,COM,70,0",
        "CZ,CZ,1_Age<60,COM,40,0",
        "CZ,CZ,1_Age60+,COM,40,0",
        "CZ,CZ,Age<18,COM,10,0",
    ]);
    assert_eq!(
        lines(&reading, "Netherlands"),
        in_that_week(&["0-17 COM 10 0", "18+ COM 70 0"])
    );
    assert_eq!(
        lines(&reading, "Czechia"),
        in_that_week(&["all COM 70 0", "0-59 COM 40 0", "60+ COM 40 0"])
    );
    let unknown = super::Reading {
        by_country: reading.unknown_age,
        ..Default::default()
    };
    assert_eq!(
        lines(&unknown, "Netherlands"),
        in_that_week(&["all COM 5 0"])
    );
    let boosters = reading.notes.iter().filter_map(|note| note.amount());
    assert_eq!(Vec::from_iter(boosters), [50.0, 50.0]);
}

#[test]
fn the_uk_dashboard_loses_its_overlapping_bands() {
    let text = "areaName,date,age,newPeopleVaccinatedFirstDoseByVaccinationDate,newPeopleVaccinatedSecondDoseByVaccinationDate
Arland,2021-02-01,75+,30,3\nArland,2021-02-01,75_89,20,2\nArland,2021-02-01,90+,10,1\n";
    assert_eq!(
        lines(&read("reader = 'uk-doses'", text).unwrap(), "Arland"),
        [
            "2021-02-01..2021-02-01 75-89 ? 20 2",
            "2021-02-01..2021-02-01 90+ ? 10 1"
        ]
    );
}

#[test]
fn rki_districts_are_added_up() {
    let rows = "2021-02-01,01001,60+,1,5\n2021-02-01,u,60+,1,6\n2021-02-01,01001,60+,2,7\n2021-02-01,01001,60+,3,8\n2021-02-01,01001,u,1,9\n";
    for start in ["Impfdatum,LandkreisId_Impfort", "Datum,Landkreis"] {
        let text = format!("{start},Altersgruppe,Impfschutz,Anzahl\n{rows}");
        let reading = read("reader = 'rki-doses'\ncountry = 'Arland'", text).unwrap();
        assert_eq!(
            lines(&reading, "Arland"),
            ["2021-02-01..2021-02-01 60+ ? 11 7"]
        );
        assert_noted(&reading, "other doses set aside: 1, which add up to 8");
        assert_noted(&reading, "unknown age kept apart: 1, which add up to 9");
    }
}

#[test]
fn ecdc_variants_keep_both_databases_and_are_dated_by_sunday() {
    let text = "country,year_week,source,variant,number_detections_variant
Czechia,2020-53,tessy,UNK,4\nCzechia,2020-53,GISAID,b.1.1.7,0\nCzechia,2020-53,GISAID,AY.4,NA\n";
    let reading = read("reader = 'ecdc-variants'", text).unwrap();
    assert_eq!(
        lines(&reading, "Czechia"),
        ["2021-01-03 GISAID B.1.1.7 0", "2021-01-03 TESSy UNK 4"]
    );
    assert_noted(&reading, "warning: values left out");
}

#[test]
fn cog_uk_areas_are_added_up_on_the_files_own_dates() {
    let text = "WeekEndDate\tLTLA\tLineage\tCount\n2021-01-02\tA\tB.1\t2\n2021-01-02\tB\tB.1\t3\n2021-01-09\tB\tNone\t1\n";
    let reading = read("reader = 'cog-uk'\ncountry = 'Arland'", text).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2021-01-02 - B.1 5", "2021-01-09 - None 1"]
    );
}

#[test]
fn gisaid_sequences_are_counted_by_week() {
    let text = "Collection date\tLocation\tHost\tPango lineage
2021-03-01\tEurope / Czech Republic / Brno\tHuman\tB.1.1.7
2021-03-07\tEurope / Czech Republic\tHuman\tB.1.1.7 (consensus call)
2021-03-08\tEurope / Czech Republic\tHuman\tUnassigned
2021-03\tEurope / Czech Republic\tHuman\tB.1
2021-XX-XX\tEurope / Czech Republic\tHuman\tB.1
2021-03-01\tEurope / Czech Republic\tMink\tB.1
2021-03-01\tEurope / Elsewhere / Arland\tHuman\tQ.1
2021-03-01\tNorth America / USA / Greece\tHuman\tB.1
";
    let reading = read("reader = 'gisaid'", gzip(text)).unwrap();
    assert_eq!(
        lines(&reading, "Czechia"),
        ["2021-03-07 GISAID B.1.1.7 2", "2021-03-14 GISAID UNK 1"]
    );
    assert_eq!(lines(&reading, "Arland"), ["2021-03-07 GISAID Q.1 1"]);
    assert_eq!(reading.by_country.len(), 2);
    assert_noted(&reading, "without a full date set aside: 2");

    let text = "date,country,division,location,pangolin_lineage\n2021-03-01,Greece,Crete,,AY.4\n";
    assert_eq!(
        lines(&read("reader = 'gisaid'", text).unwrap(), "Greece"),
        ["2021-03-07 GISAID AY.4 1"]
    );
}
