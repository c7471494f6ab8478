//! What is known of one module.

use std::collections::BTreeSet;

/// A name that `use` brings in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    /// `*` for a glob.
    pub name: String,
    pub target: String,
    pub is_public: bool,
    /// A hash of the attributes of the `use`, which may switch it off.
    pub condition: String,
}

impl Import {
    pub fn is_glob(&self) -> bool {
        self.name == "*"
    }
}

/// Paths are as written, joined by `::`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// A hash of its tokens and included files, but not of its child modules.
    pub digest: String,
    pub imports: BTreeSet<Import>,
    /// The names of its items.
    pub defines: BTreeSet<String>,
    /// Those of them that are traits.
    pub traits: BTreeSet<String>,
    /// The paths in its type aliases.
    pub aliased: BTreeSet<String>,
    /// The names of its `macro_rules!`, which are in scope without a path.
    pub macros: BTreeSet<String>,
    /// The macros that it calls.
    pub calls: BTreeSet<String>,
    /// The macros that it calls where an item goes, which may define anything.
    pub generators: BTreeSet<String>,
    /// Everything in its code that could be a path.
    pub paths: BTreeSet<String>,
    /// Types and traits of other modules that it may add methods to.
    pub extends: BTreeSet<String>,
}

impl Module {
    fn sets(&mut self) -> [(&'static str, &mut BTreeSet<String>); 8] {
        [
            ("defines", &mut self.defines),
            ("traits", &mut self.traits),
            ("aliased", &mut self.aliased),
            ("macros", &mut self.macros),
            ("calls", &mut self.calls),
            ("generators", &mut self.generators),
            ("paths", &mut self.paths),
            ("extends", &mut self.extends),
        ]
    }

    /// Lines of words for [`Module::read_line`].
    pub fn into_lines(mut self) -> String {
        let mut lines = format!("digest {}\n", self.digest);
        for Import {
            name,
            target,
            is_public,
            condition,
        } in &self.imports
        {
            lines += &format!("import {name} {target} {is_public} {condition}\n");
        }
        for (title, set) in self.sets() {
            lines += &set
                .iter()
                .fold(title.to_owned(), |line, entry| line + " " + entry);
            lines += "\n";
        }
        lines
    }

    pub fn read_line(&mut self, words: &[&str]) -> Option<()> {
        match *words {
            ["digest", digest] => self.digest = digest.to_owned(),
            ["import", name, target, is_public, condition] => {
                self.imports.insert(Import {
                    name: name.to_owned(),
                    target: target.to_owned(),
                    is_public: is_public.parse().ok()?,
                    condition: condition.to_owned(),
                });
            }
            [title, ref entries @ ..] => {
                let (_, set) = self.sets().into_iter().find(|(name, _)| *name == title)?;
                set.extend(entries.iter().map(|&entry| entry.to_owned()));
            }
            [] => return None,
        }
        Some(())
    }
}
