//! What surveys and reported cases do to the level.

use super::*;
use crate::age::{AgeBand, AgeGroup};

/// A survey's error has this variance, with its study's.
const SURVEY_VARIANCE: f64 = 0.2 * 0.2 + 0.15 * 0.15;

/// Before Omicron and early on, infections are proportional to a level whose log has SD 0.4.
fn uncertain_level() -> Case {
    let mut case = Case::new(1, 12);
    (case.settings.level, case.draws) = (LevelSettings::default(), 16_000);
    case.settings.level.yearly_drift_sd = 0.0;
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
    let weight: f64 = 0.16 / (0.16 + SURVEY_VARIANCE);
    assert_close(level.median.ln(), weight * 2f64.ln(), 0.03);
    assert_close(
        (level.upper / level.lower).ln(),
        3.92 * (SURVEY_VARIANCE * weight).sqrt(),
        0.05,
    );
}

#[test]
fn the_rounds_of_one_study_count_for_less_than_as_many_studies() {
    let mut case = uncertain_level();
    let mut sd_given = |study: fn(usize) -> String| {
        let round = |round| Survey {
            study: study(round),
            ..survey_of(&case, 1.0)
        };
        case.world.surveys = (0..10).map(round).collect();
        let level = case.run().basis.first_level;
        (level.upper / level.lower).ln() / 3.92
    };
    let expected = |variance: f64| (1.0 / 0.16 + 1.0 / variance).powf(-0.5);
    assert_close(
        sd_given(|it| it.to_string()),
        expected(SURVEY_VARIANCE / 10.0),
        0.05,
    );
    assert_close(
        sd_given(|_| "one".into()),
        expected(0.04 / 10.0 + 0.0225),
        0.05,
    );
}

#[test]
fn a_round_that_is_left_out_is_predicted_with_its_studys_error() {
    let mut case = Case::new(1, 12);
    case.draws = 4000;
    case.world.surveys = vec![survey_of(&case, 2.0); 10];
    let other = Survey {
        study: "other".into(),
        ..survey_of(&case, 1.0)
    };
    case.unfitted_surveys = vec![survey_of(&case, 1.0), other];
    let checks = case.run().basis.surveys;
    let bias = |check: &SurveyCheck| (check.predicted.median / check.model.median).ln();
    assert_close(
        bias(&checks[10]),
        2f64.ln() * 0.0225 / (0.0225 + 0.004),
        0.04,
    );
    assert!(bias(&checks[11]).abs() < 0.02);
}

#[test]
fn the_level_drifts_before_omicron_around_its_mean() {
    let mut case = Case::new(1, 100);
    (case.settings.level.yearly_drift_sd, case.draws) = (0.4, 400);
    let found = case.run();
    assert_eq!(
        found.basis.first_level,
        crate::interval::Interval::exact(1.0)
    );
    let early = found.daily.all_ages.on(Quantity::Infections, 70);
    assert!(early.upper > 2.0 * early.lower);
}

#[test]
fn counts_that_are_far_too_high_leave_few_draws_possible_and_none_capped() {
    let mut case = Case::new(2, 140);
    (case.settings, case.draws) = (Settings::default(), 1000);
    let sound = case.run().basis.fit;
    assert!(sound.possible > 0.4 && sound.shift > -1.0, "{sound:?}");
    case.signals[0]
        .daily
        .iter_mut()
        .for_each(|count| *count *= 7.0);
    let basis = case.run().basis;
    assert!(
        basis.fit.possible < 0.2 && basis.fit.shift < -1.5,
        "{:?}",
        basis.fit
    );
    assert!(
        basis.capped() < 0.01 && basis.fit.distinct > 0.97,
        "{basis:?}"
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
    assert_close(width, 3.92 * (0.16 + SURVEY_VARIANCE).sqrt(), 0.05);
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
    assert!(median_given(2.0) > 1.6);
}

#[test]
fn reported_cases_cut_off_the_levels_below_them() {
    let mut case = uncertain_level();
    case.world.cases.daily = case.world.total(|day| day.infections / 1.1);
    let basis = case.run().basis;
    assert_eq!(basis.floors[0].share_below, 0.0);
    // What is left is about the upper half of the normal, whose median is 0.674 SDs.
    assert_close(basis.first_level.median.ln(), 0.4 * 0.674, 0.1);
    assert_close(basis.first_level.lower, 1.0, 0.03);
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
fn one_more_week_moves_the_earlier_days_only_by_chance() {
    let mut case = Case::new(4, 131);
    (case.settings, case.draws) = (Settings::default(), 2000);
    let longer = case.run().daily.all_ages;
    let vaccination = &mut case.world.vaccination;
    vaccination.timeline = days(0, 909);
    vaccination.omicron.truncate(910);
    vaccination
        .remaining
        .0
        .iter_mut()
        .for_each(|days| days.truncate(910));
    let shorter = case.run().daily.all_ages;
    let days = shorter
        .days(Quantity::Infections)
        .zip(longer.days(Quantity::Infections));
    days.for_each(|(shorter, longer)| assert_close(shorter.median, longer.median, 0.12));
}
