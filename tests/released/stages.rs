//! Uses `flow-stages` as a program written against the first release does.

use flow_stages::headline::{self, Headline};
use flow_stages::series::{self, Deconvolved, Request};
use flow_stages::session::Session;
use flow_stages::table::{Cell, Kind, Table};
use flow_stages::{CAUTION, Error, Result, config, plan};
use flow_workflow::{RunRecord, Store};

const _: fn(&Request) -> Result<Deconvolved> = series::deconvolve;
const _: fn(&RunRecord, &Store) -> Result<Vec<Headline>> = headline::of_run;
const _: fn(std::path::PathBuf, &config::Setup) -> Session = Session::new;
const _: fn(&Session, &config::Config, Option<&str>) -> Result<plan::Plan> = Session::plan;

#[test]
fn a_table_is_written_as_csv() {
    let mut table = Table::new(&[("country", Kind::Text), ("deaths", Kind::Number)]);
    table.push(&[Cell::Text("Examplia, North"), Cell::Number(2.5)]);
    assert_eq!(table.to_csv(), b"country,deaths\n\"Examplia, North\",2.5\n");
}

#[test]
fn an_error_keeps_its_message_and_hint() {
    let error = Error::usage("no such country").hint("check the spelling");
    assert_eq!(error.message, "no such country");
    assert_eq!(error.hint.as_deref(), Some("check the spelling"));
    assert!(error.usage);
    assert_eq!(CAUTION, "CAUTION: ");
}

/// Each inner module names the released items of one public module.
/// Structs and enums may gain fields and variants, but must keep these.
#[allow(unused_imports, unreachable_patterns)]
mod paths {
    mod root {
        use flow_stages::{CAUTION, Error, Result};

        const _: fn() = || {
            let _ = |Error {
                         message: _,
                         hint: _,
                         usage: _,
                         ..
                     }: Error| {};
            let _: fn(String) -> _ = Error::new;
            let _: fn(String) -> _ = Error::usage;
            let _: fn(_, String) -> _ = Error::hint;
            let _ = Error::of_usage;
            let _ = Error::io;
        };
    }

    mod chart {
        use flow_stages::chart::{
            Axis, Colour, Dot, Figure, Key, Layout, Plot, Row, Series, Stroke, day_number,
            interval, number,
        };

        const _: fn() = || {
            let _ = Axis::linear;
            let _ = Axis::fitted;
            let _ = Axis::log;
            let _ = Axis::dates;
            let _ = Axis::including;
            let _ = Axis::following_lines;
            let _ = |Dot {
                         name: _,
                         named: _,
                         colour: _,
                         x: _,
                         y: _,
                         ..
                     }: Dot| {};
            let _ = |Figure {
                         id: _,
                         title: _,
                         caption: _,
                         layout: _,
                         ..
                     }: Figure| {};
            let _ = |layout| Figure::new("id", "title", layout, []);
            let _: fn(_, String) -> _ = Figure::caption;
            let _ = |figure: Figure| figure.keys([]);
            let _ = Figure::is_empty;
            let _ = Figure::render;
            let _ = Figure::STYLE;
            let _ = Key::area;
            let _ = Key::new;
            let _ = |value: Layout| match value {
                Layout::Small | Layout::Large => (),
                _ => unreachable!(),
            };
            let _ = |axis| Plot::rows("title", axis, []);
            let _ = |plot: Plot| plot.with([]);
            let _ = |plot: Plot| plot.dots([]);
            let _ = |plot: Plot| plot.shade([]);
            let _ = Plot::new;
            let _ = Plot::over_time;
            let _ = |Row {
                         name: _,
                         bars: _,
                         estimates: _,
                         ..
                     }: Row| {};
            let _ = Row::estimates("name", []);
            let _ = |colour| Series::band("name", colour, []);
            let _ = |colour| Series::line("name", colour, []);
            let _ = Series::stroke;
            let _ = |value: Stroke| match value {
                Stroke::Solid | Stroke::Dashed | Stroke::Dots => (),
                _ => unreachable!(),
            };
        };
    }

    mod cluster {
        use flow_stages::cluster::{Executor, WORKER, work};

        const _: fn() = || {
            let _ = |value: Executor| match value {
                Executor::Local | Executor::Slurm => (),
                _ => unreachable!(),
            };
        };
    }

    mod config {
        use flow_stages::config::{
            Analysis, COMPANIONS, Config, DEMO, FILE, Layer, Layers, NONE, Parameters, Rates,
            RatesFrom, Request, Setup, Snapshots, timeline,
        };

        const _: fn() = || {
            let _ = |Analysis {
                         manifest: _,
                         parameters: _,
                         countries: _,
                         ..
                     }: Analysis| {};
            let _ = Analysis::of_run;
            let _ = |Config {
                         analysis: _,
                         timeline: _,
                         scenarios: _,
                         setup: _,
                         setup_layers: _,
                         project: _,
                         findings: _,
                         flags: _,
                         has_file: _,
                         frozen: _,
                         list: _,
                         ignored: _,
                         departures: _,
                         ..
                     }: Config| {};
            let _ = Config::of;
            let _ = Config::country;
            let _ = Config::settings;
            let _ = |Layer { table: _, .. }: Layer| {};
            let _ = Layer::parse;
            let _ = Layer::read;
            let _ = Layer::assignment;
            let _ = Layer::of_table;
            let _ = Layer::within;
            let _ = Layer::split_off;
            let _ = |Layers(_): Layers| {};
            let _ = Layers::resolve::<u8>;
            let _ = Layers::blame;
            let _ = |Parameters {
                         start: _,
                         seed: _,
                         deaths: _,
                         doses: _,
                         variants: _,
                         rates: _,
                         delay: _,
                         deconvolve: _,
                         immunity: _,
                         burden: _,
                         companions: _,
                         severity: _,
                         strategies: _,
                         icu: _,
                         wave: _,
                         scenarios: _,
                         ..
                     }: Parameters| {};
            let _ = |Rates {
                         from: _,
                         ifr: _,
                         ihr: _,
                         ..
                     }: Rates| {};
            let _ = |value: RatesFrom| match value {
                RatesFrom::Tables | RatesFrom::Severity => (),
                _ => unreachable!(),
            };
            let _ = |Request {
                         snapshots: _,
                         snapshot: _,
                         countries: _,
                         as_of: _,
                         seed: _,
                         sets: _,
                         ..
                     }: Request| {};
            let _ = Request::new;
            let _ = Request::setup;
            let _ = Request::load;
            let _ = Request::load_list;
            let _ = |Setup {
                         snapshot: _,
                         stages: _,
                         out: _,
                         cache: _,
                         download: _,
                         slurm: _,
                         ..
                     }: Setup| {};
            let _ = |Snapshots {
                         project: _,
                         built_in: _,
                         ..
                     }: Snapshots| {};
            let _ = Snapshots::folder;
            let _ = Snapshots::names;
            let _ = Snapshots::describe;
        };
    }

    mod demo {
        use flow_stages::demo::{
            DeathSource, Fault, Files, INED_SHEET, PREFIX, Recipe, Reporting, files, source_of,
            stage,
        };

        const _: fn() = || {
            let _ = |value: DeathSource| match value {
                DeathSource::Coverage { by_sex: _, .. } | DeathSource::Ined => (),
                _ => unreachable!(),
            };
            let _ = |value: Fault| match value {
                Fault::LateStart
                | Fault::ShortGap
                | Fault::LongGap
                | Fault::FallingTotal
                | Fault::MissingBand
                | Fault::EarlyEnd
                | Fault::UnknownProduct
                | Fault::DosesWithoutAges
                | Fault::NoCareHomeRow => (),
                _ => unreachable!(),
            };
            let _ = |value: Files| match value {
                Files::Generated | Files::Beside => (),
                _ => unreachable!(),
            };
            let _ = |Recipe {
                         seed: _,
                         countries: _,
                         timeline: _,
                         ..
                     }: Recipe| {};
            let _ = Recipe::write_to;
            let _ = Recipe::manifest;
            let _ = |Reporting {
                         deaths: _,
                         faults: _,
                         ..
                     }: Reporting| {};
            let _ = Reporting::has;
        };
    }

    mod diff {
        use flow_stages::diff::{Change, Diff, Move, read_record};

        const _: fn() = || {
            let _ = |Change {
                         kind: _,
                         name: _,
                         old: _,
                         new: _,
                         ..
                     }: Change| {};
            let _ = |Diff {
                         old: _,
                         new: _,
                         changes: _,
                         code: _,
                         own: _,
                         moves: _,
                         only_in_old: _,
                         only_in_new: _,
                         nodes: _,
                         notes: _,
                         ..
                     }: Diff| {};
            let _ = async |mut diff: Diff, session, store, runs| {
                diff.attribute(session, store, runs, |_, _| {}).await
            };
            let _ = Diff::between;
            let _ = |Move {
                         country: _,
                         measure: _,
                         old: _,
                         new: _,
                         change: _,
                         against_interval: _,
                         causes: _,
                         ..
                     }: Move| {};
        };
    }

    mod headline {
        use flow_stages::headline::{Headline, of_run};

        const _: fn() = || {
            let _ = |Headline {
                         country: _,
                         coverage: _,
                         hospitalisations_per_100k: _,
                         deaths_per_100k: _,
                         ..
                     }: Headline| {};
        };
    }

    mod history {
        use flow_stages::history::{AsOf, CAVEAT, Course, Params, Revisions, stage};

        const _: fn() = || {
            let _ = |AsOf {
                         date: _,
                         burden: _,
                         then: _,
                         later: _,
                         ..
                     }: AsOf| {};
            let _ = |Course {
                         country: _,
                         dates: _,
                         ..
                     }: Course| {};
            let _ = |Params {
                         countries: _,
                         dates: _,
                         synthetic: _,
                         ..
                     }: Params| {};
            let _ = |Revisions {
                         country: _,
                         measure: _,
                         dates: _,
                         median_revision: _,
                         inside: _,
                         ..
                     }: Revisions| {};
        };
    }

    mod own {
        use flow_stages::own::{BuiltIn, FanOut, Findings, OwnStage, Stages};

        const _: fn() = || {
            let _ = |value: BuiltIn| match value {
                BuiltIn::Deconvolve | BuiltIn::Variants => (),
                _ => unreachable!(),
            };
            let _ = |value: FanOut| match value {
                FanOut::Countries | FanOut::List(_) => (),
                _ => unreachable!(),
            };
            let _ = |OwnStage {
                         command: _,
                         inputs: _,
                         tables: _,
                         needs: _,
                         outputs: _,
                         params: _,
                         for_each: _,
                         timeout: _,
                         retries: _,
                         replaces: _,
                         ..
                     }: OwnStage| {};
            let _ = OwnStage::uses_analysis;
        };
    }

    mod plan {
        use flow_stages::plan::{Plan, TABLES, build, history};

        const _: fn() = || {
            let _ = |Plan {
                         graph: _,
                         targets: _,
                         until: _,
                         findings: _,
                         dates: _,
                         ..
                     }: Plan| {};
        };
    }

    mod series {
        use flow_stages::series::{Deconvolved, Request, deconvolve};

        const _: fn() = || {
            let _ = |Deconvolved {
                         table: _, notes: _, ..
                     }: Deconvolved| {};
            let _ = |Request {
                         counts: _,
                         delay: _,
                         dof: _,
                         lambda: _,
                         seed: _,
                         settings: _,
                         ..
                     }: Request| {};
        };
    }

    mod session {
        use flow_stages::session::{Session, own_stages, stand_ins};

        const _: fn() = || {
            let _ = |Session {
                         project: _,
                         cache: _,
                         out: _,
                         mirror: _,
                         offline: _,
                         limits: _,
                         jobs: _,
                         executor: _,
                         keep_going: _,
                         forced: _,
                         cancel: _,
                         ..
                     }: Session| {};
            let _ = async |session: Session, config, plan, store| {
                session.run(config, plan, store, |_| {}).await
            };
            let _ = Session::new;
            let _ = Session::aside;
            let _ = Session::fetcher;
            let _ = Session::plan;
            let _ = Session::plan_history;
            let _ = Session::forecast;
        };
    }

    mod snapshots {
        use flow_stages::snapshots::{Condition, Policy, Recorded, Report, Verdict};

        const _: fn() = || {
            let _ = |value: Condition| match value {
                Condition::Changed
                | Condition::Unchanged
                | Condition::Stale {
                    since: _,
                    days: _,
                    cause: _,
                    ..
                } => (),
                _ => unreachable!(),
            };
            let _ = |Policy {
                         strict: _,
                         accept: _,
                         ..
                     }: Policy| {};
            let _ = |Recorded {
                         version: _,
                         started: _,
                         tables: _,
                         results: _,
                         until: _,
                         ..
                     }: Recorded| {};
            let _ = Recorded::beside;
            let _ = Recorded::of_config;
            let _ = |Report {
                         source: _,
                         condition: _,
                         ..
                     }: Report| {};
            let _ = |Verdict {
                         recorded_version: _,
                         version: _,
                         same: _,
                         different: _,
                         ..
                     }: Verdict| {};
            let _ = Verdict::of;
        };
    }

    mod snapshots_refresh {
        use flow_stages::snapshots::refresh::{LIVE, Refreshed, refresh};

        const _: fn() = || {
            let _ = |Refreshed {
                         sources: _,
                         snapshot: _,
                         is_new: _,
                         to_run: _,
                         before: _,
                         ..
                     }: Refreshed| {};
            let _ = Refreshed::record;
        };
    }

    mod snapshots_transfer {
        use flow_stages::snapshots::transfer::{check_export, export, import, verify};
    }

    mod table {
        use flow_stages::table::{
            ALL_AGES, Cell, Kind, Table, significant, spreadsheet_text, with_intervals,
        };

        const _: fn() = || {
            let _ = |value: Cell| match value {
                Cell::Text(_) | Cell::Date(_) | Cell::Number(_) => (),
                _ => unreachable!(),
            };
            let _ = |value: Kind| match value {
                Kind::Text | Kind::Date | Kind::Number => (),
                _ => unreachable!(),
            };
            let _ = Table::to_csv;
            let _ = Table::new;
            let _ = Table::push;
            let _ = Table::push_estimate;
            let _ = Table::to_json;
            let _ = Table::add_constant;
            let _ = Table::to_parquet;
        };
    }
}
