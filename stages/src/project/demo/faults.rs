//! Which source reports each of the demo's countries, and what it gets wrong.

use flow_models::synthetic::Week;

/// The file that has a country's deaths by age.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeathSource {
    /// `coverage.csv`, with rows for each sex or for both together.
    Coverage { by_sex: bool },
    /// `ined.csv`.
    Ined,
}

/// A fault of the kind that real files have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Deaths by age start after the first wave's peak.
    LateStart,
    /// One week's report is missing.
    ShortGap,
    /// Eight weeks' reports are missing.
    LongGap,
    /// One report has a tenth too few deaths.
    FallingTotal,
    /// Three reports lack the oldest band.
    MissingBand,
    /// Deaths by age end ten weeks before the other data.
    EarlyEnd,
    /// A twentieth of the doses have the product `UNK`.
    UnknownProduct,
    /// Doses have `ALL` rows only.
    DosesWithoutAges,
    /// The care-home table lacks the country.
    NoCareHomeRow,
}

/// How one country's data are published.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reporting {
    pub deaths: DeathSource,
    pub faults: &'static [Fault],
}

/// How the country at `index` of a world is published.
pub fn source_of(index: usize) -> Reporting {
    use Fault::*;
    let coverage = |by_sex| DeathSource::Coverage { by_sex };
    let (deaths, faults): (_, &[Fault]) = match index % 4 {
        0 => (coverage(true), &[ShortGap, UnknownProduct]),
        1 => (coverage(false), &[LateStart, FallingTotal]),
        2 => (DeathSource::Ined, &[LongGap, MissingBand, NoCareHomeRow]),
        _ => (coverage(true), &[EarlyEnd, DosesWithoutAges]),
    };
    Reporting { deaths, faults }
}

/// One week's report of cumulative deaths by age.
pub(super) struct Report {
    pub week: Week,
    pub lacks_oldest_band: bool,
    too_low: bool,
}

impl Report {
    /// What the report says in place of the true count.
    pub fn says(&self, deaths: u64) -> u64 {
        if self.too_low {
            deaths * 9 / 10
        } else {
            deaths
        }
    }
}

impl Reporting {
    pub fn has(self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    /// The reports of deaths by age that come out in these weeks.
    pub(super) fn reports(self, weeks: &[Week]) -> Vec<Report> {
        let at = |percent: usize| weeks.len() * percent / 100;
        let report = |(index, &week): (usize, &Week)| {
            let strikes = |fault, first: usize, length: usize| {
                self.has(fault) && (first..first + length).contains(&index)
            };
            let missing = strikes(Fault::LateStart, 0, at(20))
                || strikes(Fault::ShortGap, at(50), 1)
                || strikes(Fault::LongGap, at(44), 8)
                || strikes(Fault::EarlyEnd, weeks.len().saturating_sub(10), 10);
            (!missing).then(|| Report {
                week,
                lacks_oldest_band: strikes(Fault::MissingBand, at(68), 3),
                too_low: strikes(Fault::FallingTotal, at(75), 1),
            })
        };
        weeks.iter().enumerate().filter_map(report).collect()
    }
}
