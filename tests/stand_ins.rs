//! Own stages in the place of built-in ones.

use crate::own_stages::example;
use crate::support::{Project, find};

const ONE: &str = "--country Synthetic-Mockland --as-of 2021-08-01";

fn replacing(stage: &str, script: &str) -> Project {
    let project = Project::quick();
    project.configure(&format!(
        "[stages.mine]\nreplaces = '{stage}'\ncommand = ['sh', 'mine.sh']"
    ));
    project.write("mine.sh", script);
    project
}

fn burden(project: &Project, measure: &str) -> f64 {
    let rows = project.rows("results/burden.csv");
    find(&rows, &[("age_group", "all"), ("measure", measure)]).number("median")
}

/// One draw, which is the counts times `factor`, after the editing command `spoil`.
pub fn counts_times(factor: f64, spoil: &str) -> String {
    format!(
        r#"awk -F, 'NR == 1 {{ print "draw,date,incidence" }} NR > 1 {{ print "1," $1 "," $2 * {factor} }}' counts.csv | sed '{spoil}' > incidence.csv"#
    )
}

/// Everything is the first group, after the editing command `spoil`.
fn only_first_group(spoil: &str) -> String {
    format!(
        r#"awk -F, 'NR == 2 {{ first = $2 }} {{ print $0 "," (NR == 1 ? "share" : $2 == first) }}' grid.csv | sed '{spoil}' > shares.csv"#
    )
}

#[test]
fn the_python_example_infers_about_as_many_infections_as_ride() {
    let (own, built_in) = (example("python-deconvolution"), Project::quick());
    let run = format!("run --until burden {ONE}");
    let printed = own.ok(&run).says(&["`richardson-lucy` stands in"]).stderr;
    assert!(!printed.contains("CAUTION"), "{printed}");
    built_in.ok(&run);
    let ratio = burden(&own, "recovered") / burden(&built_in, "recovered");
    assert!(ratio != 1.0 && (ratio - 1.0).abs() < 0.15, "{ratio}");
    assert!(own.ran(&run).is_empty());
}

#[test]
fn the_given_draws_reach_the_burden_and_a_wrong_scale_is_questioned() {
    let project = replacing("deconvolve", &counts_times(1.0, ""));
    let run = format!("run {ONE}");
    project.ok(&run).says(&["one draw"]);
    let [deaths, incidence] =
        ["deaths", "deconvolved"].map(|name| project.rows(&format!("results/{name}.csv")));
    let total = |rows: &[crate::support::Row], column| {
        rows.iter().map(|row| row.number(column)).sum::<f64>()
    };
    assert_eq!(total(&incidence, "incidence"), total(&deaths, "deaths"));
    assert!(burden(&project, "recovered") > 0.0);

    project.write("mine.sh", counts_times(0.0, ""));
    project.ok(&run).says(&["implies 0 deaths"]);
    assert_eq!(burden(&project, "recovered"), 0.0);
    project
        .flow("diff --attribute")
        .exits(1)
        .says(&["your stage `mine` stood in"]);
}

#[test]
fn a_scenario_reruns_the_stand_in_only_if_its_inputs_differ() {
    let project = replacing("deconvolve", &counts_times(1.0, ""));
    project.configure("[scenarios]\nsame.burden.immune_escape = 0.3\nshort.delay.longest = 50");
    let ran = project.ran(&format!("run --until mine {ONE}"));
    let count = |end| {
        (ran.iter()
            .filter(|id| id.starts_with("mine/") && id.ends_with(end)))
        .count()
    };
    assert!(count("@short") > 0);
    assert_eq!((count("@same"), count("")), (0, 2 * count("@short")));
}

#[test]
fn the_given_shares_reach_the_tables_and_the_burden() {
    let (own, built_in) = (
        replacing("variants", &only_first_group("")),
        Project::quick(),
    );
    let run = format!("run {ONE}");
    own.ok(&run).says(&["`mine` stands in for variants"]);
    built_in.ok(&run);
    let [given, fitted] = [&own, &built_in].map(|project| project.rows("results/variants.csv"));
    assert_eq!(given.len(), fitted.len());
    for (row, other) in given.iter().zip(&fitted) {
        let is_first = row.text("variant") == given[0].text("variant");
        assert_eq!(row.number("share"), f64::from(is_first));
        assert_eq!(row.text("sequences"), other.text("sequences"));
    }
    assert_eq!(
        own.rows("results/variant_fits.csv")[0].text("model"),
        "given"
    );
    assert_ne!(burden(&own, "deaths"), burden(&built_in, "deaths"));
}

#[test]
fn a_table_that_breaks_the_layout_is_refused_with_its_place() {
    let incidence: [(&str, &[&str]); 7] = [
        ("5d", &["no row for draw 1 on 2020-01-06"]),
        ("5p", &["line 6", "twice"]),
        ("5s/,[^,]*$/,-1/", &["line 5", "incidence"]),
        ("5s/,[^,]*$/,NA/", &["line 5", "incidence"]),
        ("5s/^1/0/", &["line 5", "FLOW_DRAWS"]),
        ("5s/2020/2019/", &["line 5", "is not from 2020-01-03"]),
        ("1s/draw/sample/", &["draw"]),
    ];
    let shares: [(&str, &[&str]); 3] = [
        ("2s/1$/0.5/", &["2020-01-03 sum to 0.5"]),
        ("2s/1$/100/", &["line 2", "is not from 0 to 1"]),
        ("3s/,/,x/", &["line 3", "not a variant group"]),
    ];
    let incidence = incidence.map(|(spoil, said)| ("deconvolve", counts_times(1.0, spoil), said));
    let shares = shares.map(|(spoil, said)| ("variants", only_first_group(spoil), said));
    for cases in [&incidence[..], &shares] {
        let project = replacing(cases[0].0, "");
        for (stage, script, phrases) in cases {
            project.write("mine.sh", script);
            let outcome = project.flow(&format!("run --until {stage} {ONE}"));
            outcome.exits(1).says(&[".csv of `mine`"]).says(phrases);
        }
    }
}

#[test]
fn a_stand_in_shows_in_a_diff_and_cannot_be_exported() {
    let project = replacing("deconvolve", &counts_times(1.0, ""));
    project.ok(&format!("run --until burden {ONE}"));
    project.write("mine.sh", counts_times(1.1, ""));
    project.ok(&format!("run --until burden {ONE} --set icu.capacity=6"));
    project
        .ok("diff")
        .prints(&["icu.capacity", "files/mine.sh"]);
    project
        .flow("snapshot export")
        .exits(1)
        .says(&["cannot hold `mine`"]);
}
