//! What surveys and reported cases do to the level.

use super::*;
use crate::age::{AgeBand, AgeGroup};

/// Before Omicron and early on, infections are proportional to a level whose log has SD 0.4.
fn uncertain_level() -> Case {
    let mut case = Case::new(1, 12);
    (case.settings.level, case.draws) = (LevelSettings::default(), 4000);
    case
}

fn survey_of(case: &Case, factor: f64) -> Survey {
    let share = factor * case.world.mean(70, |day| day.ever_infected);
    Survey::new(
        "Spring",
        AgeBand::ALL,
        Surveyed::EverInfected(date(70)),
        share,
    )
}

#[test]
fn a_survey_gives_the_normal_posterior_of_the_log_level() {
    let mut case = uncertain_level();
    case.world.surveys = vec![survey_of(&case, 2.0)];
    let level = case.run().basis.first_level;
    let weight: f64 = 0.16 / (0.16 + 0.0225);
    assert_close(level.median.ln(), weight * 2f64.ln(), 0.02);
    assert_close(
        (level.upper / level.lower).ln(),
        3.92 * 0.15 * weight.sqrt(),
        0.05,
    );
}

#[test]
fn a_survey_that_is_left_out_is_compared_and_changes_nothing() {
    let mut case = uncertain_level();
    let without = case.run();
    case.unfitted_surveys = vec![survey_of(&case, 4.0)];
    let found = case.run();
    assert!(found.daily == without.daily);
    let check = &found.basis.surveys[0];
    assert!(!check.is_fitted && !check.agrees());
    let width = (check.predicted.upper / check.predicted.lower).ln();
    assert_close(width, 3.92 * 0.4f64.hypot(0.15), 0.05);
}

#[test]
fn a_survey_that_is_a_floor_only_ever_raises_the_level() {
    let mut case = uncertain_level();
    let mut median_given = |factor| {
        case.world.surveys = vec![Survey {
            is_floor: true,
            ..survey_of(&case, factor)
        }];
        case.run().basis.first_level.median
    };
    assert_close(median_given(0.1), 1.0, 0.03);
    assert!(median_given(2.0) > 2.0);
}

#[test]
fn reported_cases_cut_off_the_levels_below_them() {
    let mut case = uncertain_level();
    case.world.cases.daily = case.world.total(|day| day.infections);
    let basis = case.run().basis;
    assert_eq!(basis.floors[0].share_below, 0.0);
    // What is left is the upper half of the normal, whose median is 0.674 SDs.
    assert_close(basis.first_level.median.ln(), 0.4 * 0.674, 0.06);
    assert_close(basis.first_level.lower, 1.0, 0.02);
}

#[test]
fn no_draw_has_fewer_infections_than_cases_in_either_period() {
    let mut case = Case::new(2, 140);
    (case.settings, case.draws) = (Settings::default(), 200);
    case.world.cases.daily = case.world.total(|day| 0.9 * day.infections);
    case.world.surveys = World::generate(2, 0, 140).surveys;
    case.signals[0]
        .daily
        .iter_mut()
        .for_each(|count| *count /= 3.0);
    let found = case.run();
    assert_eq!(
        found
            .basis
            .floors
            .iter()
            .map(|floor| floor.share_below)
            .collect::<Vec<_>>(),
        [0.0; 2]
    );
    assert_eq!(
        found.basis.floors[1].days.first(),
        Date::constant(2022, 1, 1)
    );
    let mut states: Vec<u64> = (found.last_day.draws.iter())
        .map(|draw| draw.groups[AgeGroup::Forties].never_infected.to_bits())
        .collect();
    states.sort_unstable();
    states.dedup();
    assert_eq!(states.len(), 200);
}

#[test]
fn cases_that_no_level_can_reach_are_reported() {
    let mut case = Case::new(1, 12);
    case.world.cases.daily = case.world.total(|day| 2.0 * day.infections);
    assert_eq!(case.run().basis.floors[0].share_below, 1.0);
}

#[test]
fn a_survey_of_a_period_counts_each_person_once() {
    let mut case = Case::new(3, 200);
    // Without any protection by infection, the chance of escaping is the product over the days.
    let nature = &mut case.world.nature;
    (
        nature.earlier_cross_protection,
        nature.omicron_cross_protection,
        nature.omicron_half_life,
    ) = (0.0, 0.0, 1.0);
    case.settings.earlier_cross_protection = 0.0;
    case.world.truth = nature.run(
        &case.world.people.group_sums(),
        &case.world.vaccination,
        &[0.004; 1400],
    );
    case.signals = vec![case.signal(SignalKind::Admissions)];
    let period = Surveyed::InfectedWithin(days(100, 500));
    let late = Surveyed::EverInfected(date(1400));
    case.world.surveys = [period, late]
        .map(|when| Survey::new("", AgeBand::new(42, 47), when, 0.5))
        .into();
    let truth = &case.world.truth[AgeGroup::Forties][100..=500];
    let escaped: f64 = truth.iter().map(|day| 1.0 - day.hazard).product();
    let checks = case.run().basis.surveys;
    assert_eq!(checks.len(), 1);
    assert_close(checks[0].model.median, 1.0 - escaped, 1e-6);
}

#[test]
fn one_more_week_leaves_the_earlier_days_as_they_were() {
    let mut case = Case::new(4, 131);
    (case.settings, case.draws) = (Settings::default(), 16);
    let longer = case.run().daily.all_ages;
    let vaccination = &mut case.world.vaccination;
    vaccination.timeline = days(0, 889);
    vaccination.omicron.truncate(890);
    vaccination
        .remaining
        .0
        .iter_mut()
        .for_each(|days| days.truncate(890));
    let shorter = case.run().daily.all_ages;
    assert!(
        shorter
            .days(Quantity::Infections)
            .eq(longer.days(Quantity::Infections).take(890))
    );
}
