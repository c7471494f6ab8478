//! Choosing among the members of an archive by their names.

use wildmatch::WildMatch;

use crate::decode::error::{ReadError, quoted};
use crate::decode::origin::Origin;

pub const UNPACK: &str = "unpack it, and give the table itself";

/// The endings of tables, in the order in which they are looked for. A file with a later one often
/// only describes or repeats the table beside it. Last of all, any file will do.
const TABLE_ENDINGS: [&[&str]; 4] = [
    &[".csv", ".tsv", ".rds", ".xlsx"],
    &[".parquet", ".rdata", ".rda", ".csv.gz", ".tsv.gz", ".jsonl"],
    &[".json"],
    &[""],
];

fn base(name: &str) -> String {
    name.rsplit('/').next().unwrap_or_default().to_lowercase()
}

/// Whether the entry is neither a folder nor a hidden file, such as those that macOS adds.
pub fn is_file(name: &str) -> bool {
    !name.ends_with('/') && !base(name).starts_with('.')
}

fn ends_in(name: &str, endings: &[&str]) -> bool {
    is_file(name) && endings.iter().any(|ending| base(name).ends_with(ending))
}

pub fn matches(pattern: &str, name: &str) -> bool {
    let pattern = WildMatch::new_case_insensitive(pattern);
    is_file(name) && (pattern.matches(name) || pattern.matches(&base(name)))
}

/// Whether the member is the one that `member` names or, without that, is named like a table.
pub fn could_be_table(origin: &Origin, name: &str) -> bool {
    match &origin.decoding.member {
        Some(member) => matches(member, name),
        None => ends_in(name, TABLE_ENDINGS[0]),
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
    for endings in TABLE_ENDINGS {
        if chosen.is_empty() && origin.decoding.member.is_none() {
            chosen = those(&|name| ends_in(name, endings));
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
