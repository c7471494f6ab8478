//! Gathers the dates' analyses country by country, and gives the history's files.

use std::collections::BTreeMap;

use flow_models::burden::Burden;
use flow_models::calendar::Date;
use flow_workflow::step::Outputs;
use flow_workflow::{Context, Failure, NodeId, Notice};

use super::infections::Infections;
use super::page::{self, Warned};
use super::revisions::{AsOf, Course, Revisions};
use super::tables;
use crate::analysis::common::standing::Standing;
use crate::analysis::common::tables::{Published, TablePorts};

/// One country's results as of one date.
pub struct Analysed {
    pub date: Date,
    pub burden: Burden,
    pub infections: Infections,
    pub standing: Option<Standing>,
    /// The stages' warnings, by what they are about.
    pub warnings: BTreeMap<String, Vec<Notice>>,
}

#[derive(Default)]
pub struct Comparison {
    courses: Vec<Course>,
    warnings: Vec<Warned>,
}

pub struct Compared {
    published: Published,
    revisions: Vec<Revisions>,
}

impl Comparison {
    /// Adds a country's analyses, which come earliest first.
    pub fn add(&mut self, country: &str, analyses: &[Analysed]) -> Result<(), Failure> {
        let last = analyses
            .last()
            .ok_or_else(|| Failure::new("a history needs a date"))?;
        self.courses.push(Course {
            country: country.to_owned(),
            dates: analyses
                .iter()
                .map(|analysed| analysed.beside(last))
                .collect::<Option<_>>()
                .ok_or_else(|| Failure::new("an analysis has no days"))?,
        });
        for analysed in analyses {
            for (topic, notices) in &analysed.warnings {
                self.warnings.extend(notices.iter().map(|notice| Warned {
                    country: country.to_owned(),
                    date: analysed.date,
                    topic: topic.clone(),
                    notice: notice.clone(),
                }));
            }
        }
        Ok(())
    }

    /// `missing` names the countries that failed.
    pub fn finish(self, missing: Vec<String>, synthetic: bool) -> Result<Compared, Failure> {
        let revisions = Revisions::of(&self.courses);
        let mut page = page::begin(&missing, &self.warnings, synthetic);
        page::add_last_dates(&mut page, &self.courses);
        page::add_burdens(&mut page, &self.courses);
        page::add_revisions(&mut page, &self.courses, &revisions);
        page::add_warnings(&mut page, &self.warnings);
        let mut published = Published::new(missing, synthetic)
            .with("history", tables::burdens(&self.courses))?
            .with("revisions", tables::revisions(&self.courses))?;
        published.files.publish_page("history.html", page)?;
        Ok(Compared {
            published,
            revisions,
        })
    }
}

impl Analysed {
    /// This analysis's last day, beside what a `later` analysis says of the same day.
    fn beside(&self, later: &Self) -> Option<AsOf> {
        let days = self.infections.days();
        let then = self.infections.after(days)?;
        Some(AsOf {
            date: self.date,
            burden: self.burden.all_ages,
            then,
            later: later.infections.after(days).unwrap_or(then),
            was_revised: later.infections.days() > days,
            standing: self.standing.clone(),
        })
    }
}

impl Outputs for Compared {
    type Ports = TablePorts;

    fn ports(node: &NodeId) -> TablePorts {
        Published::ports(node)
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        self.published.write(context)?;
        // The command prints these.
        context.write("revisions", &self.revisions)
    }
}
