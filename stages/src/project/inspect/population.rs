//! Recognises a table of people by age, and chooses one year of it.

use flow_fetchers::decode::{Band, ages, dates};

use super::entry::Entry;
use super::sample::{Looks, Sample, Sampled, is_day};
use super::words::{self, holds_in};

/// The epidemic began in this year.
pub const YEAR: i16 = 2020;

pub const DOUBT: &str = "the population is that of this year";

/// Whether the table counts people. Many others give a population beside their own counts.
pub fn is_held(sample: &Sample, file_name: &str, entry: &Entry) -> bool {
    if let Some(holds) = entry.text("holds") {
        return holds == "population";
    }
    let counts = sample.that_look(Looks::Numbers).filter(|it| !it.is_code());
    let held = Vec::from_iter(counts.map(|it| holds_in(&it.name)));
    let named = Vec::from_iter(held.iter().copied().flatten().chain(holds_in(file_name)));
    let is_dated = |it: &Sampled| {
        matches!(it.looks, Looks::Dates | Looks::Weeks | Looks::Months)
            || it.is_about(words::WEEK)
            || it.is_about(words::MONTH)
            || is_day(&it.name)
            || dates::week(&it.name).is_some()
    };
    let may_count_more = held.contains(&None) && sample.columns.iter().any(is_dated);
    !named.is_empty() && named.iter().all(|&it| it == "population") && !may_count_more
}

/// Keeps the year nearest to [`YEAR`], and the central one of several projections.
pub fn guess(sample: &Sample, entry: &mut Entry) {
    entry.set("holds", "population");
    let distance =
        |year: &str| Some((year.parse::<i16>().ok()? - YEAR).abs()).filter(|&it| it < 100);
    let years = sample
        .columns
        .iter()
        .filter_map(|it| Some((distance(&it.name)?, &it.name)));
    if let Some((_, year)) = years.min().filter(|_| !entry.has_any(&["value_columns"])) {
        entry.suppose("value_column", &**year, DOUBT);
    }
    for column in sample.columns.iter().filter(|it| it.texts().count() > 1) {
        let labels = column.labels.iter().map(|label| label.text.as_str());
        let nearest = match column.looks {
            Looks::Dates => (labels.zip(column.days()))
                .filter_map(|(label, day)| Some(((day?.year() - YEAR).abs(), label)))
                .min(),
            Looks::Numbers if column.is_about(words::YEAR) || column.is_about(&["time*"]) => {
                labels.filter_map(|it| Some((distance(it)?, it))).min()
            }
            _ => None,
        };
        if let Some((_, year)) = nearest {
            entry.keep(&column.name, year, DOUBT.to_owned());
        } else if column.looks == Looks::Text
            && column.is_about(&["variant", "scenario", "projection"])
        {
            let central = column
                .texts()
                .min_by_key(|it| !words::mentions(it, &["medium", "median", "principal"]));
            let doubt = format!("{:?} has several projections", column.name);
            entry.keep(&column.name, central.unwrap_or_default(), doubt);
        }
    }
}

/// Tables by single year often end with `100`, which stands for all who are older too.
pub fn open_last_band(column: &Sampled, entry: &mut Entry) {
    let bands = column
        .texts()
        .filter_map(|label| match ages::parse(label)? {
            Band::Known(ages) => Some((ages.first, ages.last, label)),
            Band::Unknown => None,
        });
    if let Some((first @ 80.., Some(_), label)) = bands.max() {
        let open = toml::Table::from_iter([(label.to_owned(), format!("{first}+").into())]);
        entry.suppose(
            "bands",
            open,
            "the last age is taken to include all who are older",
        );
    }
}

/// Some publishers count in thousands, which shows in small numbers with fractions.
pub fn guess_scale(values: &[&Sampled], entry: &mut Entry) {
    let numbers = (values.iter().flat_map(|it| &it.labels)).filter_map(|label| label.number);
    if numbers.clone().any(|it| it.fract() != 0.0) && numbers.fold(0.0, f64::max) < 200_000.0 {
        entry.suppose(
            "scale",
            1000,
            "the values have fractions, so they are taken for thousands",
        );
    }
}
