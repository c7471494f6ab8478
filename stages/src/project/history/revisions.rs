//! How far each date's estimate of the infections was later revised.

use flow_models::burden::Measures;
use flow_models::calendar::Date;
use flow_models::interval::{Interval, quantile};
use serde::{Deserialize, Serialize};

use crate::analysis::common::standing::Standing;

/// Said beside every history, since its revisions are smaller than real ones would have been.
pub const CAVEAT: &str = "Each date cuts one vintage of the data. Deaths and doses that were reported late or corrected afterwards are already in it, so an analysis made on that day would have been revised by more.";

/// The estimates whose revisions are followed, both at all ages.
pub(super) const MEASURES: [&str; 2] = ["cumulative_infections", "daily_infections"];

/// One country's analyses, earliest first.
pub struct Course {
    pub country: String,
    pub dates: Vec<AsOf>,
}

/// The analysis as of one date.
pub struct AsOf {
    pub date: Date,
    pub burden: Measures,
    /// The infections up to `date` and those on it, as estimated on that date.
    pub then: [Interval; 2],
    /// The same two, as estimated on the history's last date.
    pub later: [Interval; 2],
    /// Whether the last date's analysis had more days of data. If not, `later` says nothing new.
    pub was_revised: bool,
    /// With the method `waning`, the estimates are those of the country's own last date.
    pub standing: Option<Standing>,
}

pub(super) struct Revision {
    /// The later median over the earlier one, less 1.
    pub change: f64,
    /// Whether the earlier interval held the later median.
    pub inside: bool,
}

impl Course {
    /// The analyses that later data had the chance to revise.
    pub(super) fn revised(&self) -> impl Iterator<Item = &AsOf> {
        self.dates.iter().filter(|as_of| as_of.was_revised)
    }
}

impl AsOf {
    /// The day that the estimates are for.
    pub(super) fn last_date(&self) -> Date {
        (self.standing.as_ref()).map_or(self.date, |standing| standing.last_date)
    }

    /// `measure` is a place in [`MEASURES`].
    pub(super) fn revision(&self, measure: usize) -> Revision {
        let (then, later) = (self.then[measure], self.later[measure].median);
        Revision {
            // Two estimates of 0 agree, although their ratio is no number.
            change: if later == then.median {
                0.0
            } else {
                later / then.median - 1.0
            },
            inside: (then.lower..=then.upper).contains(&later),
        }
    }
}

/// A summary of one estimate's revisions, over the dates that later data could revise.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revisions {
    /// A country's name, or `all` for all of them together.
    pub country: String,
    pub measure: String,
    pub dates: usize,
    /// The median size of the revisions, whether they went up or down.
    pub median_revision: f64,
    /// The share of dates whose interval held the later median.
    pub inside: f64,
}

impl Revisions {
    /// The summaries of each country, and then those of all together.
    pub(super) fn of(courses: &[Course]) -> Vec<Self> {
        let each =
            (courses.iter()).map(|course| (course.country.as_str(), std::slice::from_ref(course)));
        each.chain([("all", courses)])
            .filter(|(_, courses)| {
                courses
                    .iter()
                    .any(|course| course.revised().next().is_some())
            })
            .flat_map(|(name, courses)| {
                (0..MEASURES.len()).map(move |measure| Self::summarise(name, courses, measure))
            })
            .collect()
    }

    fn summarise(name: &str, courses: &[Course], measure: usize) -> Self {
        let earlier = courses.iter().flat_map(Course::revised);
        let revisions = Vec::from_iter(earlier.map(|as_of| as_of.revision(measure)));
        let mut sizes = Vec::from_iter(revisions.iter().map(|revision| revision.change.abs()));
        let inside = revisions.iter().filter(|revision| revision.inside).count();
        Self {
            country: name.into(),
            measure: MEASURES[measure].into(),
            dates: revisions.len(),
            median_revision: quantile(&mut sizes, 0.5),
            inside: inside as f64 / revisions.len() as f64,
        }
    }
}
