//! Reads a program's table of one number for each day and key, with nothing missing or repeated.

use flow_fetchers::decode::{Column, Decoding, ReadError, Row, Table};
use flow_models::calendar::Timeline;
use flow_workflow::step::{File, Port};
use flow_workflow::{Context, Failure};

/// The table that a stand-in wrote.
pub struct Grid<'a> {
    pub port: &'a Port<File>,
    /// The name under which the program wrote it.
    pub file: &'a str,
    /// The own stage that wrote it.
    pub stage: &'a str,
    /// The headings of the date, the key and the number.
    pub headings: [&'a str; 3],
    pub timeline: Timeline,
    /// The largest number that can be right.
    pub largest: f64,
}

impl Grid<'_> {
    /// The numbers by day and key. Each day has at least `width` of them, and more if a row asks.
    ///
    /// `key` says which of a day's numbers a row gives, and `name` what messages call that one.
    pub fn read(
        &self,
        context: &Context,
        mut width: usize,
        key: impl Fn(Row, Column) -> Result<usize, ReadError>,
        name: impl Fn(usize) -> String,
    ) -> Result<Vec<Vec<f64>>, Failure> {
        let path = context.file(self.port)?;
        let mut days = vec![Vec::new(); self.timeline.days()];
        let mut fill = || {
            let mut table =
                Table::open(&path, &self.label(), &Decoding::default(), &self.headings)?;
            let [dates, keys, numbers] = table.require(self.headings)?;
            while let Some(row) = table.next_row()? {
                let day = self.timeline.index(row.date(dates)?).ok_or_else(|| {
                    let (first, last) = (self.timeline.first(), self.timeline.last());
                    let complaint = format!("is not from {first} to {last}");
                    row.reject(dates, &complaint, "write only the days of the analysis")
                })?;
                let (key, number) = (key(row, keys)?, row.number(numbers)?);
                if !(0.0..=self.largest).contains(&number) {
                    let complaint = format!("is not from 0 to {}", self.largest);
                    return Err(row.reject(numbers, &complaint, "check what the script computes"));
                }
                width = width.max(key + 1);
                days[day].resize(width, f64::NAN);
                // NaN marks a number that no row has given yet.
                if !std::mem::replace(&mut days[day][key], number).is_nan() {
                    let complaint = format!("is there twice for {}", name(key));
                    return Err(row.reject(dates, &complaint, "write each row once"));
                }
            }
            Ok(())
        };
        let kept = |hint: &str| format!("{hint}; the file is kept as {}", path.display());
        fill().map_err(|error: ReadError| Failure::new(&error).with_hint(kept(error.hint())))?;
        for (date, numbers) in self.timeline.dates().zip(&mut days) {
            numbers.resize(width, f64::NAN);
            if let Some(key) = numbers.iter().position(|number| number.is_nan()) {
                let message = format!("{}: no row for {} on {date}", self.label(), name(key));
                let hint = kept("write a row for every day, also where the number is 0");
                return Err(Failure::new(message).with_hint(hint));
            }
        }
        Ok(days)
    }

    /// The file, as a message calls it.
    pub fn label(&self) -> String {
        format!("{} of `{}`", self.file, self.stage)
    }
}
