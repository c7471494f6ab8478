mod plain;

use jiff::civil::date;
use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::age::AgeGroup::{Fifties, From80, Under40};
use crate::calendar::{Timeline, add_days};
use crate::deaths::Setting;
use crate::delay::Gamma;
use crate::interval::Interval;
use crate::protection;
use crate::protection::Conditional;
use crate::random::stream;
use crate::rates::FatalityDraws;

struct World {
    timeline: Timeline,
    population: ByGroup<f64>,
    protection: ByGroup<Vec<protection::Day>>,
    fatality: FatalityDraws,
    parameters: Parameters,
    /// By setting, day and draw.
    incidence: ByGroup<[Vec<Vec<f64>>; 2]>,
}

impl World {
    /// Up to `deaths` a day in groups of about 10,000, with IFRs of 1% to 2%. Coverage wavers
    /// upward, and is complete at 80+ for the last days.
    fn random(seed: u8, days: usize, draws: usize, deaths: f64) -> Self {
        let mut stream = stream([seed; 32]);
        let mut uniform = |most: f64| most * stream.random::<f64>();
        let mut risks = || ByGroup::from_fn(|_| (0..draws).map(|_| 0.01 + uniform(0.01)).collect());
        let fatality = FatalityDraws {
            community: risks(),
            care_home: risks(),
        };
        let protection = ByGroup::from_fn(|group| {
            let day = |day: usize| protection::Day {
                coverage: ((day as f64 / days as f64 - 0.3 + uniform(0.05))
                    * 0.35
                    * (group as u8 as f64))
                    .clamp(0.0, 1.0),
                effectiveness: Conditional {
                    infection: uniform(0.9),
                    disease: uniform(0.5),
                    hospitalisation: 0.0,
                    death: uniform(0.8),
                },
            };
            (0..days).map(day).collect()
        });
        let mut series = || {
            (0..days)
                .map(|_| (0..draws).map(|_| uniform(deaths)).collect())
                .collect()
        };
        let first = date(2020, 3, 1);
        Self {
            timeline: Timeline::new(first, add_days(first, days as i32 - 1)).unwrap(),
            population: ByGroup::from_fn(|group| 12_000.0 - 700.0 * f64::from(group as u8)),
            incidence: ByGroup::from_fn(|_| [series(), series()]),
            protection,
            fatality,
            parameters: Parameters {
                protected_latent: Gamma {
                    shape: 3.0,
                    scale: 1.5,
                },
                clinical: Gamma {
                    shape: 2.0,
                    scale: 2.0,
                },
                ..Parameters::default()
            },
        }
    }

    fn inputs(&self) -> Inputs<'_> {
        let Self {
            timeline,
            population,
            protection,
            fatality,
            parameters,
            ..
        } = self;
        Inputs {
            timeline: *timeline,
            population: *population,
            protection,
            fatality,
            parameters,
        }
    }

    fn source(&self) -> impl FnMut(AgeGroup, Setting, usize, &mut [f64]) {
        |group, setting, day, out| {
            out.copy_from_slice(&self.incidence[group][setting as usize][day])
        }
    }

    fn simulate(&self) -> Result<Simulation, ModelError> {
        simulate(self.inputs(), &mut self.source())
    }

    /// A day's infections in the community and in care homes, were nobody vaccinated.
    fn by_setting(&self, group: AgeGroup, day: usize, draw: usize) -> [f64; 2] {
        let [community, care_home] = &self.incidence[group];
        let in_homes = care_home[day][draw] / (3.8 * self.fatality.care_home[group][draw]);
        [
            community[day][draw] / self.fatality.community[group][draw],
            if group.has_care_homes() {
                in_homes
            } else {
                0.0
            },
        ]
    }

    /// By draw and day.
    fn plain(&self, group: AgeGroup) -> Vec<Vec<plain::Day>> {
        let y = [0.273_375, 0.3979, 0.4863, 0.6307, 0.6907, 0.6907][group as usize];
        let draw = |draw| {
            let days = 0..self.timeline.days();
            let fatal: Vec<f64> = days
                .map(|day| self.by_setting(group, day, draw).iter().sum())
                .collect();
            plain::solve(
                self.population[group],
                &fatal,
                &self.protection[group],
                y,
                &self.parameters,
            )
        };
        (0..self.inputs().draws()).map(draw).collect()
    }
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-7,
        "{actual} is not {expected}"
    );
}

#[track_caller]
fn assert_summarises(actual: Interval, draws: impl Iterator<Item = f64>) {
    let expected = Interval::of(&mut draws.collect::<Vec<_>>());
    assert_near(actual.median, expected.median);
    assert_near(actual.lower, expected.lower);
    assert_near(actual.upper, expected.upper);
}

fn assert_days_match(days: &[Day], groups: &[Vec<Vec<plain::Day>>]) {
    assert_eq!(days.len(), groups[0][0].len());
    for (t, day) in days.iter().enumerate() {
        let sums = |part: fn(plain::Day) -> f64| {
            (0..groups[0].len())
                .map(move |draw| groups.iter().map(|group| part(group[draw][t])).sum())
        };
        assert_summarises(day.infections, sums(|day| day.infections));
        assert_summarises(day.cumulative_infections, sums(|day| day.cumulative));
        assert_summarises(day.susceptible, sums(|day| day.state.susceptible));
        assert_summarises(day.vaccinated, sums(|day| day.state.vaccinated));
        assert_summarises(day.infected, sums(|day| day.state.infected));
        assert_summarises(day.recovered, sums(|day| day.state.recovered));
        assert_summarises(
            day.infected_or_vaccinated,
            sums(|day| day.state.vaccinated + day.cumulative),
        );
    }
}

#[test]
fn every_day_and_draw_matches_the_equations_as_printed() {
    for deaths in [0.2, 4.0] {
        let world = World::random(1, 125, 21, deaths);
        let simulation = world.simulate().unwrap();
        let plain = AgeGroup::ALL.map(|group| world.plain(group));
        assert_days_match(&simulation.daily.all_ages, &plain);
        for (group, plain) in ByGroup(plain).iter() {
            assert_days_match(&simulation.daily.groups[group], std::slice::from_ref(plain));
            for (i, draw) in simulation.last_day.draws[group].iter().enumerate() {
                let [community, care_home] = world.by_setting(group, 124, i);
                assert_near(draw.care_home_share, care_home / (community + care_home));
                assert_near(draw.state.susceptible, plain[i][124].state.susceptible);
                assert_near(draw.state.vaccinated, plain[i][124].state.vaccinated);
                assert_near(draw.state.recovered, plain[i][124].state.recovered);
                assert_near(draw.cumulative_infections, plain[i][124].cumulative);
                assert_eq!(
                    draw.infection_fatality_risk,
                    world.fatality.community[group][i]
                );
            }
        }
    }
}

#[test]
fn a_cap_reports_its_draws_first_date_and_loss() {
    let mut world = World::random(2, 40, 8, 0.0);
    world.fatality.community[Under40] = vec![0.01; 8];
    world.incidence[Under40][0][13][2] = 130.0;
    world.incidence[Under40][0][30][5] = 150.0;
    let [cap] = world.simulate().unwrap().caps[..] else {
        panic!("one group is capped")
    };
    assert_eq!(
        (cap.group, cap.share_of_draws, cap.first_date),
        (Under40, 0.25, date(2020, 3, 14))
    );
    assert_summarises(cap.lost, [1000.0, 3000.0].into_iter());
}

#[test]
fn losses_among_the_vaccinated_match_the_equations_as_printed() {
    let world = World::random(3, 90, 9, 4.0);
    let caps = world.simulate().unwrap().caps;
    let cap = caps.iter().find(|cap| cap.group == From80).unwrap();
    assert_summarises(
        cap.lost,
        world.plain(From80).iter().map(|days| days[89].lost),
    );
}

#[test]
fn a_mild_epidemic_binds_no_cap_even_at_full_coverage() {
    assert_eq!(world_with_one_wave().simulate().unwrap().caps, []);
    assert_eq!(World::random(4, 100, 30, 0.05).simulate().unwrap().caps, []);
}

/// A tenth of the fifties are infected on day 2, before any dose.
fn world_with_one_wave() -> World {
    let mut world = World::random(5, 70, 1, 0.0);
    world.incidence[Fifties][0][2][0] = 1060.0 * world.fatality.community[Fifties][0];
    world
}

#[test]
fn doses_reach_the_recovered_in_proportion() {
    let world = world_with_one_wave();
    let coverage = world.protection[Fifties]
        .iter()
        .fold(0.0, |most, day| day.coverage.max(most));
    let draw = world.simulate().unwrap().last_day.draws[Fifties][0];
    assert!(coverage > 0.4);
    assert_near(draw.vaccinated_and_ever_infected, 1060.0 * coverage);
    assert_eq!((draw.state.infected, draw.care_home_share), (0.0, 0.0));
}

#[test]
fn the_median_state_is_found_by_date() {
    let daily = world_with_one_wave().simulate().unwrap().daily;
    let on = |day| daily.median_state(date(2020, 3, day)).unwrap()[Fifties].shares();
    assert_eq!(on(2).susceptible, 1.0);
    assert_near(on(3).susceptible, 0.9);
    assert!(on(3).infected > 0.0999 && on(31).recovered > 0.099);
    assert_eq!(daily.median_state(date(2020, 2, 29)), None);
}

#[test]
fn leaving_out_the_daily_intervals_changes_nothing_else() {
    let world = World::random(6, 60, 17, 5.0);
    let full = world.simulate().unwrap();
    assert_eq!(
        last_day(world.inputs(), &mut world.source()),
        Ok((full.last_day, full.caps))
    );
}

#[test]
fn vector_and_scalar_paths_give_the_same_bytes() {
    let world = World::random(7, 101, 77, 4.0);
    let on = |arch: pulp::Arch| {
        let run = Run {
            inputs: world.inputs(),
            incidence: &mut world.source(),
            summarise: true,
        };
        // Unlike `==`, the printed form tells 0 from -0.
        format!("{:?}", arch.dispatch(run).unwrap())
    };
    let plain = on(pulp::Arch::Scalar);
    for cpu in crate::simd::Cpu::all() {
        assert!(on(cpu.arch()) == plain, "{cpu:?}");
    }
}

#[test]
fn unusable_inputs_are_refused_by_place() {
    let message = |spoil: fn(&mut World)| {
        let mut world = World::random(8, 10, 3, 1.0);
        spoil(&mut world);
        world.simulate().unwrap_err().to_string()
    };
    let not_a_number = message(|world| world.incidence[From80][1][4][2] = f64::NAN);
    assert!(
        not_a_number.contains("care-home deaths at ages 80+")
            && not_a_number.contains("2020-03-05")
    );
    assert!(
        message(|world| world.fatality.community[Under40][1] = 0.0)
            .starts_with("ages 0-39 need an IFR")
    );
    assert!(message(|world| world.fatality.care_home[From80].clear()).contains("as many draws"));
    assert!(message(|world| world.protection[Fifties].truncate(9)).contains("each of 10 days"));
    assert!(message(|world| world.population[Fifties] = 0.0).contains("population"));
    assert!(
        message(|world| world.parameters.subclinical.scale = -1.0)
            .starts_with("`subclinical.scale`")
    );
    assert!(
        message(|world| world.parameters.clinical_fraction[7] = 69.0)
            .starts_with("`clinical_fraction`")
    );
}

proptest! {
    #[test]
    fn states_are_never_negative_and_sum_to_the_population(
        seed in 1..=255u8,
        days in 1..70usize,
        draws in 1..20usize,
        deaths in prop::sample::select(vec![0.0, 1e-310, 0.1, 5.0, 1e3, 1e300, f64::INFINITY]),
        leap in 0.0..1.5f64,
    ) {
        let mut world = World::random(seed, days, draws, deaths);
        world.protection[Fifties][days / 2].coverage = leap.min(1.0);
        let simulation = world.simulate().unwrap();
        for (group, &population) in world.population.iter() {
            for Draw { state, care_home_share, .. } in &simulation.last_day.draws[group] {
                let parts = [state.susceptible, state.vaccinated, state.infected, state.recovered];
                prop_assert!(parts.iter().all(|&part| part >= 0.0));
                prop_assert!((state.total() / population - 1.0).abs() < 1e-12);
                prop_assert!((0.0..=1.0).contains(care_home_share));
            }
        }
        prop_assert!(simulation.caps.iter().all(|cap| cap.lost.upper.is_finite()));
    }
}
