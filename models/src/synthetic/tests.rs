use super::*;
use crate::age::AgeGroup;
use crate::calendar::add_days;

fn world(seed: u64) -> World {
    World::generate(seed, &Shape::default())
}

#[test]
fn a_country_depends_on_the_seed_but_not_on_the_number_of_others() {
    let mut larger = Shape::default();
    larger.countries += 3;
    let (few, many) = (world(1), World::generate(1, &larger));
    assert_eq!(few.countries, many.countries[..4]);
    assert_ne!(few.countries[0].deaths, world(2).countries[0].deaths);
    assert_ne!(many.countries[0].deaths, many.countries[4].deaths);
}

#[test]
fn names_and_codes_never_repeat() {
    for label in [name_of, code_of] {
        let distinct: std::collections::BTreeSet<_> = (0..200).map(label).collect();
        assert_eq!(distinct.len(), 200);
    }
}

#[test]
fn everyone_is_in_one_state_on_timelines_of_any_length() {
    let first = Shape::default().timeline.first();
    for days in [1, 9, 100, 689, 6890] {
        let timeline = Timeline::new(first, add_days(first, days - 1)).unwrap();
        let shape = Shape {
            countries: 2,
            timeline,
        };
        for country in World::generate(3, &shape).countries {
            for (_, end) in country.truth.iter() {
                let everyone = end.susceptible + end.vaccinated + end.infected;
                assert!((everyone / end.population - 1.0).abs() < 1e-9);
                assert!(end.susceptible > 0.0 && (0.0..=end.covered).contains(&end.vaccinated));
                assert!(end.recovered <= end.infected);
                assert_eq!(end.cumulative_infections().len(), days as usize);
            }
        }
    }
}

#[test]
fn deaths_before_vaccination_are_infections_times_the_risk_with_care_homes() {
    let world = world(4);
    let country = &world.countries[2];
    let deaths = |from: u8, days: usize| -> f64 {
        let bands = country.deaths.iter().filter(|row| row.band.first() >= from);
        let counts = bands.flat_map(|row| row.female[..days].iter().chain(&row.male[..days]));
        counts.sum::<u64>() as f64
    };
    let residents = country.resident_deaths as f64 / deaths(60, 689);
    // Day 200 lies between waves, where few deaths are still to come.
    let oldest = deaths(80, 200);
    let risk = world.risks.fatality.last().unwrap().value;
    let implied = oldest * (1.0 - residents) / risk + oldest * residents / (3.8 * risk);
    let infected = country.truth[AgeGroup::From80].cumulative_infections()[200 - 18];
    assert!(
        (implied / infected - 1.0).abs() < 0.05,
        "{implied} {infected}"
    );
}

#[test]
fn the_old_are_vaccinated_first_and_first_doses_count_after_four_weeks() {
    let world = world(5);
    let country = &world.countries[0];
    let first_doses = |age: u8, by_day: usize| -> u64 {
        let rows = country.doses.iter().filter(|row| row.band.first() == age);
        let rows = rows.filter(|row| row.week.last_day <= by_day);
        rows.map(|row| row.doses.a1 + row.doses.b1).sum()
    };
    assert!(first_doses(80, 420) > 0);
    assert_eq!(first_doses(25, 420), 0);

    let story = Story::draw(0, world.timeline, &mut Stream::seed_from_u64(0));
    let effective = rollout::taking_effect(&story, &country.doses, AgeGroup::From80);
    let sunday = 422;
    let protected: f64 = effective[..=sunday + 28].iter().map(|d| d.a1 + d.b1).sum();
    assert!((protected - first_doses(80, sunday) as f64).abs() < 1e-3);
}

#[test]
fn other_gives_way_to_alpha_and_alpha_to_delta() {
    for country in world(6).countries {
        let leader = |week: &WeekSequences| {
            let counts = [week.other, week.alpha, week.delta];
            (0..3).max_by_key(|&variant| counts[variant])
        };
        let weeks = &country.sequences;
        let leaders = [&weeks[0], &weeks[weeks.len() / 2], &weeks[weeks.len() - 1]].map(leader);
        assert_eq!(leaders, [Some(0), Some(1), Some(2)]);
    }
}

#[test]
fn the_remaining_deaths_follow_from_the_final_states() {
    let world = world(7);
    let end = &world.countries[0].truth[AgeGroup::Fifties];
    let risk = (world.risks.fatality[10].value + world.risks.fatality[11].value) / 2.0;
    // Against Delta two doses leave 3% or 5% of the risk of death, and few stop at one.
    let left = (end.remaining_deaths / risk - end.susceptible) / (end.vaccinated + end.recovered);
    assert!((0.03..0.06).contains(&left), "{left}");
}
