//! Telling which country a file means, by name or ISO code.

use std::collections::HashMap;
use std::sync::LazyLock;

use isocountry::CountryCode;

/// Names in use besides the ISO one, by ISO code. The first is the usual one.
const OTHER_NAMES: &[(&str, &[&str])] = &[
    ("AT", &["Austria", "Österreich"]),
    ("BE", &["Belgium", "Belgique", "België"]),
    ("BN", &["Brunei"]),
    ("BO", &["Bolivia"]),
    (
        "CD",
        &[
            "Democratic Republic of the Congo",
            "DR Congo",
            "Congo (Kinshasa)",
        ],
    ),
    (
        "CG",
        &["Congo", "Republic of the Congo", "Congo (Brazzaville)"],
    ),
    ("CH", &["Switzerland", "Schweiz", "Suisse"]),
    ("CI", &["Côte d'Ivoire", "Ivory Coast"]),
    ("CV", &["Cabo Verde", "Cape Verde"]),
    ("CZ", &["Czechia", "Czech Republic", "Czech Rep.", "Česko"]),
    ("DE", &["Germany", "Deutschland"]),
    ("DK", &["Denmark", "Danmark"]),
    ("ES", &["Spain", "España"]),
    ("FI", &["Finland", "Suomi"]),
    ("GB", &["United Kingdom", "UK"]),
    ("GR", &["Greece", "EL", "Hellas"]),
    (
        "HK",
        &["Hong Kong", "China, Hong Kong SAR", "Hong Kong SAR"],
    ),
    ("HU", &["Hungary", "Magyarország"]),
    ("IE", &["Ireland", "Republic of Ireland"]),
    ("IR", &["Iran", "Islamic Republic of Iran"]),
    ("IT", &["Italy", "Italia"]),
    (
        "KP",
        &[
            "North Korea",
            "Democratic People's Republic of Korea",
            "Dem. People's Republic of Korea",
        ],
    ),
    (
        "KR",
        &[
            "South Korea",
            "Republic of Korea",
            "Korea, South",
            "Korea, Rep.",
        ],
    ),
    ("LA", &["Laos", "Lao PDR"]),
    ("MD", &["Moldova", "Republic of Moldova"]),
    ("MK", &["North Macedonia", "Macedonia"]),
    ("MM", &["Myanmar", "Burma"]),
    ("MO", &["Macao", "Macau", "China, Macao SAR"]),
    (
        "NL",
        &[
            "Netherlands",
            "Netherlands (Kingdom of the)",
            "Kingdom of the Netherlands",
            "Nederland",
        ],
    ),
    ("NO", &["Norway", "Norge"]),
    ("PL", &["Poland", "Polska"]),
    (
        "PS",
        &[
            "Palestine",
            "State of Palestine",
            "occupied Palestinian territory",
        ],
    ),
    ("RU", &["Russia"]),
    ("SE", &["Sweden", "Sverige"]),
    ("SK", &["Slovakia", "Slovak Republic"]),
    ("SY", &["Syria"]),
    ("SZ", &["Eswatini", "Swaziland"]),
    ("TR", &["Türkiye", "Turkey"]),
    ("TW", &["Taiwan", "China, Taiwan Province of China"]),
    ("TZ", &["Tanzania", "United Republic of Tanzania"]),
    ("US", &["United States"]),
    ("VE", &["Venezuela"]),
];

static BY_SPELLING: LazyLock<HashMap<String, CountryCode>> = LazyLock::new(|| {
    let mut codes = HashMap::new();
    for &code in CountryCode::iter() {
        let iso = [code.name(), code.alpha2(), code.alpha3()];
        codes.extend(
            iso.iter()
                .chain(other_names(code))
                .map(|name| (folded(name), code)),
        );
    }
    codes
});

/// What all spellings of one country have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Iso(CountryCode),
    /// A place that ISO 3166-1 does not list, such as England.
    Other(String),
}

impl Identity {
    /// The country that a name or a two- or three-letter code stands for.
    pub fn of(spelling: &str) -> Self {
        let folded = folded(spelling);
        BY_SPELLING
            .get(&folded)
            .map_or(Self::Other(folded), |&code| Self::Iso(code))
    }

    /// The usual English name of a country that ISO lists.
    pub fn usual_name(&self) -> Option<&'static str> {
        match self {
            Self::Iso(code) => Some(other_names(*code).first().copied().unwrap_or(code.name())),
            Self::Other(_) => None,
        }
    }
}

/// Whether `spelling` is no country's name, and one slip of the hand away from `name`.
pub fn is_mistyped(spelling: &str, name: &str) -> bool {
    matches!(Identity::of(spelling), Identity::Other(spelling)
        if spelling.len() >= 5 && strsim::osa_distance(&spelling, &folded(name)) == 1)
}

fn other_names(code: CountryCode) -> &'static [&'static str] {
    let entry = OTHER_NAMES.iter().find(|entry| entry.0 == code.alpha2());
    entry.map_or(&[], |entry| entry.1)
}

/// A name without its letter case, accents, punctuation, articles and footnote marks.
fn folded(name: &str) -> String {
    let lower = name.to_lowercase();
    let name = lower
        .split('[')
        .next()
        .filter(|name| !name.is_empty())
        .unwrap_or(&lower);
    name.split(|c: char| !c.is_alphanumeric() && !is_accent(c))
        .filter(|word| !matches!(*word, "the" | "and"))
        .flat_map(str::chars)
        .filter(|&c| !is_accent(c))
        .map(|letter| match letter {
            'à'..='å' => 'a',
            'ç' | 'č' => 'c',
            'è'..='ë' => 'e',
            'ì'..='ï' => 'i',
            'ñ' => 'n',
            'ò'..='ö' => 'o',
            'ù'..='ü' => 'u',
            'ａ'..='ｚ' => char::from(b'a' + (letter as u32 - 'ａ' as u32) as u8),
            letter => letter,
        })
        .collect()
}

fn is_accent(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}
