use super::*;
use crate::records::{Outcomes, Share};

const SEROLOGY: &str =
    "Location,meanAge,Population,Prevalence,PrevalenceL,PrevalenceH,Severe,Critical,Deaths";
const MORTALITY: &str = "Type,Study,Location,meanAge,Patients,Deaths";
const LITERATURE: &str = "Type,Study,meanAge,Proportion,Proportion_L,Proportion_H";

fn table(name: &str, header: &str, rows: &str) -> Result<Reading, ReadError> {
    read(
        &format!("reader = 'severity-{name}'"),
        format!("{header}\n{rows}\n"),
    )
}

#[test]
fn serology_comes_sorted_as_fractions_with_its_test() {
    let header = format!("{SEROLOGY},Sensitivity,Specificity");
    let rows = "B,4.5,900,5,4,6,1,0,0,,\nA,64.5,1000,25,12.5,50,30,NA,4,75,100";
    let Some(Records::Outcomes(rows)) = table("serology", &header, rows).unwrap().shared else {
        panic!("another kind of records");
    };
    let first = Outcomes {
        location: "A".into(),
        age: 64.5,
        population: 1000,
        prevalence: Share {
            value: 0.25,
            lower: 0.125,
            upper: 0.5,
        },
        test: Some((0.75, 1.0)),
        severe: Some(30),
        critical: None,
        deaths: Some(4),
    };
    assert_eq!((&rows[0], rows[1].test), (&first, None));
}

#[test]
fn only_fatality_risks_are_kept_from_the_literature() {
    let reading = table("literature", LITERATURE, "IFR,A,5,1,1,2\nIHR,B,5,3,2,4").unwrap();
    assert_noted(&reading, "rows of an IHR set aside: 1");
    assert!(matches!(reading.shared, Some(Records::PublishedRisks(rows)) if rows.len() == 1));
}

#[test]
fn look_alike_names_are_one_group_or_refused() {
    let with = |name: &str| {
        table(
            "literature",
            LITERATURE,
            &format!("IFR,Gen\u{e8}ve Nord,5,1,1,2\nIFR,{name},15,1,1,2"),
        )
    };
    assert_eq!(
        with("Gene\u{300}ve\u{a0}Nord").unwrap(),
        with("Gen\u{e8}ve Nord").unwrap()
    );
    let error = with("gen\u{e8}ve nord").unwrap_err().to_string();
    assert!(error.contains("is also spelt"), "{error}");
}

#[test]
fn impossible_rows_are_refused_with_their_place() {
    for (name, header, rows, problem) in [
        (
            "serology",
            SEROLOGY,
            "A,5,100,5,4,6,100,0,0",
            "not below the population",
        ),
        (
            "serology",
            SEROLOGY,
            "A,5,100,7,4,6,1,0,0",
            "outside its interval",
        ),
        ("serology", SEROLOGY, "A,500,100,5,4,6,1,0,0", "not an age"),
        (
            "mortality",
            MORTALITY,
            "ICU,A,B,50,3,4",
            "more than the patients",
        ),
        ("mortality", MORTALITY, "Home,A,B,50,4,3", "not a ward"),
        ("mortality", MORTALITY, "ICU,,B,50,4,3", "name is missing"),
        (
            "mortality",
            MORTALITY,
            "ICU,A,B,50,4,3\nicu,A,B,50,4,3",
            "repeats line 2",
        ),
        (
            "literature",
            LITERATURE,
            "CFR,A,5,1,1,2",
            "not a kind of risk",
        ),
    ] {
        let error = table(name, header, rows).unwrap_err().to_string();
        let line = (1 + rows.lines().count()).to_string();
        assert!(
            error.starts_with("in.csv") && error.contains(&line) && error.contains(problem),
            "{error}"
        );
    }
}
