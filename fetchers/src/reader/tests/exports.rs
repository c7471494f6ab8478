//! Publishers' files as they are downloaded today, with the faults that they come with.

use super::{assert_noted, lines, read};
use crate::fixtures::{assert_refused, tar, xz};

#[test]
fn coverage_with_a_row_for_each_measure_gives_its_deaths() {
    let text = "Counts by age\nCountry,Region,Code,Date,Sex,Age,AgeInt,Measure,Value
Arland,All,c,01.05.2020,b,0,60,Cases,900
Arland,All,c,01.05.2020,b,0,60,Deaths,5.5
Arland,All,c,01.05.2020,f,60,45,Deaths,10
Arland,All,c,01.05.2020,m,60,45,Tests,7000
Arland,All,c,01.05.2020,m,60,45,Deaths,20
";
    let reading = read("reader = 'coverage'", text).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2020-05-01 0-59 5.5", "2020-05-01 60+ 30"]
    );
    assert_noted(&reading, "other measures than deaths passed over: 2");
}

const GISAID: &str = "Virus name\tCollection date\tLocation\tPango lineage
a\tb\t2021-03-01\tSouth America / Peru\tC.37
\"c\t2021-03-01\tSouth America / Peru
d\t2021-03-01\tEurope / Greece\tB.1
e\tf\t2021-03-01\tEurope / Czechia\tB.1
g\t2021-03-02\tEurope / Greece\tB.1
";

#[test]
fn a_ragged_gisaid_record_is_a_warning_only_for_its_own_country() {
    let export = xz(tar(&[
        ("readme.txt", b"Terms"),
        ("metadata.tsv", GISAID.as_bytes()),
    ]));
    let reading = read("reader = 'gisaid'", export).unwrap();
    assert_eq!(lines(&reading, "Greece"), ["2021-03-07 GISAID B.1 2"]);
    assert_noted(&reading, "other places passed over: 2");
    let warned = reading.notes.iter().filter(|note| note.warning);
    let warned = Vec::from_iter(warned.map(|note| note.country.clone().unwrap().0));
    assert_eq!(warned, ["Czechia"]);
}

#[test]
fn a_gisaid_export_that_was_cut_short_is_still_refused() {
    let cut = &GISAID[..GISAID.len() - 10];
    assert_refused(read("reader = 'gisaid'", cut), &["line 6", "cut short"]);
}

#[test]
fn a_negative_count_of_sequences_is_set_aside_with_a_warning() {
    let text = "country,year_week,source,variant,number_detections_variant
Greece,2021-09,TESSy,B.1.1.7,40
Greece,2021-09,TESSy,Other,-3
";
    let reading = read("reader = 'ecdc-variants'", text).unwrap();
    let mut counts = lines(&reading, "Greece");
    counts.retain(|line| !line.ends_with(" 0"));
    assert_eq!(counts, ["2021-03-07 TESSy B.1.1.7 40"]);
    assert_noted(
        &reading,
        "warning: negative counts of sequences read as 0: 1",
    );
}
