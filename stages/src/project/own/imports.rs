//! The files that Python code may import.
//!
//! Python finds a module by listing a folder, so watching it does not show which module it
//! missed, and would use once that is written.

use std::collections::BTreeSet;
use std::path::Path;

/// Every file that an import in `code` could mean, if Python searches `folder` or one around it.
pub(super) fn sought_by(code: &str, folder: &Path) -> BTreeSet<String> {
    // A folder outside the project is searched alone.
    let is_outside = folder.is_absolute() || folder.starts_with("..");
    let roots = (folder.ancestors()).take(if is_outside { 1 } else { usize::MAX });
    let modules = modules_in(code);
    let mut files = BTreeSet::new();
    for root in roots {
        for module in &modules {
            let mut path = root.to_owned();
            for part in module.split('.').filter(|part| is_name(part)) {
                path.push(part);
                files.insert(format!("{}.py", path.display()));
                files.insert(format!("{}/__init__.py", path.display()));
            }
        }
    }
    files
}

/// The code in a command's arguments, with a module after `-m` written as its imports.
pub(super) fn code_in(argv: &[String]) -> String {
    let words = Vec::from_iter(argv.iter().flat_map(|text| text.split_whitespace()));
    let started = words.windows(2).filter(|pair| pair[0] == "-m");
    let started = started.map(|pair| format!("import {}.__main__", pair[1]));
    Vec::from_iter(argv.iter().cloned().chain(started)).join("\n")
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The dotted names in the import statements. What `from` imports may be a module too.
fn modules_in(code: &str) -> BTreeSet<String> {
    let lines = code.trim_start_matches('\u{feff}').lines();
    let lines = lines.map(|line| line.split('#').next().unwrap_or(line));
    let code = Vec::from_iter(lines).join("\n").replace("\\\n", " ");
    let mut statements = code.split(['\n', ';', ':', '"', '\'']);
    let mut modules = BTreeSet::new();
    while let Some(statement) = statements.next() {
        let Some((start, names)) = statement.split_once("import ") else {
            continue;
        };
        let package = match start.trim().strip_prefix("from ") {
            Some(package) => package.trim(),
            None if start.trim().is_empty() => "",
            None => continue,
        };
        let mut names = names.trim_start().to_owned();
        while names.starts_with('(')
            && !names.contains(')')
            && let Some(more) = statements.next()
        {
            names += more;
        }
        let entries = names.split([',', '(', ')']);
        let names = entries.filter_map(|entry| entry.split_whitespace().next());
        modules.extend(names.map(|name| format!("{package}.{name}")));
    }
    modules
}
