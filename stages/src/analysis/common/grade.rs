//! A country's grade: how far the doubts about its data and their fit bear on its numbers.
//!
//! It follows from the diagnostics of the country's own nodes. A method grades a country by giving
//! its node `burden/COUNTRY` a [`Grading`] and an output `grade`.

use std::collections::BTreeMap;
use std::fmt;

use flow_models::diagnostic::Diagnostic;
use flow_report::table::Cell::Text;
use flow_report::table::Table;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, Notice, Severity};
use serde::{Deserialize, Serialize};

use super::diagnostics::{Topics, shown};
use super::tables::{COUNTRY, Column, CountryTable, text};

/// How far a country's numbers can be relied on, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Letter {
    /// No check found anything.
    A,
    /// Something that can move the result was assumed or is missing.
    B,
    /// The result itself is in doubt.
    C,
}

impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

/// A diagnostic as a grade shows it. Stored runs and `--json` hold this form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about, such as `deaths` or `fit 0-39/community`.
    pub about: String,
    pub severity: Severity,
    pub text: String,
}

impl Finding {
    pub fn new(about: &str, notice: Notice) -> Self {
        Self {
            about: about.to_owned(),
            severity: notice.severity,
            text: notice.text,
        }
    }

    /// The best grade that a country with this finding can have.
    pub fn letter(&self) -> Letter {
        match self.severity {
            Severity::Warning => Letter::B,
            _ => Letter::C,
        }
    }
}

/// A country's grade with its reasons.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grade {
    pub letter: Letter,
    /// The gravest findings come first.
    pub findings: Vec<Finding>,
}

impl Grade {
    /// What the letters mean, in one line.
    pub const KEY: &str = "Grade A: no check found anything. B: something assumed or missing can move the result. C: the result itself is in doubt.";

    /// The gravest finding sets the letter, since no number of sound inputs makes up for a bad one.
    pub fn of(findings: impl IntoIterator<Item = Finding>) -> Self {
        let mut findings = Vec::from_iter(findings);
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
        Self {
            letter: findings.first().map_or(Letter::A, Finding::letter),
            findings,
        }
    }

    /// The first word of what each finding is about, named once, with the gravest first.
    pub fn subjects(&self) -> Vec<&str> {
        let mut subjects = Vec::new();
        for finding in &self.findings {
            let subject = finding.about.split(' ').next().unwrap_or_default();
            if !subjects.contains(&subject) {
                subjects.push(subject);
            }
        }
        subjects
    }
}

/// Writes the letter and what the findings are about, such as `C (infections, deaths)`.
impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.findings.is_empty() {
            true => write!(f, "{}", self.letter),
            false => write!(f, "{} ({})", self.letter, self.subjects().join(", ")),
        }
    }
}

/// The warnings from which one country is graded, by what they are about.
#[derive(Clone, Default, Serialize)]
pub struct Grading(BTreeMap<String, Port<Vec<Diagnostic>>>);

impl Grading {
    pub fn with(mut self, topics: Topics) -> Self {
        let warnings = topics.into_iter().map(|(topic, it)| (topic, it.warnings));
        self.0.extend(warnings);
        self
    }

    pub fn grade(&self, context: &Context) -> Result<Grade, Failure> {
        let mut findings = Vec::new();
        for (about, port) in &self.0 {
            let warnings = context.get(port)?;
            findings.extend(warnings.iter().map(|it| Finding::new(about, shown(it))));
        }
        Ok(Grade::of(findings))
    }
}

/// `grades.csv` has a row for each finding, and one without a finding for a country of grade A.
#[derive(Clone, Serialize)]
pub struct Grades(pub Port<Grade>);

impl CountryTable for Grades {
    const NAME: &str = "grades";

    fn columns() -> Vec<Column> {
        let others = ["grade", "about", "severity", "finding"].map(text);
        [&[COUNTRY], &others[..]].concat()
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let grade = context.get(&self.0)?;
        let letter = grade.letter.to_string();
        if grade.findings.is_empty() {
            table.push(&[country, &letter, "", "", ""].map(Text));
        }
        for finding in &grade.findings {
            let severity = match finding.letter() {
                Letter::C => "caution",
                _ => "warning",
            };
            table.push(&[country, &letter, &finding.about, severity, &finding.text].map(Text));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gravest_finding_sets_the_letter_and_is_named_first() {
        let warning = |about| Finding::new(about, Notice::warning("a gap"));
        assert_eq!(Grade::of([]).to_string(), "A");
        let mut findings = Vec::from(["deaths", "fit 0-39", "fit 80+"].map(warning));
        assert_eq!(Grade::of(findings.clone()).to_string(), "B (deaths, fit)");
        findings.push(Finding::new("doses", Notice::caution("none")));
        assert_eq!(Grade::of(findings).to_string(), "C (doses, deaths, fit)");
    }
}
