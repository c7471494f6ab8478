//! Which crates of a lock file are local, and so can change while the lock file does not.
//!
//! Cargo writes a lock file one value to a line, so reading it needs no TOML parser, which every
//! user would have to compile a second time for the build script.

#[derive(Default)]
struct Package {
    name: String,
    /// A package with a source comes from a registry or a git commit, which the lock file pins.
    has_source: bool,
    dependencies: Vec<String>,
}

pub(crate) struct Lockfile(Vec<Package>);

impl Lockfile {
    pub fn parse(text: &str) -> Self {
        Self(text.split("[[package]]").skip(1).map(package).collect())
    }

    /// The local crates that the package `name` depends on, directly or not.
    pub fn local_dependencies(&self, name: &str) -> Vec<String> {
        let mut reached = vec![name];
        let mut local = Vec::new();
        let mut next = 0;
        while let Some(&wanted) = reached.get(next) {
            next += 1;
            for package in self.0.iter().filter(|package| package.name == wanted) {
                if !package.has_source && package.name != name {
                    local.push(package.name.clone());
                }
                for dependency in &package.dependencies {
                    if !reached.contains(&dependency.as_str()) {
                        reached.push(dependency);
                    }
                }
            }
        }
        local
    }
}

fn package(table: &str) -> Package {
    let mut package = Package::default();
    for line in table.lines().take_while(|line| !line.starts_with('[')) {
        // A dependency is written as its name, which a version and a source may follow.
        let quoted = line.split('"').nth(1).unwrap_or_default();
        let word = quoted.split(' ').next().unwrap_or_default().to_owned();
        match line.split_once(" = ") {
            Some(("name", _)) => package.name = word,
            Some(("source", _)) => package.has_source = true,
            None if !word.is_empty() => package.dependencies.push(word),
            _ => {}
        }
    }
    package
}
