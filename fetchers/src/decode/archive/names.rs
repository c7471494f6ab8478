//! Choosing among the members of an archive by their names.

use wildmatch::WildMatch;

use crate::decode::error::{ReadError, quoted};
use crate::decode::origin::Origin;

pub const UNPACK: &str = "unpack it, and give the table itself";

const TABLE_ENDINGS: [&str; 10] = [
    ".csv", ".tsv", ".rds", ".xlsx", ".parquet", ".rdata", ".rda", ".csv.gz", ".tsv.gz", ".jsonl",
];

fn base(name: &str) -> String {
    name.rsplit('/').next().unwrap_or_default().to_lowercase()
}

/// Whether the entry is neither a folder nor a hidden file, such as those that macOS adds.
pub fn is_file(name: &str) -> bool {
    !name.ends_with('/') && !base(name).starts_with('.')
}

pub fn matches(pattern: &str, name: &str) -> bool {
    let pattern = WildMatch::new_case_insensitive(pattern);
    is_file(name) && (pattern.matches(name) || pattern.matches(&base(name)))
}

/// Whether the member is the one that `member` names or, without that, is named like a table.
pub fn could_be_table(origin: &Origin, name: &str) -> bool {
    match &origin.decoding.member {
        Some(member) => matches(member, name),
        None => is_file(name) && TABLE_ENDINGS.iter().any(|end| base(name).ends_with(end)),
    }
}

/// The index of the one table among all of an archive's entries.
pub fn choose(origin: &Origin, names: &[String]) -> Result<usize, ReadError> {
    let those = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len())
            .filter(|&index| test(&names[index]))
            .collect()
    };
    let mut chosen = those(&|name| could_be_table(origin, name));
    // A JSON file often only describes the table beside it, so it counts where there is no other.
    let fallbacks: [&dyn Fn(&str) -> bool; 2] = [
        &|name| is_file(name) && base(name).ends_with(".json"),
        &is_file,
    ];
    for fallback in fallbacks {
        if chosen.is_empty() && origin.decoding.member.is_none() {
            chosen = those(fallback);
        }
    }
    let files = Vec::from_iter(names.iter().filter(|name| is_file(name)).cloned());
    match (&chosen[..], &origin.decoding.member) {
        (&[index], _) => {
            origin.chose("member", &names[index], files);
            Ok(index)
        }
        _ if files.is_empty() => Err(origin.unreadable("the archive holds no file")),
        ([], Some(member)) => {
            let problem = format!("has no file {}", quoted(member));
            Err(origin.undecided(problem, "member", files))
        }
        _ => {
            let problem = format!("{} of the archive's files could be the table", chosen.len());
            let several = r#"or, to read several as one table, set `members` instead, to a pattern such as "*.csv""#;
            Err(origin.undecided(problem, "member", files).or_else(several))
        }
    }
}
