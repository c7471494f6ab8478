use super::*;
use crate::age::AgeGroup::{self, Forties, From80, Seventies, Sixties, Under40};
use crate::age::{AgeBand, ByYear};
use crate::vaccine::VaccineType;
use crate::waning::inputs::doses::Place::{Booster, First, LaterBooster, Second};
use crate::waning::inputs::doses::{self, DoseSource, Place, Recipients, Report, Rules};
use crate::waning::{DailyDoses, DoseKind};

fn aged(first: u8, last: u8, place: Place, when: i32, doses: f64) -> Report {
    Report::new(
        week(when),
        Recipients::Aged(AgeBand::new(first, last)),
        place,
        doses,
    )
}

fn everyone(place: Place, when: i32, doses: f64) -> Report {
    Report::new(week(when), Recipients::Everyone, place, doses)
}

/// There are 1,000 people in each decade, and 1,000 aged 80 or more.
fn clean(sources: &[&[Report]], rules: &Rules, last_week: i32) -> (DailyDoses, Findings) {
    let population = ByYear::from_fn(|age| if age < 90 { 100.0 } else { 0.0 });
    let sources = sources.iter().enumerate();
    let sources =
        Vec::from_iter(sources.map(|(index, it)| DoseSource::new(index.to_string(), it.to_vec())));
    let (timeline, mut findings) = (days(0, 7 * last_week + 6), Findings::default());
    let doses = doses::clean(&sources, rules, &population, timeline, &mut findings);
    (doses.unwrap(), findings)
}

fn plain(sources: &[&[Report]]) -> DailyDoses {
    clean(sources, &Rules::default(), 40).0
}

fn total(doses: &DailyDoses, group: AgeGroup, kind: DoseKind) -> f64 {
    doses.per_person[group][kind].iter().sum()
}

/// Four in five people have had two doses.
fn primary_course() -> [Report; 2] {
    [
        aged(0, 100, First, 0, 7200.0),
        aged(0, 100, Second, 1, 7200.0),
    ]
}

#[test]
fn a_band_is_split_by_population_and_spread_over_its_days() {
    let doses = plain(&[&[aged(25, 49, First, 2, 700.0)]]);
    assert_close(doses.per_person[Forties][DoseKind::FirstB][14], 0.04);
    assert_close(total(&doses, Under40, DoseKind::FirstB), 420.0 / 4000.0);
}

#[test]
fn a_later_source_serves_only_the_ages_and_days_that_the_first_lacks() {
    let first = [aged(80, 100, First, 0, 100.0)];
    let later = [
        aged(70, 100, First, 0, 400.0),
        aged(70, 100, First, 1, 600.0),
    ];
    let doses = plain(&[&first, &later]);
    assert_close(total(&doses, From80, DoseKind::FirstB), 0.1 + 0.3);
    assert_close(total(&doses, Seventies, DoseKind::FirstB), 0.2 + 0.3);
}

#[test]
fn boosters_without_ages_go_to_the_oldest_who_are_due_one() {
    let boosters = [
        everyone(Booster, 2, 2000.0),
        everyone(LaterBooster, 10, 900.0),
        everyone(LaterBooster, 52, 300.0),
    ];
    let (doses, findings) = clean(&[&primary_course(), &boosters], &Rules::default(), 53);
    for (group, first, later) in [
        (From80, 0.8, 1.1),
        (Seventies, 0.8, 0.1),
        (Sixties, 0.4, 0.0),
    ] {
        assert_close(total(&doses, group, DoseKind::Booster), first);
        assert_close(total(&doses, group, DoseKind::LaterBooster), later);
    }
    assert!(caveats(&findings).contains(&CaveatKind::DosesWithoutAges));
}

#[test]
fn a_few_doses_without_ages_follow_the_uptake_that_the_others_show() {
    let boosted = [
        aged(80, 100, Booster, 2, 600.0),
        aged(40, 79, Booster, 2, 2400.0),
    ];
    let late = [everyone(Booster, 20, 250.0)];
    let (doses, findings) = clean(&[&primary_course(), &boosted, &late], &Rules::default(), 21);
    for (group, expected) in [(From80, 0.65), (Forties, 0.65), (Under40, 0.0)] {
        assert_close(total(&doses, group, DoseKind::Booster), expected);
    }
    assert!(!caveats(&findings).contains(&CaveatKind::DosesWithoutAges));
}

#[test]
fn a_few_doses_that_lift_the_oldest_far_are_a_caveat() {
    let boosters = [
        aged(0, 100, Booster, 2, 7000.0),
        aged(40, 79, LaterBooster, 10, 2000.0),
        everyone(LaterBooster, 30, 150.0),
    ];
    let (_, findings) = clean(&[&primary_course(), &boosters], &Rules::default(), 31);
    let caveat = (findings.caveats.iter()).find(|it| it.kind == CaveatKind::DosesWithoutAges);
    assert!(caveat.unwrap().text.contains("15 for every 100"));
}

#[test]
fn what_a_total_holds_beyond_its_bands_goes_to_the_other_ages() {
    let campaign = [
        aged(70, 100, Booster, 2, 1000.0),
        everyone(Booster, 2, 1200.0),
    ];
    let doses = plain(&[&primary_course(), &campaign]);
    assert_close(total(&doses, From80, DoseKind::Booster), 0.5);
    assert_close(total(&doses, Sixties, DoseKind::Booster), 0.2);
}

#[test]
fn coverage_stops_at_everyone_and_surplus_boosters_count_as_later_ones() {
    let reports = [
        aged(80, 100, First, 0, 1070.0),
        aged(80, 100, Booster, 5, 1200.0),
    ];
    let (doses, findings) = clean(&[&reports], &Rules::default(), 6);
    assert_close(total(&doses, From80, DoseKind::FirstB), 1.0);
    assert_close(total(&doses, From80, DoseKind::Booster), 1.0);
    assert_close(total(&doses, From80, DoseKind::LaterBooster), 0.2);
    assert!(findings.warnings[0].contains("80+ exceed the population"));
}

#[test]
fn a_running_total_s_opening_is_not_counted_again() {
    let mut opening = aged(80, 100, First, 3, 500.0);
    opening.includes_earlier = true;
    let running = [opening, aged(80, 100, First, 4, 100.0)];
    let alone = plain(&[&running]);
    assert_close(total(&alone, From80, DoseKind::FirstB), 0.6);
    let joined = plain(&[&running, &[aged(80, 100, First, 2, 480.0)]]);
    assert_close(total(&joined, From80, DoseKind::FirstB), 0.58);
}

#[test]
fn types_come_from_any_source_that_names_them_and_then_from_the_manifest() {
    let typed = |vaccine, doses| Report {
        vaccine: Some(vaccine),
        ..everyone(First, 0, doses)
    };
    let products = [typed(VaccineType::A, 30.0), typed(VaccineType::B, 90.0)];
    let by_age = [
        aged(0, 100, First, 0, 3600.0),
        aged(0, 100, First, 1, 1800.0),
    ];
    let rules = Rules {
        type_a_share: vec![(AgeBand::new(40, 100), 1.0)],
        ..Rules::default()
    };
    let (doses, _) = clean(&[&by_age, &products], &rules, 2);
    assert_close(total(&doses, From80, DoseKind::FirstA), 0.1 + 0.2);
    assert_close(total(&doses, Under40, DoseKind::FirstA), 0.1);
    assert_close(total(&doses, Under40, DoseKind::FirstB), 0.3 + 0.2);
}

#[test]
fn a_backlog_by_age_is_dated_like_the_totals() {
    let reports = [
        everyone(First, 0, 675.0),
        everyone(First, 1, 225.0),
        aged(0, 100, First, 1, 900.0),
    ];
    let rules = Rules {
        backlog_until: Some(week(1).last()),
        ..Rules::default()
    };
    let (doses, _) = clean(&[&reports], &rules, 2);
    assert_close(
        doses.per_person[Forties][DoseKind::FirstB][..7]
            .iter()
            .sum(),
        0.075,
    );
    assert_close(total(&doses, From80, DoseKind::FirstB), 0.1);
}

#[test]
fn a_missing_campaign_and_data_that_end_are_caveats_once_they_matter() {
    let rules = Rules {
        missing_campaigns: vec![("spring".into(), day(100))],
        ..Rules::default()
    };
    let caveats_by = |last_week| caveats(&clean(&[&primary_course()], &rules, last_week).1);
    assert_eq!(caveats_by(5), []);
    assert_eq!(caveats_by(12), [CaveatKind::DosesEnd]);
    assert_eq!(
        caveats_by(20),
        [CaveatKind::MissingCampaign, CaveatKind::DosesEnd]
    );
}
