use super::{assert_noted, lines, read, records};
use crate::fixtures::{assert_refused, data_frame, rds, workbook};
use crate::records::{CareHomeDeaths, Records};

#[test]
fn wpp_layouts_give_people_of_one_year() {
    let long = "Location,Variant,Time,AgeGrp,PopMale,PopFemale
Greece,Medium,2020,0-99,1.5,2.25\nGreece,Medium,2020,100,0.5,0\nGreece,High,2020,100,9,9\nGreece,Medium,2019,100,9,9\n";
    let wide = "country_code\tname\tage\t2015\t2020\n300\tGreece\t0-99\t9\t3.75\n300\tGreece\t100+\t9\t0.5\n";
    for text in [
        long,
        &long.replace(",100,", ",100+,"),
        &long.replace("0,", "0.0,"),
        wide,
    ] {
        let reading = read("reader = 'wpp'\nyear = 2020", text).unwrap();
        assert_eq!(lines(&reading, "Greece"), ["0-99 3750", "100+ 500"]);
    }
    assert_refused(
        read("reader = 'wpp'\nyear = 2021", long),
        &["column \"Time\"", "year"],
    );
    assert_refused(
        read("reader = 'wpp'\nyear = 2021", wide),
        &["no column \"2021\""],
    );
}

#[test]
fn the_nhs_population_adds_the_sexes_and_needs_every_age() {
    let text = "name,age,f,m\nArland,0-49,1.5,2\nArland,50+,1,0.25\nCoast,0-49,9,9";
    let reading = read("reader = 'nhs-population'", rds(data_frame(text))).unwrap();
    assert_eq!(lines(&reading, "Arland"), ["0-49 3500", "50+ 1250"]);
    assert_refused(
        read("reader = 'nhs-population'", text.replace("50+", "55+")),
        &["Arland", "50-54"],
    );
}

#[test]
fn the_mean_care_home_share_takes_in_unwanted_countries() {
    let text = "Country ,Total number of deaths linked to COVID-19,Number of deaths of care home residents linked to COVID-19,Number of deaths in care homes linked to COVID-19
Arland (North) ,\"2,000\",500,  \nPeru ,100,75,50\n";
    let reading = read("reader = 'ltccovid'", text).unwrap();
    let deaths = |total, residents, in_homes| {
        Records::CareHomes(CareHomeDeaths {
            total,
            residents,
            in_homes,
        })
    };
    assert_eq!(
        records(&reading, "Arland"),
        &deaths(2000.0, Some(500.0), None)
    );
    assert_eq!(reading.shared, Some(deaths(1.0, Some(0.5), Some(0.5))));
    assert_refused(
        read("reader = 'ltccovid'", text.replace("75", "175")),
        &["line 3", "more than the total"],
    );
    assert_refused(
        read("reader = 'ltccovid'", text.replace("Peru", "XA")),
        &["line 3", "already"],
    );
}

#[test]
fn rates_become_fractions_that_cover_every_age() {
    let text = "Age_group,Median_perc_male,Median_perc_mean,CI_95_LB_mean,CI_95_UB_mean\n60+,9,25,12.5,50\n0-59 ,9,0.5%,0,1\n";
    let Some(Records::Rates(rates)) = read("reader = 'rates'", text).unwrap().shared else {
        panic!("no rates");
    };
    let values: Vec<_> = rates
        .iter()
        .map(|rate| (rate.ages.first, rate.lower, rate.value, rate.upper))
        .collect();
    assert_eq!(values, [(0, 0.0, 0.005, 0.01), (60, 0.125, 0.25, 0.5)]);
    assert_refused(
        read("reader = 'rates'", text.replace("60+", "65+")),
        &["60-64"],
    );
    let fractions = text
        .replace("25,12.5,50", "0.25,0.125,0.5")
        .replace("0.5%,0,1", "0.005,0,0.01");
    assert_refused(
        read("reader = 'rates'", fractions),
        &["fractions or percent"],
    );
    assert_refused(
        read("reader = 'rates'\nunit = 'fraction'", text),
        &["line 2", "from 0 to 1"],
    );
    assert_refused(
        read("reader = 'rates'\nvalue_column = 'median_perc_male'", text),
        &["outside its interval"],
    );
}

#[test]
fn cases_keep_their_periods_and_finest_bands() {
    let ecdc =
        "country,year_week,age_group,new_cases\nGreece,2021-01,<15yr,4\nGreece,2021-01,80+yr,NA\n";
    assert_eq!(
        lines(&read("reader = 'ecdc-cases'", ecdc).unwrap(), "Greece"),
        ["2021-01-04..2021-01-10 0-14 4"]
    );
    let mut uk = "areaName,date,age,cases".to_owned();
    uk.extend(
        ["00_59,3", "00_29,1", "30_59,2", "unassigned,7"]
            .map(|row| format!("\nArland,2021-01-01,{row}")),
    );
    let reading = read("reader = 'uk-cases'", uk).unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        [
            "2021-01-01..2021-01-01 0-29 1",
            "2021-01-01..2021-01-01 30-59 2"
        ]
    );
    assert_noted(&reading, "unknown age kept apart: 1, which add up to 7");
}

#[test]
fn ons_bands_stand_above_their_estimates() {
    let block = ",Modelled % positive,95% Lower interval,95% Upper interval,Sample";
    let sheet = format!(
        "Table 1c\n\n,Age 16 - 24,,,,Age 80+\nWeekly period{block}{block}
07 December 2020 to 13 December 2020,25,12.5,50,200,-,-,-,0\nSource: made up\n\nNotes:"
    );
    let settings = "reader = 'ons-antibodies'\ncountry = 'Arland'\nsheet = '1c'";
    let reading = read(
        settings,
        workbook(&[("1b", "Weekly period"), ("1c", &sheet)]),
    )
    .unwrap();
    assert_eq!(
        lines(&reading, "Arland"),
        ["2020-12-07..2020-12-13 16-24 true 0.25 Some((0.125, 0.5))"]
    );
    assert_noted(&reading, "missing estimates set aside: 1");
    assert_refused(
        read(
            settings,
            workbook(&[("1c", &sheet.replace("Age 80+", "Wales"))]),
        ),
        &["line 4", "`sheet`"],
    );
}

#[test]
fn serotracker_keeps_general_surveys_of_a_country_or_region() {
    let text = "Prevalence Estimate Name,Grade of Estimate Scope,Country,State/Province,City,Sampling Start Date,Sampling End Date,Sample Frame (groups of interest),Sample Frame (age),Serum positive prevalence,\"Serum pos prevalence, 95pct CI Lower\",\"Serum pos prevalence, 95pct CI Upper\"
a,National,Greece,,,1 June 2020,9 June 2020,Residual sera,Multiple groups,25.00%,12.50%,50.00%
b,Regional,Greece,Arland,,2 June 2020,9 June 2020,Household and community samples,Adults (18-64 years),50%,,
c,Local,Greece,,,1 June 2020,9 June 2020,Residual sera,Multiple groups,1%,,
d,National,Greece,,,1 June 2020,9 June 2020,Blood donors,Multiple groups,1%,,
e,National,Greece,,,,9 June 2020,Residual sera,Multiple groups,1%,,
";
    let reading = read("reader = 'serotracker'", text).unwrap();
    assert_eq!(
        lines(&reading, "Greece"),
        [
            "2020-06-01..2020-06-09 0+ true 0.25 Some((0.125, 0.5))",
            "2020-06-02..2020-06-09 18-64 false 0.5 None"
        ]
    );
    assert_eq!(
        lines(&reading, "Arland"),
        ["2020-06-02..2020-06-09 18-64 true 0.5 None"]
    );
    for note in [
        "local surveys set aside: 1",
        "special groups set aside: 1",
        "a result set aside: 1",
    ] {
        assert_noted(&reading, note);
    }
}
