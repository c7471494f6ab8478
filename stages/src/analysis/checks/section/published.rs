//! This run's burden beside the paper's.

use flow_models::interval::Interval;
use flow_report::chart::{Figure, Key, Layout, Row, Stroke, colour, interval};
use flow_report::page::Block;

use super::results::{CHAPTER, Results};
use crate::analysis::burden::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::Report;

/// A country for which both burdens were published.
struct Compared<'a> {
    name: &'a str,
    hospitalisations: Pair,
    deaths: Pair,
}

#[derive(Clone, Copy)]
struct Pair {
    ours: Interval,
    theirs: Interval,
}

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    let mut compared = Vec::from_iter(countries.iter().filter_map(Compared::of));
    if compared.is_empty() {
        return;
    }
    compared.sort_by(|a, b| {
        (b.hospitalisations.ours.median).total_cmp(&a.hospitalisations.ours.median)
    });
    let [hospitalisations, deaths] = OUTCOMES;
    let panels = [
        hospitalisations.panel(compared.iter().map(|it| it.hospitalisations.row(it.name))),
        deaths.panel(compared.iter().map(|it| it.deaths.row(it.name))),
    ];
    let figure = Figure::new(
        "published",
        "This run beside the published estimates",
        Layout::Large,
        panels,
    )
    .keys([
        Key::new("This run", colour::BLUE, Stroke::Dots),
        Key::new("Published, as rounded there", colour::ORANGE, Stroke::Dots),
    ])
    .caption("Medians with 95% intervals. The inputs need not be the authors' own.");
    report.add_figure(CHAPTER, figure);

    let header = [
        "Country",
        "Hospitalisations",
        "Published",
        "Difference",
        "Deaths",
        "Published",
        "Difference",
    ];
    let rows = (compared.iter()).map(|it| {
        labelled(
            it.name,
            [it.hospitalisations.cells(), it.deaths.cells()].concat(),
        )
    });
    report.add(
        CHAPTER,
        Block::table("Per 100,000 people", &header, 1, rows).folded("As a table"),
    );
}

impl<'a> Compared<'a> {
    fn of(results: &Results<'a>) -> Option<Self> {
        let [hospitalisations, deaths] = OUTCOMES.map(|outcome| Pair::of(results, outcome));
        Some(Self {
            name: results.name,
            hospitalisations: hospitalisations?,
            deaths: deaths?,
        })
    }
}

impl Pair {
    fn of(results: &Results<'_>, outcome: Outcome) -> Option<Self> {
        let &[median, lower, upper] = results.published.get(outcome.per_100k.name())?;
        Some(Self {
            ours: results.burden[outcome.per_100k],
            theirs: Interval {
                median,
                lower,
                upper,
            },
        })
    }

    fn row(self, name: &str) -> Row {
        Row::estimates(
            name,
            [
                ("this run", colour::BLUE, self.ours),
                ("published", colour::ORANGE, self.theirs),
            ],
        )
    }

    fn cells(self) -> [String; 3] {
        let difference = 100.0 * (self.ours.median / self.theirs.median - 1.0);
        [
            interval(self.ours),
            interval(self.theirs),
            format!("{difference:+.0}%"),
        ]
    }
}
