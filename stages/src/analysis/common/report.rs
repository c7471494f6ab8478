//! The report while the stages fill it, each with its own section.

use flow_fetchers::records::Country;
use flow_report::chart::{Figure, Layout, Plot};
use flow_report::page::{Block, Page};
use flow_workflow::{Context, Failure};

use super::card::{CardParts, Summary};
use super::wiring::ByCountry;

/// A stage's part of the report. Its fields are the ports and settings that it shows.
pub trait Section: erased_serde::Serialize + Send + Sync {
    /// The names of the countries or other parts that it cannot show, because a node failed.
    fn missing(&self, context: &Context) -> Vec<String>;

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure>;
}

erased_serde::serialize_trait_object!(Section);

/// Where a chapter stands on the page. Chapters of one place follow the list of stages.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Dashboard,
    Answer,
    ByCountry,
    Limits,
    /// This and all later places are folded away, so that the page opens short.
    Numbers,
    OverTime,
    Checks,
    Companions,
    Closing,
}

/// A heading of the page, under which any stage can add blocks.
#[derive(Clone, Copy, PartialEq)]
pub struct Chapter {
    pub place: Place,
    /// The anchor that links to it.
    pub id: &'static str,
    pub title: &'static str,
}

pub const ANSWER: Chapter = Chapter {
    place: Place::Answer,
    id: "answer",
    title: "The answer",
};

pub const LIMITS: Chapter = Chapter {
    place: Place::Limits,
    id: "limits",
    title: "Limits",
};

pub const NUMBERS: Chapter = Chapter {
    place: Place::Numbers,
    id: "numbers",
    title: "Countries side by side",
};

pub const OVER_TIME: Chapter = Chapter {
    place: Place::OverTime,
    id: "time",
    title: "Over time",
};

pub const QUALITY: Chapter = Chapter {
    place: Place::Closing,
    id: "quality",
    title: "Data quality",
};

const BY_COUNTRY: Chapter = Chapter {
    place: Place::ByCountry,
    id: "countries",
    title: "By country",
};

pub struct Report {
    pub page: Page,
    chapters: Vec<(Chapter, Vec<Block>)>,
    /// The blocks of each country's own pane. A country that failed has none.
    panes: ByCountry<Vec<Block>>,
    /// What the stages have given for each country's card. The paper's method has no cards.
    pub cards: ByCountry<CardParts>,
}

impl Report {
    /// `countries` are those of which every stage has its results.
    pub fn new(page: Page, countries: impl IntoIterator<Item = Country>) -> Self {
        Self {
            page,
            chapters: Vec::new(),
            cards: ByCountry::new(),
            panes: (countries.into_iter())
                .map(|country| (country, Vec::new()))
                .collect(),
        }
    }

    /// Reads what a section shows of each country that did not fail.
    pub fn load<'a, P, T>(
        &self,
        countries: &'a ByCountry<P>,
        read: impl Fn(&'a Country, &'a P) -> Result<T, Failure>,
    ) -> Result<Vec<T>, Failure> {
        let shown = countries
            .iter()
            .filter(|(country, _)| self.panes.contains_key(country));
        shown.map(|(country, ports)| read(country, ports)).collect()
    }

    pub fn card(&mut self, country: &Country) -> &mut CardParts {
        self.cards.entry(country.clone()).or_default()
    }

    pub fn summary(&self, country: &Country) -> Option<&Summary> {
        self.cards.get(country)?.summary.as_ref()
    }

    /// The name of a country as it stands beside a result.
    pub fn label(&self, name: &str) -> String {
        match self.summary(&Country(name.to_owned())) {
            Some(summary) => format!("{name} ({})", summary.standing.last_date),
            None => name.to_owned(),
        }
    }

    pub fn has(&self, chapter: Chapter) -> bool {
        self.chapters.iter().any(|(known, _)| *known == chapter)
    }

    pub fn add(&mut self, chapter: Chapter, block: Block) {
        match self
            .chapters
            .iter_mut()
            .find(|(known, _)| *known == chapter)
        {
            Some((_, blocks)) => blocks.push(block),
            None => self.chapters.push((chapter, vec![block])),
        }
    }

    /// Adds a figure, unless it has no panels.
    pub fn add_figure(&mut self, chapter: Chapter, figure: Figure) {
        if let Some(block) = self.page.figure(figure) {
            self.add(chapter, block);
        }
    }

    /// Adds a block to the country's own pane.
    pub fn add_to_country(&mut self, country: &Country, block: Block) {
        if let Some(pane) = self.panes.get_mut(country) {
            pane.push(block);
        }
    }

    /// Puts a block at the top of the country's own pane.
    pub fn open_country_with(&mut self, country: &Country, block: Block) {
        if let Some(pane) = self.panes.get_mut(country) {
            pane.insert(0, block);
        }
    }

    /// Adds a figure that was begun with [`Report::country_figure`] to the country's own pane.
    pub fn add_country_figure(&mut self, country: &Country, figure: Figure) {
        if let Some(block) = self.page.figure(figure) {
            self.add_to_country(country, block);
        }
    }

    /// Begins a figure of one country, whose title and file are named after it.
    pub fn country_figure(
        &self,
        country: &Country,
        id: &str,
        title: &str,
        layout: Layout,
        panels: impl IntoIterator<Item = Plot>,
    ) -> Figure {
        let id = format!("{}-{id}", self.anchor(country));
        Figure::new(&id, &format!("{country}: {title}"), layout, panels)
    }

    /// The anchor of the country's own pane, with which the names of its figures' files begin.
    pub fn anchor(&self, country: &Country) -> String {
        // Only plain letters of the name reach a path, and the number keeps like names apart.
        let number = self.panes.range(..=country).count();
        let letters = country.0.chars().filter(char::is_ascii_alphanumeric);
        let letters = String::from_iter(letters.take(40)).to_lowercase();
        format!("country-{number:02}-{letters}")
    }

    pub fn into_page(mut self) -> Page {
        let mut countries = Vec::from_iter(self.panes.keys().cloned());
        countries.sort_by_key(|country| self.summary(country).map(Summary::rank));
        let anchors = Vec::from_iter(countries.iter().map(|country| self.anchor(country)));
        let panes = countries
            .iter()
            .filter_map(|it| self.panes.remove_entry(it));
        let panes = Vec::from_iter(panes.map(|(country, blocks)| (country.0, blocks)));
        if !panes.is_empty() {
            let label = "Country".into();
            self.add(
                BY_COUNTRY,
                Block::Choice {
                    label,
                    panes,
                    anchors,
                },
            );
        }
        self.chapters.sort_by_key(|(chapter, _)| chapter.place);
        for (chapter, blocks) in self.chapters {
            match chapter.place < Place::Numbers {
                true => self.page.section(chapter.id, chapter.title, blocks),
                false => self.page.folded_section(chapter.id, chapter.title, blocks),
            }
        }
        self.page
    }
}
