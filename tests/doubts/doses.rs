//! National files of doses that can be read, but not as they stand.

use super::{CLEAN, without, world};
use crate::support::{Project, Row, assert_holds, find};

/// Gives Examplia a national file of weekly doses. `rows` writes the lines of one of ECDC's.
fn national_doses(project: &Project, rows: impl Fn(&Row, [f64; 2]) -> String) {
    let mut text = String::from("week,age,product,first,second\n");
    for row in project.rows("world/ecdc-doses.csv") {
        let is_by_age = row.text("TargetGroup") != "ALL";
        if row.text("Region") == "XA" && is_by_age && row.text("Vaccine") != "UNK" {
            text += &rows(&row, ["FirstDose", "SecondDose"].map(|it| row.number(it)));
        }
    }
    project.write("doses.csv", text);
    if !project.read("flow.toml").contains("sources.own") {
        project.configure(
            "sources.own = { path = 'doses.csv', reader = 'table', holds = 'doses', country = 'Examplia', \
             date_column = 'week', age_column = 'age', product_column = 'product', \
             first_dose_column = 'first', second_dose_column = 'second', cumulative = false }\n\
             countries.Synthetic-Examplia.inputs.doses = 'own'",
        );
    }
}

fn dose_line(row: &Row, age: &str, product: &str, [first, second]: [f64; 2]) -> String {
    let week = row.text("YearWeekISO");
    format!("{week},{age},{product},{first},{second}\n")
}

fn as_reported(row: &Row, doses: [f64; 2]) -> String {
    dose_line(row, row.text("TargetGroup"), row.text("Vaccine"), doses)
}

#[test]
fn a_product_s_name_gives_what_its_code_gives() {
    let project = world();
    national_doses(&project, as_reported);
    assert!(!project.ok(CLEAN).stderr.contains("warning"));
    let by_code = project.read("results/doses.csv");
    let named = |name: &'static str| {
        national_doses(&project, |row, doses| {
            let is_mrna = row.text("Vaccine") == "COM";
            let product = if is_mrna { name } else { "Vaxzevria" };
            dose_line(row, row.text("TargetGroup"), product, doses)
        });
        project.ok(CLEAN)
    };
    for name in ["Pfizer", "Comirnaty", "Spikevax"] {
        assert!(!named(name).stderr.contains("warning"));
        assert!(project.read("results/doses.csv") == by_code, "{name}");
    }
    named("Abdala").says(&["CAUTION: the product `ABDALA` is taken as type A"]);
    assert_holds(
        &project.read("results/repairs.csv"),
        &["unlisted product `ABDALA`"],
    );
}

#[test]
fn doses_that_are_misread_or_end_early_get_a_caution() {
    let project = world();
    national_doses(&project, as_reported);
    project
        .ok(&format!("{CLEAN} --set sources.own.cumulative=true"))
        .says(&[
            "CAUTION: the running total of doses falls",
            "cumulative = false",
        ]);
    let lose = |is_lost| without(&project, "doses.csv", is_lost, CLEAN).exits(0);
    lose(|line| ("2021-W18".."2022").contains(&line))
        .says(&["CAUTION: doses are known only to 2021-05-02"]);
    lose(|line| line.contains("Age60") && line > "2021-W16")
        .says(&["CAUTION: the band of age 60 has no doses after 2021-04-18"]);
}

#[test]
fn doses_of_unknown_age_are_shared_out() {
    let project = world();
    let last_day = |run: &str| {
        let printed = project.ok(run);
        let doses = project.rows("results/doses.csv");
        let row = find(&doses, &[("date", "2021-11-21"), ("age_group", "60-69")]);
        (row.number("b1"), printed)
    };
    national_doses(&project, as_reported);
    let (whole, _) = last_day(CLEAN);
    national_doses(&project, |row, doses| {
        let unknown = dose_line(
            row,
            "unknown",
            row.text("Vaccine"),
            doses.map(|it| it / 4.0),
        );
        as_reported(row, doses.map(|it| 0.75 * it)) + &unknown
    });
    let (shared, printed) = last_day(CLEAN);
    printed.says(&["doses (25%) have no age"]);
    assert!((shared / whole - 1.0).abs() < 0.01, "{shared} {whole}");
    assert_holds(
        &project.read("results/repairs.csv"),
        &["doses,ages_imputed"],
    );
}

#[test]
fn doses_without_products_take_those_of_another_source() {
    let project = world();
    let type_a = |run: &str| {
        project.ok(run);
        let doses = project.rows("results/doses.csv");
        find(&doses, &[("date", "2021-11-21"), ("age_group", "80+")]).number("a1")
    };
    national_doses(&project, as_reported);
    let own = type_a(CLEAN);
    project.edit("flow.toml", |text| {
        text.replace("product_column = 'product'", "sum_over = ['product']")
    });
    let pooled = type_a(CLEAN);
    assert_holds(&project.read("results/repairs.csv"), &["pooled countries"]);
    assert!(!project.ok(CLEAN).stderr.contains("name no product"));
    project
        .ok(&format!(
            "{CLEAN} --set dose_pool.donors=['Synthetic-Fictivia']"
        ))
        .says(&["100% of doses name no product", "`inputs.dose_products`"]);
    let told = type_a(&format!(
        "{CLEAN} --set countries.Synthetic-Examplia.inputs.dose_products=ecdc-doses"
    ));
    assert_holds(
        &project.read("results/repairs.csv"),
        &["inputs.dose_products"],
    );
    assert!((told / own - 1.0).abs() < 0.02, "{told} {own}");
    assert!((pooled / own - 1.0).abs() > 0.1, "{pooled} {own}");
}
