//! The ICU, wave and agent-based models as stages, and their joins to the main analysis.

use crate::support::{COUNTRIES, Project, find, stages};

#[test]
fn icu_gives_the_paper_s_cases_and_every_country() {
    let project = Project::quick();
    project.ok("run --until icu");
    assert!(
        project
            .read("results/icu.csv")
            .starts_with("population,measure,median,lower,upper\n")
    );
    let rows = project.rows("results/icu.csv");
    let row =
        |population, measure| find(&rows, &[("population", population), ("measure", measure)]);
    assert!(
        (row("paper-naive", "admissions_at_100").number("median") / 2.526_689 - 1.0).abs() < 1e-5
    );
    assert!(
        (row("paper-immunised", "incidence_at_capacity").number("median") / 478.326 - 1.0).abs()
            < 1e-5
    );
    for country in COUNTRIES {
        let found = row(country, "admissions_at_100");
        assert!(0.0 < found.number("lower") && found.number("lower") < found.number("upper"));
    }
    assert_eq!(
        stages(&project.ran("run --until icu --set icu.capacity=10")),
        ["icu", "tables"]
    );
}

#[test]
fn wave_takes_a_what_if_and_a_table_of_past_infections() {
    let project = Project::quick();
    let value = |flags: &str, ages, measure| {
        project.ok(&format!("run --until wave --country Examplia {flags}"));
        find(
            &project.rows("results/wave.csv"),
            &[("age_group", ages), ("measure", measure)],
        )
        .number("median")
    };
    let deaths = value("", "80+", "deaths");
    assert!(value("--set wave.coverage.\"80+\"=1", "80+", "deaths") < deaths);
    assert_eq!(value("--set wave.coverage.0-39=1", "80+", "deaths"), deaths);

    // Half infected, 84% of them immune by 50%, and nobody vaccinated: 21% fewer.
    let own = "--set wave.natural_efficacy=0.5 --set wave.coverage.0-39=0 --set wave.past_infections.examplia.shares=[0.5,0,0,0,0,0]";
    let on = |date| format!("{own} --set wave.past_infections.examplia.date={date}");
    let [left, people] = ["unprotected_equivalent", "population"]
        .map(|measure| value(&on("2021-11-21"), "0-39", measure));
    assert!((left / people - 0.79).abs() < 1e-9);
    assert!(value(&on("2020-06-01"), "0-39", "unprotected_equivalent") < left);
}

#[test]
fn each_strategy_is_a_node_for_europe_or_a_country() {
    let project = Project::quick();
    project.configure("[strategies]\nmodel = { agents = 4000, repetitions = 3 }");
    let ran = project.ran("run --until strategies");
    assert_eq!(stages(&ran), ["strategies", "tables"]);
    assert!(ran.contains("strategies/Europe/homes+vulnerable/pfizer/84"));
    assert!(
        project
            .read("results/strategies.csv")
            .starts_with("population,strategy,vaccine,interval,measure,mean,lower,upper\n")
    );
    assert_eq!(project.rows("results/strategies.csv").len(), 14 * 4);

    let ran = project.ran("run --until strategies --set strategies.vaccines.moderna.severe=0.5");
    assert!(
        ran.iter()
            .all(|id| id.contains("moderna") || id.starts_with("tables/"))
    );
    project
        .ok("run --until strategies --set strategies.sweep=true --set strategies.sweep_levels=2");
    assert_eq!(
        project.rows("results/strategies_sweep.csv").len(),
        24 * 2 * 4
    );

    let country = "run --until strategies --set strategies.populations=[\"Mockland\"]";
    let early = project.ran(&format!("{country} --set strategies.start=2021-01-15"));
    assert!(
        early.contains("simulate/Synthetic-Mockland")
            && !early.contains("simulate/Synthetic-Examplia")
    );
    let before = project.read("results/strategies.csv");
    project.ok(country);
    assert_ne!(project.read("results/strategies.csv"), before);
    project
        .flow(&format!("{country} --set strategies.start=2030-01-01"))
        .exits(1)
        .says(&["strategies.start"]);
}
