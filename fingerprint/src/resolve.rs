//! Follows a path to the modules that could define what it names.

use std::collections::{BTreeMap, BTreeSet};

use crate::module::{Import, Module};

/// Every module of every crate, by full path.
pub type Modules = BTreeMap<String, Module>;

/// For each module, the modules whose names its glob imports bring in.
pub type Globs = BTreeMap<String, BTreeSet<String>>;

/// Why a path is followed, which decides what counts at its end.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Code names it. Any item counts, and a module counts with all that is in it.
    Use,
    /// It is imported. Only a trait counts, since a trait acts without being named.
    Import,
    /// All that is in it is imported. An enum counts; a module is only noted.
    Glob,
}

#[derive(Default)]
pub struct Reached {
    pub modules: BTreeSet<String>,
    /// The imports passed through, since they decide what a name means.
    pub imports: BTreeSet<String>,
    /// First segments that no known crate accounts for.
    pub outside: BTreeSet<String>,
    globbed: BTreeSet<String>,
}

/// One glob's target may be a name that another brings in, so this repeats until nothing is added.
pub fn globs(modules: &Modules) -> Globs {
    let mut known = Globs::new();
    loop {
        let mut found = Globs::new();
        for (path, module) in modules {
            let mut resolver = Resolver::new(modules, &known);
            for import in module.imports.iter().filter(|import| import.is_glob()) {
                resolver.follow(path, &import.target, Purpose::Glob);
            }
            found.insert(path.clone(), resolver.reached.globbed);
        }
        if found == known {
            return known;
        }
        known = found;
    }
}

pub struct Resolver<'a> {
    modules: &'a Modules,
    globs: &'a Globs,
    /// The imports being followed, which are not followed again.
    active: Vec<&'a Import>,
    pub reached: Reached,
}

impl<'a> Resolver<'a> {
    pub fn new(modules: &'a Modules, globs: &'a Globs) -> Self {
        Self {
            modules,
            globs,
            active: Vec::new(),
            reached: Reached::default(),
        }
    }

    /// Follows `path` as written in the module `from`.
    pub fn follow(&mut self, from: &str, path: &str, purpose: Purpose) {
        self.start(from, &path.split("::").collect::<Vec<_>>(), purpose);
    }

    /// Follows the imports of a module for what they bring into scope unnamed.
    pub fn follow_imports(&mut self, at: &str) {
        for (path, module) in self.scope(at) {
            if !module.traits.is_empty() || !module.generators.is_empty() {
                self.reached.modules.insert(path.to_owned());
            }
            for import in &module.imports {
                let purpose = if import.is_glob() {
                    Purpose::Glob
                } else {
                    Purpose::Import
                };
                self.through(path, import, &[], purpose);
            }
        }
    }

    /// A module, and those whose names reach it through any number of globs.
    fn scope(&self, at: &str) -> BTreeMap<&'a str, &'a Module> {
        let mut scope = BTreeMap::new();
        let mut open = vec![at];
        while let Some(next) = open.pop() {
            if let Some((path, module)) = self.modules.get_key_value(next)
                && scope.insert(path.as_str(), module).is_none()
            {
                open.extend(
                    self.globs
                        .get(path)
                        .into_iter()
                        .flatten()
                        .map(String::as_str),
                );
            }
        }
        scope
    }

    fn start(&mut self, from: &str, path: &[&str], purpose: Purpose) {
        let found = self.inside(from, path, purpose);
        if let [first, rest @ ..] = path {
            if self.modules.contains_key(*first) {
                self.inside(first, rest, purpose);
            } else if !found && !rest.is_empty() {
                self.reached.outside.insert((*first).to_owned());
            }
        }
    }

    /// Says whether the module `at` knows the first segment of `path`.
    fn inside(&mut self, at: &str, path: &[&str], purpose: Purpose) -> bool {
        let parent = at.rsplit_once("::").map_or(at, |(parent, _)| parent);
        match path {
            _ if !self.modules.contains_key(at) => return false,
            [] => self.whole(at, purpose),
            ["self", rest @ ..] => _ = self.inside(at, rest, purpose),
            ["super", rest @ ..] => _ = self.inside(parent, rest, purpose),
            ["crate", rest @ ..] => _ = self.inside(crate_of(at), rest, purpose),
            [name, rest @ ..] => return self.named(at, name, rest, purpose),
        }
        true
    }

    /// Namespaces, privacy and shadowing are ignored, so every meaning of `name` is followed.
    fn named(&mut self, at: &str, name: &str, rest: &[&str], purpose: Purpose) -> bool {
        let mut found = false;
        for (path, module) in self.scope(at) {
            let child = format!("{path}::{name}");
            self.inside(&child, rest, purpose);
            let defined = module.defines.contains(name);
            let may_be_generated = !module.generators.is_empty();
            if module.traits.contains(name)
                || may_be_generated
                || (defined && purpose != Purpose::Import)
            {
                self.reached.modules.insert(path.to_owned());
            }
            found |= defined || self.modules.contains_key(&child);
            for import in module.imports.iter().filter(|import| import.name == name) {
                found |= self.through(path, import, rest, purpose);
            }
        }
        found
    }

    fn through(&mut self, at: &str, import: &'a Import, rest: &[&str], purpose: Purpose) -> bool {
        if self
            .active
            .iter()
            .any(|&active| std::ptr::eq(active, import))
        {
            return false;
        }
        self.active.push(import);
        let path: Vec<&str> = import
            .target
            .split("::")
            .chain(rest.iter().copied())
            .collect();
        self.start(at, &path, purpose);
        self.active.pop();
        if purpose != Purpose::Import {
            self.reached.imports.insert(describe(at, import));
        }
        true
    }

    fn whole(&mut self, at: &str, purpose: Purpose) {
        match purpose {
            Purpose::Import => {}
            Purpose::Glob => _ = self.reached.globbed.insert(at.to_owned()),
            Purpose::Use => {
                let prefix = format!("{at}::");
                let within = self
                    .modules
                    .keys()
                    .filter(|path| *path == at || path.starts_with(&prefix));
                self.reached.modules.extend(within.cloned());
            }
        }
    }
}

pub fn crate_of(module: &str) -> &str {
    module.split("::").next().unwrap_or(module)
}

pub fn describe(module: &str, import: &Import) -> String {
    format!(
        "{module} {} {} {}",
        import.name, import.target, import.condition
    )
}
