//! `clean/COUNTRY/surveys`: the national surveys that say something about infections.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::manifest::{SurveyRule, TypedSurvey};
use flow_fetchers::records::{self, Measured, Serosurvey};
use flow_fetchers::typed::AnySurveys;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::Timeline;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::waning::inputs::doses::vaccination_began;
use flow_models::waning::inputs::surveys::{self, Antibodies, Measure, Published};
use flow_models::waning::{DailyDoses, Survey};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::read::Rows;

#[derive(Serialize)]
pub struct CleanSurveys {
    pub typed: BTreeMap<String, TypedSurvey>,
    pub sources: Vec<Rows<AnySurveys>>,
    pub rules: BTreeMap<String, SurveyRule>,
    pub are_used: bool,
    pub leave_out: BTreeSet<String>,
    pub antibodies: Antibodies,
    /// The doses say when vaccination began, and run over the country's own days.
    pub doses: Port<DailyDoses>,
    pub population: Port<ByYear>,
}

outputs!(pub struct Cleaned => SurveyPorts {
    /// These surveys narrow the level. They come earliest first, and each has its own label.
    used: Vec<Survey>,
    /// The settings leave these out, so they are only shown against the model.
    left_out: Vec<Survey>,
});

impl Diagnose for CleanSurveys {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        let published = self.published(context, found)?;
        let is_known = |name: &String| published.iter().any(|survey| survey.label == *name);
        if let Some(name) = (self.leave_out.iter()).find(|name| !is_known(name)) {
            return Err(unknown_survey(name, "`surveys.leave_out`", &published));
        }
        let doses = context.get(&self.doses)?;
        let began = vaccination_began(&doses, &context.get(&self.population)?);
        let timeline = doses.timeline;
        let usable = found
            .audit(|audit| surveys::usable(&published, timeline, began, self.antibodies, audit));
        let (used, left_out): (Vec<_>, Vec<_>) = (usable.into_iter())
            .partition(|survey| self.are_used && !self.leave_out.contains(&survey.label));
        found.audit(|audit| surveys::note_recency(&used, timeline.last(), audit));
        Ok(Cleaned { used, left_out })
    }
}

impl CleanSurveys {
    fn published(
        &self,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Vec<Published>, Failure> {
        let typed = self
            .typed
            .iter()
            .filter_map(|(name, it)| of_manifest(name, it));
        let mut published = Vec::from_iter(typed);
        for rows in &self.sources {
            // Most countries have no survey in a file that gathers them, which is no fault.
            match rows.optional(context)? {
                None => {}
                Some(AnySurveys::Stated(stated)) => {
                    published.extend(stated.iter().map(|it| of_table(&rows.source, it)))
                }
                Some(AnySurveys::Antibodies(tracked)) => {
                    published.extend(tracked.iter().filter_map(|it| of_tracker(it, found)))
                }
            }
        }
        self.apply_rules(&mut published, found)?;
        tell_labels_apart(&mut published);
        Ok(published)
    }

    fn apply_rules(
        &self,
        published: &mut Vec<Published>,
        found: &mut Diagnostics,
    ) -> Result<(), Failure> {
        for (name, rule) in &self.rules {
            if published.iter().all(|survey| survey.label != *name) {
                return Err(unknown_survey(
                    name,
                    "the country's `survey_rules`",
                    published,
                ));
            }
            for survey in published.iter_mut().filter(|survey| survey.label == *name) {
                let kind = if rule.exclude {
                    Kind::EXCLUDED
                } else {
                    Kind::CORRECTED
                };
                found.push(
                    Diagnostic::info(kind, format!("{name}: {}", rule.reason))
                        .during(survey.period),
                );
                survey.ages = rule.ages.map_or(survey.ages, Into::into);
            }
            published.retain(|survey| !rule.exclude || survey.label != *name);
        }
        Ok(())
    }
}

fn unknown_survey(name: &str, setting: &str, published: &[Published]) -> Failure {
    let failure = Failure::unknown("survey", name, published.iter().map(|it| it.label.as_str()));
    let nearest = failure.hint.clone().unwrap_or_default();
    failure.with_hint(format!("check {setting}; {nearest}"))
}

fn measure(measured: Measured) -> Measure {
    match measured {
        Measured::EverInfected => Measure::EverInfected,
        Measured::InfectedInPeriod => Measure::InfectedInPeriod,
        Measured::Nucleocapsid => Measure::Nucleocapsid,
        Measured::Spike => Measure::Spike,
    }
}

fn of_manifest(name: &str, typed: &TypedSurvey) -> Option<Published> {
    let period = Timeline::new(typed.from.0, typed.to.unwrap_or(typed.from).0)?;
    let mut survey = Published::new(name, period, measure(typed.measure), typed.percent / 100.0);
    survey.ages = typed.ages.map_or(AgeBand::ALL, Into::into);
    survey.interval = typed.interval.map(|bounds| bounds.map(|it| it / 100.0));
    survey.sample_size = typed.sample_size;
    survey.study = typed.study.clone().unwrap_or(survey.study);
    Some(survey)
}

fn of_table(source: &str, row: &records::Survey) -> Published {
    let label = row.study.as_deref().unwrap_or(source);
    let mut survey = Published::new(label, row.period.into(), measure(row.measured), row.share);
    survey.ages = row.ages.into();
    survey.interval = row.interval;
    survey.sample_size = row.sample_size;
    survey.study = label.to_owned();
    survey
}

/// A collection of studies holds some of unknown precision, which would count as exact.
fn of_tracker(row: &Serosurvey, found: &mut Diagnostics) -> Option<Published> {
    let (label, period) = (
        row.study.trim(),
        row.national.then_some(Timeline::from(row.period))?,
    );
    let Some(interval) = row.interval else {
        let detail = format!("{label}: it has no interval");
        found.push(Diagnostic::info(Kind::EXCLUDED, detail).during(period));
        return None;
    };
    let mut survey = Published::new(label, period, Measure::Spike, row.prevalence);
    survey.ages = row.ages.into();
    survey.interval = Some(interval.into());
    // SeroTracker names a survey by its date, place and institution, and then its sample.
    survey.study = label.split('_').nth(2).unwrap_or(label).to_owned();
    Some(survey)
}

/// Adds the date and the ages to each label that several surveys share.
fn tell_labels_apart(published: &mut [Published]) {
    let labels = Vec::from_iter(published.iter().map(|survey| survey.label.clone()));
    for survey in published {
        if labels
            .iter()
            .filter(|label| **label == survey.label)
            .count()
            > 1
        {
            survey.label = format!("{} {} {}", survey.label, survey.period.last(), survey.ages);
        }
    }
}
