//! The vectorised equations against the plain ones and against the paper's.

use proptest::prelude::*;

use super::*;
use crate::age::AgeGroup;
use crate::deaths::Setting;
use crate::rates::FatalityDraws;
use crate::{immunity, protection};

#[test]
fn either_signal_gives_back_the_plain_epidemic_at_every_age() {
    for kind in [SignalKind::Admissions, SignalKind::Deaths] {
        let mut case = Case::new(1, 250);
        case.signals = vec![case.signal(kind)];
        let found = case.run();
        assert!(found.basis.caps.is_empty());
        for (group, days) in case.world.truth.iter() {
            let mut cumulative = 0.0;
            for (day, truth) in days.iter().enumerate() {
                cumulative += truth.infections;
                let expected = [
                    truth.infections,
                    cumulative,
                    truth.ever_infected,
                    truth.against_infection,
                    truth.against_hospitalisation,
                    truth.against_death,
                ];
                for (quantity, expected) in Quantity::ALL.into_iter().zip(expected) {
                    assert_close(
                        found.daily.groups[group].on(quantity, day).median,
                        expected,
                        1e-6,
                    );
                }
            }
        }
        let all_ages = |quantity| found.daily.all_ages.on(quantity, 900).median;
        assert_close(
            all_ages(Quantity::Infections),
            case.world.total(|day| day.infections)[900],
            1e-6,
        );
        assert_close(
            all_ages(Quantity::AgainstDeath),
            case.world.mean(900, |day| day.against_death),
            1e-6,
        );
    }
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let mut case = Case::new(2, 130);
    case.world = World::generate(2, 0, 130);
    (case.settings, case.draws) = (Settings::default(), 21);
    let fast = case.run();
    for cpu in crate::simd::Cpu::all() {
        case.arch = cpu.arch();
        assert!(case.run() == fast, "{cpu:?}");
    }
}

#[test]
fn the_trend_is_the_slope_of_log_infections() {
    let case = Case::new(3, 60);
    let infections = case.world.total(|day| day.infections);
    let trends = case.run().daily.trend;
    assert_eq!(trends[0], None);
    for day in [70, 130, 280] {
        let trend = trends[day].unwrap();
        let growth = (infections[day + 2] / infections[day - 3]).ln() / 5.0;
        assert_close(trend.growth.median, growth, 1e-4);
        // Every generation takes five days here.
        assert_close(trend.reproduction.median, (5.0 * growth).exp(), 1e-5);
        assert_eq!(trend.rising, f64::from(growth > 0.0));
    }
}

#[test]
fn a_lump_of_doses_is_not_growth() {
    let mut case = Case::new(3, 60);
    let smooth = case.run();
    for days in &mut case.world.vaccination.remaining.0 {
        days[280..]
            .iter_mut()
            .for_each(|risks| risks.admission *= 0.7);
    }
    let lumpy = case.run();
    let infections = |found: &Simulation| found.daily.all_ages.on(Quantity::Infections, 280).median;
    assert!(infections(&lumpy) > 1.3 * infections(&smooth));
    assert_same_growth(&lumpy, &smooth, 270..290);
}

#[test]
fn exposure_by_age_sets_the_ratio_of_the_first_infections() {
    let mut case = Case::new(3, 10);
    case.settings.exposure[5] = 0.5;
    let groups = case.run().daily.groups;
    let ever = |group| groups[group].on(Quantity::EverInfected, 40).median;
    assert_close(ever(AgeGroup::From80), 0.5 * ever(AgeGroup::Forties), 1e-3);
}

#[test]
fn a_day_above_the_cap_is_reported_and_a_week_above_the_limit_is_refused() {
    let mut case = Case::new(4, 20);
    case.signals[0].daily[50] *= 0.2 / case.world.truth[AgeGroup::Forties][50].hazard;
    let found = case.run();
    let cap = found.basis.caps[0];
    assert_eq!(
        (found.basis.caps.len(), cap.first_date, cap.share_of_draws),
        (6, date(50), 1.0)
    );
    assert_close(
        found.daily.all_ages.on(Quantity::EverInfected, 50).median,
        0.1,
        0.02,
    );
    case.signals[0].daily[50] *= 2.0;
    let refusal = case.try_run().unwrap_err().to_string();
    assert!(
        refusal.contains("over 5% of the unprotected a day"),
        "{refusal}"
    );
}

#[test]
fn faulty_settings_and_signals_are_refused_by_name() {
    let refusal = |change: fn(&mut Case)| {
        let mut case = Case::new(1, 10);
        change(&mut case);
        case.try_run().unwrap_err().to_string()
    };
    assert!(
        refusal(|case| case.settings.reinfection_severity.low = 0.04).contains("at least 0.05")
    );
    assert!(
        refusal(|case| case.settings.omicron_death.median = 0.9).contains("`omicron_death.median`")
    );
    assert!(refusal(|case| case.signals[0].daily[3] = f64::NAN).contains("NaN on 2020-01-09"));
    assert!(refusal(|case| case.signals.clear()).contains("no admissions or deaths"));
    assert!(refusal(|case| case.draws = 0).contains("at least one"));
}

/// Runs the paper's equations on the deaths of a made-up country, which are split by age.
fn papers_cumulative_infections(
    world: &World,
    vaccines: ByOutcome,
    coverage: &ByGroup<Vec<f64>>,
) -> ByGroup<f64> {
    let effectiveness = protection::Conditional {
        infection: 1.0 - vaccines.infection,
        death: 1.0 - vaccines.death / vaccines.infection,
        ..Default::default()
    };
    let day = |&coverage: &f64| protection::Day {
        coverage,
        effectiveness,
    };
    let ifr = ByGroup::from_fn(|group| vec![world.nature.ifr[group]]);
    let inputs = immunity::Inputs {
        timeline: world.timeline,
        population: world.people.group_sums(),
        protection: &ByGroup::from_fn(|group| coverage[group].iter().map(day).collect()),
        fatality: &FatalityDraws {
            community: ifr.clone(),
            care_home: ifr,
        },
        parameters: &immunity::Parameters::default(),
    };
    let mut deaths = |group, setting, day: usize, draws: &mut [f64]| {
        draws.fill(if setting == Setting::Community {
            world.truth[group][day].deaths
        } else {
            0.0
        });
    };
    let (last_day, _) = immunity::last_day(inputs, &mut deaths).unwrap();
    ByGroup::from_fn(|group| last_day.draws[group][0].cumulative_infections)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn states_stay_within_0_and_1(
        seed in 0..1000u64,
        scale in -6.0..2.0f64,
        highest_hazard in 0.01..=1.0f64,
        cross_protection in 0.0..=1.0f64,
        half_life in prop_oneof![Just(1.0), Just(200.0), Just(1e15)],
        reinfection in 0.05..=1.0f64,
    ) {
        let mut case = Case::new(seed, 120);
        case.world = World::generate(seed, 0, 120);
        case.signals[0].daily.iter_mut().for_each(|count| *count *= 10f64.powf(scale));
        case.settings = Settings {
            highest_hazard,
            highest_possible_hazard: 1.0,
            earlier_cross_protection: cross_protection,
            omicron_cross_protection: Uncertain::new(cross_protection, 0.0, 1.0),
            earlier_half_life: half_life,
            omicron_half_life: Uncertain::exactly(half_life),
            reinfection_severity: Uncertain::new(reinfection, 0.05, 1.0),
            ..Settings::default()
        };
        let found = case.try_run();
        prop_assume!(found.is_ok());
        let found = found.unwrap();
        for series in found.daily.groups.0.iter().chain([&found.daily.all_ages]) {
            for share in Quantity::IMMUNITY.into_iter().flat_map(|quantity| series.days(quantity)) {
                prop_assert!(0.0 <= share.lower && share.upper <= 1.0, "{share:?}");
            }
            prop_assert!(series.days(Quantity::Infections).all(|n| n.lower >= 0.0 && n.upper.is_finite()));
        }
        for state in found.last_day.draws.iter().flat_map(|draw| draw.groups.0) {
            prop_assert!(state.never_infected >= 0.0 && state.protected >= 0.0);
            prop_assert!(state.never_infected + state.protected <= 1.0 + 1e-12);
        }
    }

    #[test]
    fn without_waning_boosters_or_escape_it_agrees_with_the_paper(
        seed in 0..1000u64,
        force in prop::collection::vec(0.0..0.0015f64, 7),
    ) {
        let mut case = Case::new(seed, 100);
        let world = &mut case.world;
        let lasting = VaccineSettings {
            fast_half_life: 1e15,
            slow_half_life: 1e15,
            peak: crate::vaccine::ByDose::from_fn(|_, _| 0.4),
            ..VaccineSettings::default()
        };
        let mut coverage = ByGroup::<Vec<f64>>::default();
        for group in AgeGroup::ALL {
            let doses = &mut world.doses.per_person[group];
            doses[DoseKind::Booster].fill(0.0);
            let first = |day: usize| doses[DoseKind::FirstA][day] + doses[DoseKind::FirstB][day];
            coverage[group] = (0..700usize).map(|day| (0..day.saturating_sub(20)).map(first).sum()).collect();
        }
        world.vaccination = vaccinate(&world.doses, &[0.0; 700], &lasting).unwrap();
        (world.nature.earlier_cross_protection, world.nature.earlier_half_life) = (1.0, 1e15);
        (case.settings.earlier_cross_protection, case.settings.earlier_half_life) = (1.0, 1e15);
        let force: Vec<f64> = (0..700).map(|day| force[day / 100]).collect();
        world.truth = world.nature.run(&world.people.group_sums(), &world.vaccination, &force);
        let vaccines = lasting.remaining_risk(DoseKind::FirstA, 0.0, 0.0);
        let paper = papers_cumulative_infections(world, vaccines, &coverage);

        case.signals = vec![case.signal(SignalKind::Deaths)];
        for (group, series) in case.run().daily.groups.iter() {
            assert_close(series.on(Quantity::CumulativeInfections, 699).median, paper[group], 1e-6);
        }
    }
}
