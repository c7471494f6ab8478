//! Reads a crate's source tree into modules.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenTree};

use crate::items::{self, Item};
use crate::mentions::{self, Mentions};
use crate::module::Module;
use crate::tokens::{group, is_mark, text, without_docs, word};
use crate::{include, lockfile};

/// Deeper than this, files are taken to include each other.
const DEEPEST: usize = 64;

/// One crate.
#[derive(Debug, Default, PartialEq)]
pub struct CrateIndex {
    /// Its name in the lock file.
    pub package: String,
    /// A hash of the dependencies that its manifest asks for, and of its enabled features.
    pub manifest: String,
    /// By full path, such as `flow_models::age`.
    pub modules: BTreeMap<String, Module>,
}

impl CrateIndex {
    /// Reads the library in `root`. Also gives the files read, relative to `root`.
    pub fn read(
        root: &Path,
        package: &str,
        features: &str,
    ) -> Result<(Self, BTreeSet<PathBuf>), String> {
        let mut reader = Reader {
            root,
            modules: BTreeMap::new(),
            files: BTreeSet::new(),
        };
        let place = Place::of_file("src/lib.rs".into(), "src".into(), 0);
        let tokens = reader.tokens(&place.file)?;
        reader.module(&package.replace('-', "_"), &tokens, &place, "")?;
        reader.files.insert("Cargo.toml".into());
        let manifest = lockfile::requirements(&root.join("Cargo.toml")) + features;
        let index = Self {
            package: package.to_owned(),
            manifest: blake3::hash(manifest.as_bytes()).to_string(),
            modules: reader.modules,
        };
        Ok((index, reader.files))
    }

    /// The name by which code refers to it.
    pub fn name(&self) -> String {
        self.package.replace('-', "_")
    }

    /// The form in which one build script hands a crate to another.
    pub fn into_text(self) -> String {
        let mut text = format!("crate {} {}\n", self.package, self.manifest);
        for (path, module) in self.modules {
            text += &format!("module {path}\n{}", module.into_lines());
        }
        text
    }

    pub fn from_text(text: &str) -> Option<Self> {
        let mut index = Self::default();
        let mut current = "";
        for line in text.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["crate", package, manifest] => {
                    (index.package, index.manifest) = (package.into(), manifest.into())
                }
                ["module", path] => current = path,
                ref words => index
                    .modules
                    .entry(current.to_owned())
                    .or_default()
                    .read_line(words)?,
            }
        }
        Some(index)
    }
}

/// Where some tokens came from.
struct Place {
    file: PathBuf,
    /// The folder of child modules' files.
    children: PathBuf,
    is_inline: bool,
    depth: usize,
}

impl Place {
    fn of_file(file: PathBuf, children: PathBuf, depth: usize) -> Self {
        Self {
            file,
            children,
            is_inline: false,
            depth,
        }
    }

    fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(Path::new(""))
    }
}

/// A module being read.
#[derive(Default)]
struct Draft {
    mentions: Mentions,
    hasher: blake3::Hasher,
    /// Its structs, enums and traits: what cannot be used without reaching it.
    types: BTreeSet<String>,
}

struct Reader<'a> {
    root: &'a Path,
    modules: BTreeMap<String, Module>,
    files: BTreeSet<PathBuf>,
}

impl Reader<'_> {
    /// A file that is missing or does not lex gives no tokens; the compiler says what is wrong.
    fn tokens(&mut self, file: &Path) -> Result<Vec<TokenTree>, String> {
        self.files.insert(file.to_owned());
        match fs::read_to_string(self.root.join(file)) {
            Ok(source) => Ok(source.parse().map(without_docs).unwrap_or_default()),
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(Vec::new()),
            Err(cause) => Err(format!("{}: {cause}", file.display())),
        }
    }

    fn module(
        &mut self,
        path: &str,
        tokens: &[TokenTree],
        place: &Place,
        condition: &str,
    ) -> Result<(), String> {
        let mut draft = Draft::default();
        // Under `cfg`, one name can stand for several modules. They count as one.
        draft.mentions.module = self.modules.remove(path).unwrap_or_default();
        draft.hasher.update(draft.mentions.module.digest.as_bytes());
        draft.hasher.update(condition.as_bytes());
        self.items(path, tokens, place, &mut draft)?;
        let mut module = draft.mentions.module;
        let foreign = |head: &BTreeSet<String>| head.is_disjoint(&draft.types);
        module.extends.extend(
            draft
                .mentions
                .impl_heads
                .into_iter()
                .filter(foreign)
                .flatten(),
        );
        module.digest = draft.hasher.finalize().to_string();
        self.modules.insert(path.to_owned(), module);
        Ok(())
    }

    fn items(
        &mut self,
        path: &str,
        tokens: &[TokenTree],
        place: &Place,
        draft: &mut Draft,
    ) -> Result<(), String> {
        let at_place = |message: String| format!("{}: {message}", place.file.display());
        if place.depth > DEEPEST {
            return Err(at_place("this file includes itself".to_owned()));
        }
        for item in items::split(tokens)
            .iter()
            .filter(|item| !item.is_for_tests())
        {
            match (word(item.body, 0).as_deref(), word(item.body, 1)) {
                (Some("mod"), _) if item.has_conditional_path() => {
                    return Err(at_place(
                        "put `#[cfg]` and `#[path]` on each `mod`, not `cfg_attr`".to_owned(),
                    ));
                }
                (Some("mod"), Some(name)) => self.child(path, &name, item, place)?,
                _ => draft.add(item),
            }
            for (argument, is_code) in std::mem::take(&mut draft.mentions.includes) {
                match include::target(&argument, place.folder()).map_err(at_place)? {
                    Some(file) if is_code => {
                        let tokens = self.tokens(&file)?;
                        let folder = file.parent().unwrap_or(&file).to_owned();
                        self.items(
                            path,
                            &tokens,
                            &Place::of_file(file, folder, place.depth + 1),
                            draft,
                        )?;
                    }
                    Some(file) => {
                        include::hash(&self.root.join(&file), &mut draft.hasher);
                        self.files.insert(file);
                    }
                    None => {}
                }
            }
        }
        Ok(())
    }

    fn child(
        &mut self,
        parent: &str,
        name: &str,
        item: &Item<'_>,
        place: &Place,
    ) -> Result<(), String> {
        let base = if place.is_inline {
            &place.children
        } else {
            place.folder()
        };
        let named = item.path_attribute().map(|named| base.join(named));
        let (folder, depth) = (place.children.join(name), place.depth + 1);
        let (tokens, place) = if let Some(tokens) = group(item.body, 2, Delimiter::Brace) {
            let inner = Place::of_file(place.file.clone(), named.unwrap_or(folder), depth);
            (
                tokens,
                Place {
                    is_inline: true,
                    ..inner
                },
            )
        } else if let Some(file) = named {
            let folder = file.parent().unwrap_or(&file).to_owned();
            (self.tokens(&file)?, Place::of_file(file, folder, depth))
        } else {
            let flat = folder.with_extension("rs");
            let file = if self.root.join(&flat).exists() {
                flat
            } else {
                folder.join("mod.rs")
            };
            (self.tokens(&file)?, Place::of_file(file, folder, depth))
        };
        self.module(
            &format!("{parent}::{name}"),
            &tokens,
            &place,
            &item.attribute_text(),
        )
    }
}

impl Draft {
    fn add(&mut self, item: &Item<'_>) {
        let keyword = word(item.body, 0).unwrap_or_default();
        // `crate` is what is left of `extern crate`.
        if keyword == "use" || (keyword == "crate" && word(item.body, 1).is_some()) {
            let condition = blake3::hash(item.attribute_text().as_bytes()).to_string();
            return self
                .mentions
                .import(&item.body[1..], "", item.is_public, &condition[..16]);
        }
        self.hasher
            .update(text(item.tokens).as_bytes())
            .update(b"\n");
        self.mentions.scan(item.tokens);
        let module = &mut self.mentions.module;
        let name = word(
            item.body,
            1 + usize::from(word(item.body, 1).as_deref() == Some("mut")),
        );
        match keyword.as_str() {
            "struct" | "enum" | "union" | "trait" => {
                module
                    .traits
                    .extend(name.clone().filter(|_| keyword == "trait"));
                module.defines.extend(name.clone());
                self.types.extend(name);
            }
            "fn" | "const" | "static" => module.defines.extend(name),
            "type" => {
                // An `impl` for the alias is one for the type behind it.
                let aliased = mentions::paths(item.body).into_iter();
                module.aliased.extend(aliased);
                module.defines.extend(name);
            }
            "macro_rules" => module.defines.extend(word(item.body, 2)),
            "impl" => {}
            _ => {
                if let Some(bang) = (1..item.body.len()).find(|&at| is_mark(item.body, at, '!')) {
                    module.generators.extend(word(item.body, bang - 1));
                    module.extends.extend(mentions::paths(&item.body[bang..]));
                }
            }
        }
    }
}
