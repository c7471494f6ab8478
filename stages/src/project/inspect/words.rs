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
    "year", "jahr", "annee", "année", "año", "anno", "ano", "jaar",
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
pub const FIRST: Words = &["first*", "1st", "dose1", "d1", "erst*"];
pub const SECOND: Words = &["second*", "2nd", "dose2", "d2", "zweit*"];
pub const BOOSTER: Words = &["boost*", "third*", "3rd", "dose3", "d3", "auffrisch*"];
pub const LATER_DOSE: Words = &["fourth*", "4th", "dose4", "d4", "autumn", "season*"];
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
pub const COVID: Words = &["covid*", "sars*"];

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

/// Whether any word of `text` is one of `words`.
pub fn mentions(text: &str, words: Words) -> bool {
    let lower = text.to_lowercase();
    let whole = heading_key(text);
    let mut found = lower.split(|c: char| !c.is_alphanumeric()).chain([&*whole]);
    let fits = |found: &str, word: &str| match word.strip_suffix('*') {
        Some(start) => found.starts_with(start),
        None => found == word,
    };
    found.any(|found| words.iter().any(|word| fits(found, word)))
}

/// The value of `holds` that `text` speaks of.
pub fn holds_in(text: &str) -> Option<&'static str> {
    let found = HOLDS.iter().find(|(_, words)| mentions(text, words));
    found.map(|(holds, _)| *holds)
}

/// The kind of dose that a heading or a file's name speaks of, as the setting `dose` has it.
pub fn dose_in(text: &str) -> Option<&'static str> {
    let is_booster = mentions(text, BOOSTER);
    let is_later = mentions(text, SECOND) || mentions(text, &["later"]);
    if mentions(text, LATER_DOSE) || (is_booster && is_later) {
        return Some("later-booster");
    }
    let kinds = [("booster", BOOSTER), ("first", FIRST), ("second", SECOND)];
    let found = kinds.into_iter().find(|(_, words)| mentions(text, words));
    found.map(|(kind, _)| kind)
}

/// Whether a label stands for all the others in its column together.
pub fn is_total(label: &str) -> bool {
    const TOTALS: Words = &[
        "total",
        "totale",
        "all",
        "both",
        "bothsexes",
        "b",
        "t",
        "persons",
        "overall",
        "national",
        "gesamt",
        "insgesamt",
        "alle",
        "bundesgebiet",
        "deutschland",
        "ensemble",
        "tous",
    ];
    TOTALS.contains(&&*heading_key(label))
}
