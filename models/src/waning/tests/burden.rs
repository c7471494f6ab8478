//! The burden, its scenarios, and the companion models on the last day's state.

use super::*;
use crate::age::AgeGroup::{self, Fifties, From80, Sixties};
use crate::burden::{Burden, Measure, Scenario};
use crate::{icu, wave};

fn burden(last_day: &LastDay, scenario: &Scenario) -> Burden {
    expose(last_day, scenario, &Campaign::default())
        .unwrap()
        .burden
}

#[test]
fn the_burden_is_the_true_one_and_its_parts_add_up() {
    let case = Case::new(1, 200);
    let found = burden(&case.run().last_day, &Scenario::default());
    for (group, measures) in found.groups.iter() {
        let truth = case.world.truth[group][case.last()];
        let median = |measure| measures[measure].median;
        assert_close(
            median(Measure::Hospitalisations),
            truth.admissions_if_exposed,
            1e-6,
        );
        assert_close(median(Measure::Deaths), truth.deaths_if_exposed, 1e-6);
        assert_close(
            median(Measure::Recovered),
            truth.ever_infected * median(Measure::Population),
            1e-6,
        );
        let people = [
            Measure::Susceptible,
            Measure::Vaccinated,
            Measure::Recovered,
        ]
        .map(median);
        assert_close(people.iter().sum(), median(Measure::Population), 1e-12);
        let naive_risk = case.world.nature.ifr[group] * case.world.nature.omicron_death;
        assert_close(
            median(Measure::DeathsSusceptible),
            people[0] * naive_risk,
            1e-9,
        );
    }
}

#[test]
fn scenarios_change_severity_escape_and_coverage() {
    let last_day = Case::new(2, 200).run().last_day;
    let base = burden(&last_day, &Scenario::default());
    let deaths = |burden: &Burden| burden.groups[From80][Measure::Deaths].median;
    let severe = Scenario {
        severity: 2.0,
        ..Scenario::default()
    };
    assert_close(
        deaths(&burden(&last_day, &severe)),
        2.0 * deaths(&base),
        1e-12,
    );

    // With full escape, everyone who was ever infected can be reinfected.
    let escaping = burden(
        &last_day,
        &Scenario {
            immune_escape: 1.0,
            ..Scenario::default()
        },
    );
    let (draw, people) = (last_day.draws[0], last_day.people.sum(From80.band()));
    let vaccinated = &last_day.vaccinated[From80];
    let given_infection = |cohort: &vaccines::Cohort| {
        cohort.share * cohort.remaining.death / cohort.remaining.infection
    };
    let left =
        1.0 - vaccinated.coverage() + vaccinated.cohorts.iter().map(given_infection).sum::<f64>();
    let state = draw.groups[From80];
    let risk = state.never_infected * left
        + (1.0 - state.never_infected) * left.min(draw.reinfection_severity);
    assert_close(deaths(&escaping), people * state.fatality_risk * risk, 1e-9);

    let everyone = Scenario {
        extra_coverage: [("80+".into(), 1.0)].into(),
        ..Scenario::default()
    };
    let covered = burden(&last_day, &everyone);
    assert_close(covered.groups[From80][Measure::Coverage].median, 1.0, 1e-12);
    assert!(covered.groups[From80][Measure::DeathsSusceptible].median < 1e-9);
    assert!(deaths(&covered) < deaths(&base) && covered.groups[Fifties] == base.groups[Fifties]);
}

#[test]
fn a_campaign_averts_what_the_same_doses_would_have_a_month_earlier() {
    // The last autumn's campaign is long past, so every dose raises its recipient's protection.
    let case = Case::new(3, 180);
    let last_day = case.run().last_day;
    let campaign = Campaign {
        from_age: 65,
        uptake: 0.5,
        ..Campaign::default()
    };
    let found = expose(&last_day, &Scenario::default(), &campaign).unwrap();
    let averted = found.averted.unwrap();
    let invited = case.world.people.sum(crate::age::AgeBand::new(65, 100));
    assert_close(averted.all_ages.doses, 0.5 * invited, 1e-12);
    assert_eq!(
        (
            averted.groups[Fifties].deaths.upper,
            averted.groups[Fifties].measures().len()
        ),
        (0.0, 3)
    );
    assert!(averted.groups[Sixties].deaths.lower > 0.0);

    let mut doses = case.world.doses.clone();
    doses.per_person[From80][DoseKind::LaterBooster][case.last() - 37] = 0.5;
    // With no earlier boosters, a later booster goes to all the vaccinated in order of waiting.
    doses.per_person[From80][DoseKind::Booster].fill(0.0);
    doses.per_person[From80][DoseKind::LaterBooster][..1100].fill(0.0);
    let with_doses = |doses: &DailyDoses| {
        let vaccination = vaccinate(
            doses,
            &case.world.vaccination.omicron,
            &VaccineSettings::default(),
        );
        LastDay {
            vaccinated: vaccination.unwrap().last_day,
            ..last_day.clone()
        }
    };
    let real = burden(&with_doses(&doses), &Scenario::default());
    doses.per_person[From80][DoseKind::LaterBooster].fill(0.0);
    let before = burden(&with_doses(&doses), &Scenario::default());
    let what_if = expose(&with_doses(&doses), &Scenario::default(), &campaign).unwrap();
    let deaths = |burden: &Burden| burden.groups[From80][Measure::Deaths].median;
    assert_close(deaths(&what_if.burden), deaths(&real), 0.03);
    let oldest = what_if.averted.unwrap().groups[From80];
    assert_close(
        oldest.deaths.median,
        deaths(&before) - deaths(&what_if.burden),
        1e-9,
    );
    assert_close(
        oldest.measures()[4].1.median,
        1000.0 * oldest.deaths.median / oldest.doses,
        1e-12,
    );
}

#[test]
fn a_campaign_reaches_no_more_than_the_vaccinated() {
    let last_day = Case::new(3, 150).run().last_day;
    let campaign = Campaign {
        from_age: 80,
        uptake: 1.0,
        ..Campaign::default()
    };
    let doses = expose(&last_day, &Scenario::default(), &campaign)
        .unwrap()
        .averted
        .unwrap()
        .all_ages
        .doses;
    assert_close(
        doses,
        last_day.vaccinated[From80].coverage() * last_day.people.sum(From80.band()),
        1e-12,
    );
}

#[test]
fn intensive_care_takes_the_true_risk_of_an_infection() {
    let case = Case::new(4, 200);
    let parameters = icu::Parameters::default();
    let found = parameters.estimate_with_waning(&case.run().last_day);
    let of_decade = |decade: usize| {
        let group = AgeGroup::of(10 * decade as u8);
        let truth = case.world.truth[group][case.last()];
        let left = (1.0 - truth.against_hospitalisation) / (1.0 - truth.against_infection);
        found.population.people[decade]
            * parameters.risk[decade]
            * left
            * case.world.nature.omicron_admission
    };
    let expected =
        100.0 * (0..9).map(of_decade).sum::<f64>() / found.population.people.iter().sum::<f64>();
    assert_close(found.measures[0].median, expected, 1e-6);
    assert_close(
        parameters.exact(found.population).measures[0].median,
        expected,
        0.2,
    );
}

#[test]
fn a_wave_takes_the_waned_protection_and_omicrons_severity() {
    let case = Case::new(4, 200);
    let Simulation {
        daily,
        mut last_day,
        ..
    } = case.run();
    let estimate = |last_day: &LastDay, stated| {
        wave::estimate_with_waning(&wave::Parameters::default(), last_day, &daily, stated)
            .unwrap()
            .case
    };
    let found = estimate(&last_day, None);
    let (oldest, vaccines) = (
        &found.ages[5],
        case.world.vaccination.remaining[From80][case.last()],
    );
    assert_close(
        oldest.infected,
        case.world.truth[From80][case.last()].ever_infected,
        1e-6,
    );
    assert_close(
        1.0 - oldest.coverage * found.vaccine_efficacies[5],
        vaccines.admission,
        1e-9,
    );
    assert_eq!(oldest.mix, [0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    assert_close(
        oldest.risks[0],
        0.262 * case.world.nature.omicron_admission,
        1e-9,
    );
    let stated = wave::PastInfections {
        date: last_day.date,
        shares: [0.3; 6],
    };
    assert_close(
        estimate(&last_day, Some(stated)).ages[0].infected,
        0.3,
        1e-9,
    );
    for state in last_day
        .draws
        .iter_mut()
        .flat_map(|draw| &mut draw.groups.0)
    {
        state.protected = 0.0;
    }
    assert_close(
        estimate(&last_day, None).natural_efficacy,
        1.0 - case.world.nature.reinfection_severity,
        1e-9,
    );
}
