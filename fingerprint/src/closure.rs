//! All that a module depends on, and the digest of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::Settings;
use crate::crate_index::CrateIndex;
use crate::lockfile::Lockfile;
use crate::resolve::{Globs, Modules, Purpose, Reached, Resolver, crate_of, describe, globs};

pub struct Closure {
    pub digest: String,
    pub modules: BTreeSet<String>,
}

/// The closure of each module of the first crate.
pub fn closures(
    crates: Vec<CrateIndex>,
    lockfile: &Lockfile,
    settings: &Settings<'_>,
) -> Result<BTreeMap<String, Closure>, String> {
    let own = crates.first().map(CrateIndex::name).unwrap_or_default();
    let mut modules = Modules::new();
    let mut third_parties = BTreeMap::new();
    for index in crates {
        third_parties.insert(
            index.name(),
            index.manifest + &lockfile.versions(&index.package),
        );
        modules.extend(index.modules);
    }
    let globs = globs(&modules);
    let mut needs = direct_needs(&modules, &globs);
    let unseen = lockfile.local_crates();
    for (module, reached) in &needs {
        let mut local = reached.outside.intersection(&unseen);
        if let Some(name) = local.find(|name| !settings.ignored.contains(&name.as_str())) {
            return Err(format!(
                "{module} uses {name}, whose edits would go unnoticed; give that crate a `links` key \
                 and a build script that calls `export`, and depend on it directly"
            ));
        }
    }
    if let Some(unknown) = settings
        .always
        .iter()
        .find(|path| !modules.contains_key(**path))
    {
        return Err(format!("there is no module {unknown}"));
    }
    add_extensions(&modules, &globs, &mut needs);

    let close = |start: &str| {
        let mut members = BTreeSet::new();
        let mut lines = BTreeSet::new();
        let mut open: Vec<&str> = settings.always.iter().copied().chain([start]).collect();
        while let Some(path) = open.pop() {
            if members.insert(path.to_owned()) {
                open.extend(needs[path].modules.iter().map(String::as_str));
                lines.extend(needs[path].imports.iter().cloned());
                lines.insert(format!("{path} {}", modules[path].digest));
            }
        }
        let mut hasher = blake3::Hasher::new();
        let crates: BTreeSet<&str> = members.iter().map(|path| crate_of(path)).collect();
        for line in lines
            .iter()
            .chain(crates.iter().map(|&name| &third_parties[name]))
        {
            hasher.update(line.as_bytes()).update(b"\n");
        }
        Closure {
            digest: hasher.finalize().to_string(),
            modules: members,
        }
    };
    let own = modules.keys().filter(|path| crate_of(path) == own);
    Ok(own.map(|path| (path.clone(), close(path))).collect())
}

/// What each module names itself.
fn direct_needs<'a>(modules: &'a Modules, globs: &Globs) -> BTreeMap<&'a str, Reached> {
    let mut needs = BTreeMap::new();
    for (path, module) in modules {
        let mut resolver = Resolver::new(modules, globs);
        for named in &module.paths {
            resolver.follow(path, named, Purpose::Use);
        }
        resolver.follow_imports(path);
        let mut reached = resolver.reached;
        let private = module.imports.iter().filter(|import| !import.is_public);
        reached
            .imports
            .extend(private.map(|import| describe(path, import)));
        let definers = modules
            .iter()
            .filter(|(_, other)| !other.macros.is_disjoint(&module.calls));
        reached
            .modules
            .extend(definers.map(|(path, _)| path.clone()));
        needs.insert(path.as_str(), reached);
    }
    needs
}

/// An `impl` acts wherever its type or trait goes, so their modules need the module that holds it.
fn add_extensions(modules: &Modules, globs: &Globs, needs: &mut BTreeMap<&str, Reached>) {
    for (path, module) in modules {
        let mut resolver = Resolver::new(modules, globs);
        for named in &module.extends {
            resolver.follow(path, named, Purpose::Use);
        }
        let mut unaliased = BTreeSet::new();
        while let Some(next) = resolver
            .reached
            .modules
            .difference(&unaliased)
            .next()
            .cloned()
        {
            for named in &modules[&next].aliased {
                resolver.follow(&next, named, Purpose::Use);
            }
            unaliased.insert(next);
        }
        // By the orphan rule, the type or the trait is of the same crate.
        for extended in resolver
            .reached
            .modules
            .iter()
            .filter(|other| crate_of(other) == crate_of(path))
        {
            if let Some(reached) = needs.get_mut(extended.as_str()) {
                reached.modules.insert(path.clone());
            }
        }
    }
}
