//! Uses `flow-models` as a program written against the first release does.

use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::Timeline;
use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
use flow_models::interval::Interval;
use flow_models::random::Seed;
use flow_models::{deaths, doses, immunity, ride, strategies, wave};

type Checked<T> = Result<T, ModelError>;

const _: fn(u8, u8) -> AgeBand = AgeBand::new;
const _: fn(&mut [f64]) -> Interval = Interval::of;
const _: fn(&str, Gamma, usize) -> Checked<Delay> = Delay::discretise;
const _: fn(&deaths::Inputs<'_>) -> Checked<deaths::Deaths> = deaths::clean;
const _: fn(
    &[doses::Given],
    &doses::Peculiarities,
    &ByYear,
    &doses::Pool,
    Timeline,
) -> Checked<doses::Doses> = doses::clean;
const _: fn(&[u32], &Delay, &ride::Settings, ride::Seeds) -> Checked<ride::Posterior> =
    ride::deconvolve;
const _: fn(&[u32], &Delay, usize, f64) -> Checked<ride::Fit> = ride::fit_once;
const _: fn(immunity::Inputs<'_>, &mut immunity::Incidence<'_>) -> Checked<immunity::Simulation> =
    immunity::simulate;
const _: fn(
    &strategies::Parameters,
    &strategies::Population,
    &strategies::Scenario,
    Seed,
) -> Checked<strategies::Outcome> = strategies::simulate;
const _: fn(&wave::Parameters, &wave::Country<'_>) -> Checked<wave::Estimate> = wave::estimate;

#[test]
fn steady_deaths_give_steady_infections() {
    let no_delay = Delay::new(vec![1.0]).unwrap();
    let fit = ride::fit_once(&[40; 60], &no_delay, 6, 1e-4).unwrap();
    assert_eq!(fit.incidence.len(), 60);
    assert!(fit.incidence.iter().all(|day| (day - 40.0).abs() < 0.01));
}

#[test]
fn a_band_is_divided_among_the_age_groups() {
    let shares = ByYear::from_fn(|_| 1.0).split(AgeBand::new(45, 64));
    assert_eq!(shares.0, [0.0, 0.25, 0.5, 0.25, 0.0, 0.0]);
}

/// Each inner module names the released items of one public module.
/// Structs and enums are taken apart in full, so that a new field or variant does not compile.
#[allow(unused_imports)]
mod paths {
    mod age {
        use flow_models::age::{AgeBand, AgeGroup, ByGroup, ByYear, OLDEST};

        const _: fn() = || {
            let _ = AgeBand::new;
            let _ = AgeBand::first;
            let _ = AgeBand::last;
            let _ = AgeBand::years;
            let _ = AgeBand::overlap;
            let _ = AgeBand::ALL;
            let _ = |value: AgeGroup| match value {
                AgeGroup::Under40
                | AgeGroup::Forties
                | AgeGroup::Fifties
                | AgeGroup::Sixties
                | AgeGroup::Seventies
                | AgeGroup::From80 => (),
            };
            let _ = AgeGroup::band;
            let _ = AgeGroup::has_care_homes;
            let _ = AgeGroup::ALL;
            let _ = |ByGroup(_): ByGroup<u8>| {};
            let _ = ByGroup::from_fn(|_| 0);
            let _ = ByGroup::<u8>::iter;
            let _ = ByYear::from_fn(|_| 0.0);
            let _ = ByYear::sum;
            let _ = ByYear::mean;
            let _ = ByYear::group_sums;
            let _ = ByYear::split;
        };
    }

    mod burden {
        use flow_models::burden::{Burden, Measure, Measures, Scenario, remaining};

        const _: fn() = || {
            let _ = |Burden {
                         groups: _,
                         all_ages: _,
                     }: Burden| {};
            let _ = |value: Measure| match value {
                Measure::Population
                | Measure::Coverage
                | Measure::Susceptible
                | Measure::Vaccinated
                | Measure::Recovered
                | Measure::Hospitalisations
                | Measure::Deaths
                | Measure::HospitalisationsPer100k
                | Measure::DeathsPer100k
                | Measure::HospitalisationsSusceptible
                | Measure::HospitalisationsVaccinated
                | Measure::HospitalisationsRecovered
                | Measure::DeathsSusceptible
                | Measure::DeathsVaccinated
                | Measure::DeathsRecovered => (),
            };
            let _ = Measure::name;
            let _ = Measure::ALL;
            let _ = Measures::iter;
            let _ = |Scenario {
                         immune_escape: _,
                         severity: _,
                         extra_coverage: _,
                     }: Scenario| {};
            let _ = Scenario::validate;
        };
    }

    mod calendar {
        use flow_models::calendar::{Date, Timeline, add_days, days_between};

        const _: fn() = || {
            let _ = Timeline::new;
            let _ = Timeline::first;
            let _ = Timeline::last;
            let _ = Timeline::days;
            let _ = Timeline::index;
            let _ = Timeline::dates;
        };
    }

    mod checks {
        use flow_models::checks::{
            CaseSeries, Reported, Week, against_cases, infected_or_vaccinated,
        };

        const _: fn() = || {
            let _ = |CaseSeries { ages: _, weeks: _ }: CaseSeries| {};
            let _ = CaseSeries::correlation;
            let _ = CaseSeries::ascertainment;
            let _ = |Reported {
                         first_day: _,
                         last_day: _,
                         band: _,
                         cases: _,
                     }: Reported| {};
            let _ = |Week {
                         sunday: _,
                         reported: _,
                         inferred: _,
                     }: Week| {};
        };
    }

    mod deaths {
        use flow_models::deaths::{CareHomes, Deaths, Inputs, Origin, Report, Setting, clean};

        const _: fn() = || {
            let _ = |CareHomes {
                         residents: _,
                         unreported: _,
                     }: CareHomes| {};
            let _ = |Deaths {
                         timeline: _,
                         origin: _,
                         coarse_share: _,
                         repairs: _,
                         warnings: _,
                         cautions: _,
                         ..
                     }: Deaths| {};
            let _ = |deaths: Deaths| deaths.total(|_| true);
            let _ = Deaths::daily;
            let _ = |Inputs {
                         timeline: _,
                         sources: _,
                         all_ages: _,
                         weights: _,
                         care_homes: _,
                         longest_interpolation: _,
                     }: Inputs| {};
            let _ = |value: Origin| match value {
                Origin::Reported | Origin::Interpolated | Origin::Filled | Origin::Extended => (),
            };
            let _ = |Report {
                         date: _,
                         band: _,
                         deaths: _,
                     }: Report| {};
            let _ = |value: Setting| match value {
                Setting::Community | Setting::CareHome => (),
            };
            let _ = Setting::of;
            let _ = Setting::series;
        };
    }

    mod delay {
        use flow_models::delay::{Delay, Gamma};

        const _: fn() = || {
            let _ = Delay::new;
            let _ = Delay::discretise;
            let _ = Delay::then;
            let _ = Delay::probabilities;
            let _ = Delay::mean;
            let _ = Delay::apply;
            let _ = |Gamma { shape: _, scale: _ }: Gamma| {};
        };
    }

    mod doses {
        use flow_models::doses::{Doses, Given, Lags, Member, Peculiarities, Pool, clean};

        const _: fn() = || {
            let _ = |Doses {
                         timeline: _,
                         given: _,
                         last_report: _,
                         repairs: _,
                         warnings: _,
                         cautions: _,
                     }: Doses| {};
            let _ = Doses::effective;
            let _ = |Given {
                         first_day: _,
                         last_day: _,
                         band: _,
                         vaccine: _,
                         dose: _,
                         count: _,
                     }: Given| {};
            let _ = |Lags {
                         first: _,
                         second: _,
                     }: Lags| {};
            let _ = |Member { rows: _, donor: _ }: Member| {};
            let _ = |Peculiarities {
                         types_from_all_ages: _,
                         unknown_type: _,
                         backlog_until: _,
                         uptake: _,
                     }: Peculiarities| {};
            let _ = Pool::new;
        };
    }

    mod error {
        use flow_models::error::{
            ModelError, require, require_fraction, require_positive, require_ranges,
        };

        const _: fn() = || {
            let _ = |value: ModelError| match value {
                ModelError::Parameter {
                    name: _,
                    value: _,
                    requirement: _,
                }
                | ModelError::Data(_) => (),
            };
            let _ = ModelError::within;
        };
    }

    mod icu {
        use flow_models::icu::{ByDecade, Estimate, MEASURES, Parameters, Population};

        const _: fn() = || {
            let _ = |Estimate {
                         population: _,
                         measures: _,
                     }: Estimate| {};
            let _ = |Parameters {
                         risk: _,
                         breakthrough: _,
                         effectiveness: _,
                         capacity: _,
                         incidence: _,
                     }: Parameters| {};
            let _ = Parameters::validate;
            let _ = Parameters::admissions;
            let _ = Parameters::measures;
            let _ = Parameters::exact;
            let _ = Parameters::estimate;
            let _ = |Population {
                         people: _,
                         immunised: _,
                     }: Population| {};
            let _ = Population::PAPER_IMMUNISED;
            let _ = Population::PAPER_NAIVE;
        };
    }

    mod immunity {
        use flow_models::immunity::{
            Cap, Daily, Day, Draw, Incidence, Inputs, LastDay, Parameters, Simulation, State,
            last_day, simulate,
        };

        const _: fn() = || {
            let _ = |Cap {
                         group: _,
                         share_of_draws: _,
                         first_date: _,
                         lost: _,
                     }: Cap| {};
            let _ = |Daily {
                         timeline: _,
                         groups: _,
                         all_ages: _,
                     }: Daily| {};
            let _ = Daily::median_state;
            let _ = |Day {
                         infections: _,
                         cumulative_infections: _,
                         susceptible: _,
                         vaccinated: _,
                         infected: _,
                         recovered: _,
                         infected_or_vaccinated: _,
                     }: Day| {};
            let _ = |Draw {
                         state: _,
                         cumulative_infections: _,
                         vaccinated_and_ever_infected: _,
                         care_home_share: _,
                         infection_fatality_risk: _,
                     }: Draw| {};
            let _ = |Inputs {
                         timeline: _,
                         population: _,
                         protection: _,
                         fatality: _,
                         parameters: _,
                     }: Inputs| {};
            let _ = |LastDay {
                         population: _,
                         care_home_frailty: _,
                         draws: _,
                     }: LastDay| {};
            let _ = |Parameters {
                         latent: _,
                         protected_latent: _,
                         preclinical: _,
                         clinical: _,
                         subclinical: _,
                         longest_stay: _,
                         clinical_fraction: _,
                         care_home_frailty: _,
                     }: Parameters| {};
            let _ = Parameters::validate;
            let _ = |Simulation {
                         daily: _,
                         last_day: _,
                         caps: _,
                     }: Simulation| {};
            let _ = |State {
                         susceptible: _,
                         vaccinated: _,
                         infected: _,
                         recovered: _,
                     }: State| {};
            let _ = State::total;
            let _ = State::shares;
        };
    }

    mod interval {
        use flow_models::interval::{Interval, Tracker, quantile};

        const _: fn() = || {
            let _ = |Interval {
                         median: _,
                         lower: _,
                         upper: _,
                     }: Interval| {};
            let _ = Interval::exact;
            let _ = Interval::of;
            let _ = Interval::taken_from;
            let _ = Interval::scaled;
        };
    }

    mod population {
        use flow_models::population::{by_year, tiling_fault};
    }

    mod protection {
        use flow_models::protection::{
            Conditional, Day, Effectiveness, LastDay, Overall, Protection, before_delta, delta,
            over_time,
        };

        const _: fn() = || {
            let _ = |Conditional {
                         infection: _,
                         disease: _,
                         hospitalisation: _,
                         death: _,
                     }: Conditional| {};
            let _ = Conditional::mean([]);
            let _ = |Day {
                         coverage: _,
                         effectiveness: _,
                     }: Day| {};
            let _ = Day::fatality_multiplier;
            let _ = |LastDay {
                         groups: _,
                         recovered: _,
                         two_doses: _,
                     }: LastDay| {};
            let _ = |Overall {
                         infection: _,
                         disease: _,
                         hospitalisation: _,
                         death: _,
                     }: Overall| {};
            let _ = Overall::conditional;
            let _ = |Protection {
                         daily: _,
                         last_day: _,
                     }: Protection| {};
        };
    }

    mod random {
        use flow_models::random::{Seed, Stream, stream};
    }

    mod rates {
        use flow_models::rates::{FatalityDraws, Rates, Risk, RiskDraws, resample};

        const _: fn() = || {
            let _ = |FatalityDraws {
                         community: _,
                         care_home: _,
                     }: FatalityDraws| {};
            let _ = FatalityDraws::new;
            let _ = Rates::from_bands;
            let _ = Rates::by_year;
            let _ = Rates::by_group;
            let _ = Rates::draw;
            let _ = |Risk { mean: _, sigma: _ }: Risk| {};
        };
    }

    mod repair {
        use flow_models::repair::{Repair, RepairKind};

        const _: fn() = || {
            let _ = |Repair {
                         kind: _,
                         first: _,
                         last: _,
                         amount: _,
                         detail: _,
                     }: Repair| {};
            let _: fn(_, _, _, String) -> _ = Repair::new;
            let _: fn(_, _, String) -> _ = Repair::on;
            let _ = Repair::of;
            let _ = |value: RepairKind| match value {
                RepairKind::Excluded
                | RepairKind::Corrected
                | RepairKind::IncompleteBands
                | RepairKind::FallingTotal
                | RepairKind::Isotonic
                | RepairKind::Interpolated
                | RepairKind::Filled
                | RepairKind::Extended
                | RepairKind::ScaledUp
                | RepairKind::CareHomeShare
                | RepairKind::ProductsImputed
                | RepairKind::AgesImputed
                | RepairKind::BacklogSpread => (),
            };
        };
    }

    mod ride {
        use flow_models::ride::{
            Curves, Fit, Posterior, Seeds, Settings, Warning, Workload, deconvolve, deconvolve_on,
            fit_once,
        };

        const _: fn() = || {
            let _ = Curves::on_day;
            let _ = |Fit {
                         incidence: _,
                         objective: _,
                         warnings: _,
                     }: Fit| {};
            let _ = Posterior::days;
            let _ = Posterior::draws;
            let _ = Posterior::dof;
            let _ = Posterior::lambda;
            let _ = Posterior::warnings;
            let _ = Posterior::curves;
            let _ = Posterior::point;
            let _ = Posterior::intervals;
            let _ = |Seeds { walk: _, own: _ }: Seeds| {};
            let _ = |Settings {
                         dof: _,
                         lambda: _,
                         dof_grid: _,
                         largest_lambda: _,
                         smallest_lambda: _,
                         lambda_steps: _,
                         splits: _,
                         held_out: _,
                         score_tolerance: _,
                         front_padding: _,
                         extension_days: _,
                         extensions: _,
                         draws_per_extension: _,
                         trend_days: _,
                         trend_precision: _,
                         trend_least_sd: _,
                         knot_overhang: _,
                         ridge: _,
                     }: Settings| {};
            let _ = Settings::validate;
            let _ = |value: Warning| match value {
                Warning::NoCounts | Warning::FewCounts(_) | Warning::NotConverged(_) => (),
            };
            let _ = Workload::information;
        };
    }

    mod ride_dense {
        use flow_models::ride::dense::{Estimate, deconvolve, fit_once};

        const _: fn() = || {
            let _ = |Estimate {
                         dof: _,
                         lambda: _,
                         point: _,
                         intervals: _,
                     }: Estimate| {};
        };
    }

    mod severity {
        use flow_models::severity::{
            Convergence, Corrections, Curve, Diagnostics, Estimate, IndirectRisk, LiteratureRow,
            MadeUp, MortalityRow, Outcome, Posterior, Sample, SerologyRow, Settings, Ward, correct,
            fit_mortality, fit_outcome, ratio_of_ratios, rogan_gladen, true_mortality, true_risk,
        };

        const _: fn() = || {
            let _ = |Convergence {
                         r_hat: _,
                         bulk_effective_samples: _,
                         tail_effective_samples: _,
                     }: Convergence| {};
            let _ = |Corrections {
                         out_of_hospital: _,
                         out_of_icu: _,
                         repeated_deaths: _,
                     }: Corrections| {};
            let _ = |Curve {
                         intercept: _,
                         slope: _,
                     }: Curve| {};
            let _ = Curve::risk;
            let _ = |Diagnostics {
                         convergence: _,
                         divergences: _,
                     }: Diagnostics| {};
            let _ = |Estimate {
                         mean: _,
                         lower: _,
                         upper: _,
                     }: Estimate| {};
            let _ = |IndirectRisk {
                         study: _,
                         age: _,
                         risk: _,
                     }: IndirectRisk| {};
            let _ = |LiteratureRow {
                         study: _,
                         age: _,
                         risk: _,
                         lower: _,
                         upper: _,
                     }: LiteratureRow| {};
            let _ = |MadeUp {
                         serology: _,
                         mortality: _,
                         literature: _,
                         corrections: _,
                     }: MadeUp| {};
            let _ = MadeUp::new;
            let _ = |MortalityRow {
                         ward: _,
                         study: _,
                         location: _,
                         age: _,
                         patients: _,
                         deaths: _,
                     }: MortalityRow| {};
            let _ = |value: Outcome| match value {
                Outcome::Severe | Outcome::Critical | Outcome::Fatal => (),
            };
            let _ = Outcome::ALL;
            let _ = |Posterior {
                         points: _,
                         groups: _,
                         diagnostics: _,
                         warnings: _,
                         ..
                     }: Posterior| {};
            let _ = Posterior::samples;
            let _ = Posterior::predict;
            let _ = Posterior::slope;
            let _ = Posterior::group_draws;
            let _ = |Sample {
                         curve: _,
                         intercept_sd: _,
                         slope_sd: _,
                     }: Sample| {};
            let _ = |SerologyRow {
                         location: _,
                         age: _,
                         population: _,
                         prevalence: _,
                         prevalence_lower: _,
                         prevalence_upper: _,
                         sensitivity: _,
                         specificity: _,
                         severe: _,
                         critical: _,
                         deaths: _,
                     }: SerologyRow| {};
            let _ = SerologyRow::count;
            let _ = |Settings {
                         chains: _,
                         warmup: _,
                         draws: _,
                         target_acceptance: _,
                         mortality_target_acceptance: _,
                         mean_prior_sd: _,
                         spread_prior_shape: _,
                         spread_prior_rate: _,
                         interval_sds: _,
                         max_r_hat: _,
                         min_effective_samples: _,
                     }: Settings| {};
            let _ = Settings::validate;
            let _ = |value: Ward| match value {
                Ward::Hospital | Ward::Icu => (),
            };
            let _ = Ward::outcome;
            let _ = Ward::ALL;
        };
    }

    mod simd {
        use flow_models::simd::{Cpu, EXP_MULTIPLY_ADDS, LANES, TILE, dot, exp, exp_each, ln, sum};

        const _: fn() = || {
            let _ = Cpu::detect().run(|| 0);
            let _ = Cpu::detect;
            let _ = Cpu::scalar;
            let _ = Cpu::exp;
            let _ = Cpu::correlate;
        };
    }

    mod strategies {
        use flow_models::strategies::{
            CARE_HOME_SHARE, DAILY, Outcome, Parameters, Population, Priority, Scenario, Start,
            Strategy, Summary, TOTALS, Vaccine, Variation, simulate, variations,
        };

        const _: fn() = || {
            let _ = |Outcome {
                         repetitions: _,
                         daily: _,
                     }: Outcome| {};
            let _ = Outcome::totals;
            let _ = |Parameters {
                         agents: _,
                         days: _,
                         repetitions: _,
                         initial_incidence: _,
                         initial_recovered: _,
                         incubation: _,
                         infectious: _,
                         stay: _,
                         reproduction_number: _,
                         symptom_factor: _,
                         hospital_factor: _,
                         death_factor: _,
                         worker_inside: _,
                         resident_inside: _,
                         resident_factor: _,
                         workers_per_resident: _,
                         resident_death_factor: _,
                         homes_per_million: _,
                         hospital_limit: _,
                         least_restriction: _,
                         most_restriction: _,
                         dose_rate: _,
                         first_dose_lag: _,
                         second_dose_lag: _,
                         exact_interval: _,
                         earlier_vaccine: _,
                     }: Parameters| {};
            let _ = Parameters::validate;
            let _ = Population::europe;
            let _ = Population::country;
            let _ = Population::deaths_reached;
            let _ = |value: Priority| match value {
                Priority::Random | Priority::Age | Priority::Contagious | Priority::Vulnerable => {}
            };
            let _ = |Scenario {
                         strategy: _,
                         vaccine: _,
                     }: Scenario| {};
            let _ = |Start {
                         infected: _,
                         recovered: _,
                         vaccinated: _,
                         coverage: _,
                     }: Start| {};
            let _ = |value: Strategy| match value {
                Strategy::None
                | Strategy::Queue {
                    homes_first: _,
                    priority: _,
                } => (),
            };
            let _ = Strategy::all;
            let _ = |Summary {
                         mean: _,
                         sd: _,
                         lower: _,
                         upper: _,
                     }: Summary| {};
            let _ = Summary::of;
            let _ = |Vaccine {
                         first_dose: _,
                         asymptomatic: _,
                         symptomatic: _,
                         severe: _,
                         interval: _,
                     }: Vaccine| {};
            let _ = Vaccine::validate;
            let _ = Vaccine::PFIZER;
            let _ = Vaccine::MODERNA;
            let _ = Vaccine::ASTRAZENECA;
            let _ = |Variation {
                         parameter: _,
                         value: _,
                         parameters: _,
                         scenario: _,
                     }: Variation| {};
        };
    }

    mod synthetic {
        use flow_models::synthetic::{
            BandCases, BandDeaths, BandDoses, Country, Outcome, Risk, Risks, Serosurvey, Shape,
            Truth, Week, WeekSequences, World, code_of, name_of,
        };

        const _: fn() = || {
            let _ = |BandCases { band: _, daily: _ }: BandCases| {};
            let _ = |BandDeaths {
                         band: _,
                         female: _,
                         male: _,
                     }: BandDeaths| {};
            let _ = |BandDoses {
                         week: _,
                         band: _,
                         doses: _,
                     }: BandDoses| {};
            let _ = |Country {
                         name: _,
                         code: _,
                         population: _,
                         doses: _,
                         sequences: _,
                         deaths: _,
                         resident_deaths: _,
                         cases: _,
                         serosurveys: _,
                         truth: _,
                     }: Country| {};
            let _ = |Outcome {
                         daily_infections: _,
                         daily_susceptible: _,
                         daily_fatal_infections: _,
                         population: _,
                         covered: _,
                         infected: _,
                         susceptible: _,
                         vaccinated: _,
                         recovered: _,
                         remaining_hospitalisations: _,
                         remaining_deaths: _,
                     }: Outcome| {};
            let _ = Outcome::cumulative_infections;
            let _ = |Risk {
                         band: _,
                         value: _,
                         lower: _,
                         upper: _,
                     }: Risk| {};
            let _ = |Risks {
                         fatality: _,
                         hospitalisation: _,
                     }: Risks| {};
            let _ = |Serosurvey {
                         first: _,
                         last: _,
                         tested: _,
                         positive: _,
                     }: Serosurvey| {};
            let _ = |Shape {
                         countries: _,
                         timeline: _,
                     }: Shape| {};
            let _ = |Week {
                         sunday: _,
                         last_day: _,
                     }: Week| {};
            let _ = Week::all;
            let _ = Week::days;
            let _ = |WeekSequences {
                         week: _,
                         other: _,
                         alpha: _,
                         delta: _,
                     }: WeekSequences| {};
            let _ = |World {
                         timeline: _,
                         risks: _,
                         countries: _,
                     }: World| {};
            let _ = World::generate;
        };
    }

    mod vaccine {
        use flow_models::vaccine::{ByDose, Dose, VaccineType};

        const _: fn() = || {
            let _ = |ByDose {
                         a1: _,
                         a2: _,
                         b1: _,
                         b2: _,
                     }: ByDose<u8>| {};
            let _ = ByDose::from_fn(|_, _| 0);
            let _ = ByDose::<u8>::iter;
            let _ = |value: Dose| match value {
                Dose::First | Dose::Second => (),
            };
            let _ = Dose::ALL;
            let _ = |value: VaccineType| match value {
                VaccineType::A | VaccineType::B => (),
            };
            let _ = VaccineType::ALL;
        };
    }

    mod variants {
        use flow_models::variants::{Fit, Model, fit, fit_without};

        const _: fn() = || {
            let _ = |Fit {
                         timeline: _,
                         shares: _,
                         chosen: _,
                         aic_linear: _,
                         aic_spline: _,
                         observed: _,
                         converged: _,
                         undetermined_days: _,
                     }: Fit| {};
            let _ = |value: Model| match value {
                Model::Constant | Model::Linear | Model::Spline | Model::Given => (),
            };
        };
    }

    mod wave {
        use flow_models::wave::{
            Ages, Case, Country, Estimate, Parameters, PastInfections, Tally, Vaccine, estimate,
            move_infected,
        };

        const _: fn() = || {
            let _ = |Ages {
                         people: _,
                         infected: _,
                         coverage: _,
                         mix: _,
                         risks: _,
                     }: Ages| {};
            let _ = |Case {
                         immune_after_infection: _,
                         natural_efficacy: _,
                         vaccine_efficacies: _,
                         ages: _,
                     }: Case| {};
            let _ = Case::tallies;
            let _ = |Country {
                         people: _,
                         states: _,
                         daily: _,
                         doses: _,
                         efficacy: _,
                         past_infections: _,
                     }: Country| {};
            let _ = |Estimate {
                         case: _,
                         measures: _,
                     }: Estimate| {};
            let _ = |Parameters {
                         immune_after_infection: _,
                         hospital_risk: _,
                         icu_risk: _,
                         death_risk: _,
                         care_home_share: _,
                         natural_efficacy: _,
                         vaccines: _,
                         coverage: _,
                         past_infections: _,
                     }: Parameters| {};
            let _ = Parameters::validate;
            let _ = |PastInfections { date: _, shares: _ }: PastInfections| {};
            let _ = |Tally {
                         people: _,
                         susceptible: _,
                         vaccinated: _,
                         recovered: _,
                         hybrid: _,
                         unprotected_equivalent: _,
                         hospitalisations: _,
                         icu_admissions: _,
                         deaths: _,
                     }: Tally| {};
            let _ = Tally::sum;
            let _ = Tally::measures;
            let _ = |Vaccine {
                         efficacy: _,
                         share: _,
                     }: Vaccine| {};
        };
    }
}
