//! Words in headings and labels that say what a column is about, in the languages of the data.
//!
//! A word that ends in `*` also fits any longer one that starts with it.

use flow_fetchers::decode::heading_key;

pub type Words = &'static [&'static str];

pub const DATE: Words = &[
    "date*",
    "datum",
    "data",
    "fecha",
    "jour",
    "day",
    "dato",
    "dia",
    "impfdatum",
];
pub const WEEK: Words = &[
    "week*",
    "yearweek*",
    "epiweek",
    "isoweek",
    "mmwrweek",
    "kalenderwoche",
    "woche",
    "kw",
    "semaine",
    "semana",
    "uge",
    "vecka",
];
pub const MONTH: Words = &["month", "monat", "mois", "mes", "mese", "maand"];
pub const YEAR: Words = &[
    "year", "jahr", "annee", "année", "año", "anno", "ano", "jaar", "epiyear", "isoyear",
    "mmwryear",
];
pub const START: Words = &["start*", "begin*", "commenc*", "from"];
pub const AGE: Words = &[
    "age",
    "ages",
    "agegr*",
    "ageband",
    "âge",
    "alter*",
    "edad",
    "eta",
    "età",
    "idade",
    "leeftijd*",
    "vek",
    "alder*",
    "wiek",
];
pub const COUNTRY: Words = &["country*", "reportingcountry", "iso*", "geo", "location"];
pub const DOSE: Words = &["dose", "dosis", "impfserie", "impfschutz"];
const ORDINALS: [Words; 6] = [
    &["first*", "1st", "dose1", "d1", "booster1", "erst*"],
    &["second*", "2nd", "dose2", "d2", "booster2", "zweit*"],
    &["third*", "3rd", "dose3", "d3", "booster3", "dritt*"],
    &["fourth*", "4th", "dose4", "d4", "booster4", "viert*"],
    &["fifth*", "5th", "dose5", "d5"],
    &["sixth*", "6th", "dose6", "d6"],
];
pub const BOOSTER: Words = &["boost*", "auffrisch*"];
const CAMPAIGNS: [Words; 4] = [&["autumn", "fall"], &["spring"], &["season*"], &["later"]];
/// People with weak immunity have a third dose as part of their first course.
const PRIMARY: Words = &["primary", "immunocomp*", "immunosup*"];
pub const RATE: Words = &["rate*", "per", "percent*", "pct", "share", "quote"];
pub const PRODUCT: Words = &[
    "product",
    "vaccine",
    "brand",
    "manufacturer",
    "impfstoff",
    "forn*",
];
pub const LINEAGE: Words = &["lineage", "variant", "pango*"];
pub const COUNT: Words = &[
    "n", "count*", "value", "number", "anzahl", "total", "totale",
];
pub const RUNNING: Words = &["cum*", "kum*", "acum*", "todate"];
pub const CODE: Words = &["id", "code", "istat", "nuts*", "index", "locid"];
pub const COVID: Words = &["covid*", "sars*", "corona*", "c19"];
pub const SEX: Words = &["f", "m", "female*", "male*", "women", "men"];
pub const OTHER_CAUSES_DOUBT: &str = "suggests that these counts are not of COVID-19 alone";
const OTHER_CAUSES: Words = &[
    "allcause*",
    "anycause*",
    "othercause*",
    "noncovid*",
    "notcovid*",
    "withoutcovid*",
    "excess",
    "expected",
    "baseline",
    "influenza*",
    "flu",
    "pneumonia*",
    "rsv",
    "respiratory",
    "toutescauses",
];

/// Columns by which people are divided, so that their rows add up to everyone.
pub const PARTS: Words = &[
    "sex*",
    "gender",
    "geschlecht",
    "sesso",
    "region*",
    "reg",
    "area*",
    "state",
    "province*",
    "provincia",
    "district*",
    "county",
    "bundesland*",
    "landkreis*",
    "kraj*",
    "canton",
    "municipality",
];

/// The words for each value of `holds`. A heading that fits two is taken for the earlier.
pub const HOLDS: [(&str, Words); 6] = [
    (
        "deaths",
        &[
            "death*",
            "dead",
            "died",
            "deceased",
            "tod*",
            "verstorben*",
            "obito*",
            "óbito*",
            "deces*",
            "décès",
            "dc",
            "fallec*",
            "defunc*",
            "umrti",
            "overleden",
            "zgon*",
        ],
    ),
    ("admissions", &["admission*", "admitted", "hospital*"]),
    ("doses", &["dose*", "vaccin*", "impf*", "booster*"]),
    ("sequences", &["sequence*", "lineage*", "variant*"]),
    (
        "cases",
        &["case*", "confirm*", "fälle", "faelle", "casi", "casos"],
    ),
    (
        "population",
        &["population", "pop", "people", "inhabitants"],
    ),
];

/// The words of a heading, each with its position. `PopTotal` has two.
pub fn words_of(text: &str) -> Vec<(usize, &str)> {
    let signs = Vec::from_iter(text.char_indices());
    let runs = signs.chunk_by(|&(_, one), &(_, next)| {
        one.is_alphanumeric()
            && next.is_alphanumeric()
            && !(one.is_lowercase() && next.is_uppercase())
    });
    let words = runs.filter(|run| run[0].1.is_alphanumeric()).map(|run| {
        let ((start, _), (at, last)) = (run[0], run[run.len() - 1]);
        (start, &text[start..at + last.len_utf8()])
    });
    words.collect()
}

/// Whether `text`, a word of it or two neighbours joined are one of `words`.
pub fn mentions(text: &str, words: Words) -> bool {
    let own = Vec::from_iter(
        words_of(text)
            .into_iter()
            .map(|(_, word)| word.to_lowercase()),
    );
    let pairs = own.windows(2).map(<[String]>::concat);
    let mut found = own.iter().cloned().chain(pairs).chain([heading_key(text)]);
    let fits = |found: &str, word: &str| match word.strip_suffix('*') {
        Some(start) => found.starts_with(start),
        None => found == word,
    };
    found.any(|found| words.iter().any(|word| fits(&found, word)))
}

/// Whether `text` speaks of more than COVID-19, or of something else.
pub fn has_other_causes(text: &str) -> bool {
    mentions(text, OTHER_CAUSES)
}

/// The value of `holds` that `text` speaks of.
pub fn holds_in(text: &str) -> Option<&'static str> {
    let found = HOLDS.iter().find(|(_, words)| mentions(text, words));
    found.map(|(holds, _)| *holds)
}

/// The place in a course of the dose that a heading or a file's name speaks of, from 1. Each kind
/// of campaign has a place of its own after the numbered ones.
pub fn dose_number(text: &str) -> Option<usize> {
    let among = |lists: &[Words]| lists.iter().position(|words| mentions(text, words));
    if let Some(campaign) = among(&CAMPAIGNS) {
        return Some(ORDINALS.len() + 3 + campaign);
    }
    match (among(&ORDINALS).map(|at| at + 1), mentions(text, BOOSTER)) {
        // "Booster or third dose" counts doses, and "third booster" counts boosters.
        (Some(number @ 3..), true) if names_a_dose(text, number) => Some(number),
        (number, true) => Some(number.unwrap_or(1) + 2),
        (Some(3..), false) if mentions(text, PRIMARY) => None,
        (number, false) => number,
    }
}

/// Whether the ordinal of this `number` stands before another word than "booster", or none.
fn names_a_dose(text: &str, number: usize) -> bool {
    let words = words_of(text);
    let is_ordinal = |word: &str| mentions(word, ORDINALS[number - 1]);
    let at = words.iter().position(|(_, word)| is_ordinal(word));
    at.is_some_and(|at| {
        !words[at..]
            .iter()
            .take(2)
            .any(|(_, word)| mentions(word, BOOSTER))
    })
}

/// The kind of dose with this place in a course, as the setting `dose` has it.
pub fn dose_kind(number: usize) -> &'static str {
    ["first", "second", "booster", "later-booster"][number.min(4) - 1]
}
