//! A round's submission to a forecast hub.

use std::path::PathBuf;

use flow_fetchers::countries::Identity;
use flow_fetchers::reader::Layout;
use flow_models::calendar::{Date, add_days, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::{FURTHEST_WEEK, Forecast, LEVELS};
use flow_report::table::{Cell, Table};
use jiff::civil::Weekday;

use super::request::{Hub, Request, Submission};
use crate::analysis::common::tables::{date, number, text};
use crate::error::{Error, Result};
use crate::project::files;

const WEEKS_OF_A_ROUND: usize = 4;

/// What the hubs do differently.
struct Form {
    name: &'static str,
    date_column: &'static str,
    week_end: Weekday,
    /// The days from the end of a round's first week to the round's date.
    days_to_round: i32,
    first_horizon: f64,
    usual_target: &'static str,
    /// The hub's code for a place, if one can be told from its name.
    code: fn(&str) -> Option<String>,
    codes: &'static str,
}

const US: Form = Form {
    name: "the US hubs",
    date_column: "reference_date",
    week_end: Weekday::Saturday,
    days_to_round: 0,
    first_horizon: 0.0,
    usual_target: "wk inc covid hosp",
    code: |name| match name.parse::<u8>() {
        Ok(code @ ..100) => Some(format!("{code:02}")),
        _ => iso_code(name).filter(|code| code == "US"),
    },
    codes: "two-digit FIPS codes",
};

const RESPICAST: Form = Form {
    name: "RespiCast",
    date_column: "origin_date",
    week_end: Weekday::Sunday,
    days_to_round: 3,
    first_horizon: 1.0,
    usual_target: "hospital admissions",
    code: iso_code,
    codes: "ISO codes",
};

fn iso_code(name: &str) -> Option<String> {
    match Identity::of(name) {
        Identity::Iso(code) => Some(code.alpha2().to_owned()),
        Identity::Other(_) => None,
    }
}

impl Hub {
    fn form(self) -> Form {
        match self {
            Self::Us => US,
            Self::Respicast => RESPICAST,
        }
    }

    pub(super) fn week_end(self) -> Weekday {
        self.form().week_end
    }
}

impl Submission {
    /// The name becomes part of a path, and the hubs split it at its hyphen.
    pub(super) fn check(&self) -> Result<()> {
        let is_word = |word: &str| {
            !word.is_empty() && (word.chars()).all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        match self.model.split_once('-') {
            Some((team, model)) if is_word(team) && is_word(model) => Ok(()),
            _ => Err(
                Error::usage(format!("--model {}: this is not TEAM-MODEL", self.model))
                    .hint("join two names of letters, digits and `_` with one hyphen"),
            ),
        }
    }

    /// Writes the round of one forecast, and returns its file.
    pub(super) fn write(
        &self,
        request: &Request,
        layout: &Layout,
        forecast: &Forecast,
        found: &mut Vec<Diagnostic>,
    ) -> Result<PathBuf> {
        let form = self.form(request, forecast)?;
        let (round, skipped_weeks) = self.round(&form, forecast)?;
        let target = self.target(layout, &form, found);
        let mut table = Table::new(&[
            date(form.date_column),
            text("target"),
            number("horizon"),
            date("target_end_date"),
            text("location"),
            text("output_type"),
            number("output_type_id"),
            number("value"),
        ]);
        let (name, codes, model) = (form.name, form.codes, &self.model);
        for outlook in &forecast.places {
            let code = (form.code)(&outlook.name).unwrap_or_else(|| {
                let text = format!("the location will be refused by {name}; give {codes}");
                found.push(Diagnostic::doubt(text).at(&outlook.name));
                outlook.name.clone()
            });
            let weeks = outlook.ahead[skipped_weeks..][..WEEKS_OF_A_ROUND].iter();
            for (index, week) in (0..).zip(weeks) {
                for (level, value) in LEVELS.into_iter().zip(week.quantiles().0) {
                    table.push(&[
                        Cell::Date(round),
                        Cell::Text(&target),
                        Cell::Number(form.first_horizon + f64::from(index)),
                        Cell::Date(week.date),
                        Cell::Text(&code),
                        Cell::Text("quantile"),
                        Cell::Number(level),
                        Cell::Number(value),
                    ]);
                }
            }
        }

        let path = (self.folder).join(format!("model-output/{model}/{round}-{model}.csv"));
        let whole_path = std::path::absolute(&path).map_err(|error| Error::io(&path, error))?;
        files::replace(&whole_path, &table.to_csv())?;
        Ok(path)
    }

    /// The form of the hub that is named, or else of the one whose weeks end as the counts' do.
    fn form(&self, request: &Request, forecast: &Forecast) -> Result<Form> {
        let mut ends = forecast.places.iter().map(|it| it.ahead[0].date.weekday());
        let hub = self.hub.unwrap_or(match forecast.newest_week.weekday() {
            Weekday::Saturday => Hub::Us,
            _ => Hub::Respicast,
        });
        match ends.find(|&weekday| weekday != hub.week_end()) {
            None => Ok(hub.form()),
            Some(weekday) => Err(request.error(
                format!(
                    "its weeks end on {weekday:?}, but those of the US hubs end on Saturday and \
                     RespiCast's on Sunday"
                ),
                "check --hub, which daily counts need, and whether the dates start or end their weeks (--set period=week-starting)",
            )),
        }
    }

    /// The round's date, and the number of unreported weeks that lie before its first.
    fn round(&self, form: &Form, forecast: &Forecast) -> Result<(Date, usize)> {
        let next = add_days(forecast.newest_week, 7 + form.days_to_round);
        let round = self.round.unwrap_or(next);
        let (days, latest) = (
            days_between(next, round),
            7 * (FURTHEST_WEEK - WEEKS_OF_A_ROUND) as i32,
        );
        if days % 7 != 0 || !(0..=latest).contains(&days) {
            let (newest, weekday, last) =
                (forecast.newest_week, next.weekday(), add_days(next, latest));
            return Err(Error::usage(format!(
                "--round {round}: counts up to {newest} cannot serve that round"
            ))
            .hint(format!(
                "give a {weekday:?} from {next} to {last}, or choose a release with --as-of"
            )));
        }
        Ok((round, days as usize / 7))
    }

    fn target(&self, layout: &Layout, form: &Form, found: &mut Vec<Diagnostic>) -> String {
        let kept = || layout.keep.get("target")?.first().cloned();
        self.target.clone().or_else(kept).unwrap_or_else(|| {
            let usual = form.usual_target;
            let text = format!("the target is taken to be `{usual}`; --target names another");
            found.push(Diagnostic::warning(Kind::Assumed, text));
            usual.to_owned()
        })
    }
}
