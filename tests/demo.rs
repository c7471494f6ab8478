//! The demo, whose true answers are known, and the commands that need no data.

use crate::support::{COUNTRIES, Project, find, rows};

#[test]
fn the_true_numbers_infected_and_the_true_burden_are_recovered() {
    let project = Project::empty();
    project
        .ok("run --until burden")
        .prints(&["SYNTHETIC", "flow run --snapshot 2021-11-21"]);
    project.ok("demo world");
    let (truth, burden) = (
        project.rows("world/truth.csv"),
        project.rows("results/burden.csv"),
    );
    for country in COUNTRIES {
        for (measure, within) in [
            ("recovered", 0.15),
            ("susceptible", 0.1),
            ("hospitalisations", 0.1),
            ("deaths", 0.1),
        ] {
            // This country's doses borrow their ages, so only its interval can hold the burden.
            let is_rough =
                country == COUNTRIES[3] && ["hospitalisations", "deaths"].contains(&measure);
            let keys = |country| {
                [
                    ("country", country),
                    ("age_group", "all"),
                    ("measure", measure),
                ]
            };
            let truth =
                find(&truth, &keys(country.trim_start_matches("Synthetic-"))).number("value");
            let found = find(&burden, &keys(country));
            assert!(
                is_rough || (found.number("median") / truth - 1.0).abs() < within,
                "{truth} {found:?}"
            );
            assert!(
                (found.number("lower")..=found.number("upper")).contains(&truth),
                "{truth} {found:?}"
            );
        }
    }
    assert!(
        project
            .read("results/burden.csv")
            .starts_with("country,age_group,measure,median,lower,upper\n")
    );
    let files = project.outputs("results");
    for table in files.keys().filter_map(|name| name.strip_suffix(".csv")) {
        assert!(files.contains_key(&format!("{table}.parquet")));
        assert!(
            project
                .read(&format!("results/{table}.csv"))
                .lines()
                .skip(1)
                .all(|line| line.starts_with("Synthetic-")),
            "{table}"
        );
    }
    assert!(files.contains_key("SYNTHETIC.txt") && project.record()["synthetic"] == true);
}

#[test]
fn the_graph_is_drawn_in_both_languages() {
    let project = Project::empty();
    project.ok("graph").prints(&[
        "digraph",
        "deconvolve/Synthetic-Examplia/80+/care-home",
        "summarise",
    ]);
    let stages = project
        .ok("graph --format mermaid --stages --until variants")
        .prints(&["flowchart", "variants"]);
    assert!(!stages.stdout.contains("deconvolve"));
}

/// One wave that peaks on day 40, delayed by exactly 5 days.
fn wave(project: &Project) {
    let day = |day: i32| {
        let date = jiff::civil::date(2021, 1, 1) + jiff::Span::new().days(day);
        format!(
            "{date},{}\n",
            (1000.0 * (-(f64::from(day - 45) / 15.0).powi(2)).exp()).round()
        )
    };
    project.write(
        "counts.csv",
        format!("date,count\n{}", (0..100).map(day).collect::<String>()),
    );
    project.write(
        "delay.csv",
        "lag,probability\n0,0\n1,0\n2,0\n3,0\n4,0\n5,1\n",
    );
}

#[test]
fn deconvolve_moves_a_wave_back_by_its_delay() {
    let project = Project::empty();
    wave(&project);
    for (flags, has_interval) in [("", true), ("--dof 12 --lambda 1e-6", false)] {
        let printed = project
            .ok(&format!("deconvolve counts.csv --delay delay.csv {flags}"))
            .stdout;
        assert!(printed.starts_with("date,count,incidence,lower,upper\n"));
        let rows = rows(&printed);
        let peak = rows
            .iter()
            .max_by(|a, b| a.number("incidence").total_cmp(&b.number("incidence")))
            .unwrap();
        assert_eq!(
            (
                rows.len(),
                peak.text("date"),
                !peak.text("lower").is_empty()
            ),
            (100, "2021-02-10", has_interval)
        );
    }
    project
        .flow("deconvolve counts.csv --dof 1")
        .exits(2)
        .says(&["--dof", "from 3"]);
}

#[test]
fn deconvolve_gives_a_spreadsheet_s_file_the_same_result() {
    let project = Project::empty();
    wave(&project);
    let german = |line: &str| {
        format!(
            "{}.{}.{};{}\r\n",
            &line[8..10],
            &line[5..7],
            &line[..4],
            &line[11..]
        )
    };
    let clean = project.read("counts.csv");
    let text = format!(
        "\u{feff}Deaths\r\nDate;Count\r\n{}",
        clean.lines().skip(1).map(german).collect::<String>()
    );
    project.write(
        "saved.csv",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_eq!(
        project.ok("deconvolve saved.csv").stdout,
        project.ok("deconvolve counts.csv").stdout
    );

    project.write("unclear.csv", "date,count\n03/04/2021,<5\n");
    project
        .flow("deconvolve unclear.csv")
        .exits(1)
        .says(&["unclear.csv", "date_order"]);
    project
        .flow("deconvolve unclear.csv --set date_order=day-first")
        .exits(1)
        .says(&["<5", "suppressed"]);
}
