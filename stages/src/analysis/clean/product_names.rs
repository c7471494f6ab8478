//! The names under which national files list the vaccines.

/// Each of ECDC's product codes, with words that only that product's names contain.
const NAMES: [(&str, &[&str]); 9] = [
    (
        "COM",
        &[
            "PFIZER",
            "BIONTECH",
            "COMIRNATY",
            "BNT162",
            "TOZINAMERAN",
            "COMBA",
            "COMBIV",
            "COMXBB",
        ],
    ),
    (
        "MOD",
        &[
            "MODERNA",
            "SPIKEVAX",
            "MRNA1273",
            "ELASOMERAN",
            "MODBA",
            "MODBIV",
            "MODXBB",
        ],
    ),
    (
        "AZ",
        &[
            "ASTRA",
            "VAXZEVRIA",
            "OXFORD",
            "CHADOX",
            "AZD1222",
            "COVISHIELD",
        ],
    ),
    ("JANSS", &["JANSSEN", "JCOVDEN", "JOHNSON", "J&J", "AD26"]),
    ("NVXD", &["NOVAVAX", "NUVAXOVID", "COVOVAX"]),
    ("SIN", &["SINOVAC", "CORONAVAC"]),
    ("BECNBG", &["SINOPHARM", "BBIBP"]),
    ("SPU", &["SPUTNIK", "GAMCOVID", "GAMALEYA"]),
    ("BHACOV", &["COVAXIN", "BHARAT"]),
];

/// ECDC's code for a product's name. A label that names two products has none.
pub fn code_of(name: &str) -> Option<&'static str> {
    let letters = name.chars().filter(|&it| it.is_alphanumeric() || it == '&');
    let name = letters.collect::<String>().to_uppercase();
    let mut named =
        (NAMES.iter()).filter(|(_, words)| words.iter().any(|word| name.contains(word)));
    let (code, _) = named.next()?;
    named.next().is_none().then_some(code)
}

#[cfg(test)]
mod tests {
    use super::code_of;

    #[test]
    fn makers_and_brands_have_their_codes_and_a_mixture_has_none() {
        for (name, code) in [
            ("Pfizer/BioNTech", Some("COM")),
            ("Comirnaty Original/Omicron BA.1", Some("COM")),
            ("mRNA-1273", Some("MOD")),
            ("Oxford/AstraZeneca", Some("AZ")),
            ("Johnson&Johnson", Some("JANSS")),
            ("Pfizer or AstraZeneca", None),
            ("Abdala", None),
        ] {
            assert_eq!(code_of(name), code, "{name}");
        }
    }
}
