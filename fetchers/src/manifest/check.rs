//! Whether a manifest's parts fit together.

use std::collections::{BTreeMap, BTreeSet};

use super::check_waning::check_rules;
use super::contents::Manifest;
use super::country::CountryEntry;
use super::fault::Fault;
use super::role::{Names, Needs, Role};
use super::source::Location;
use crate::decode::limits;
use crate::reader::Kind;
use crate::records::Country;

fn fault<T>(
    path: &[&str],
    message: impl Into<String>,
    hint: impl Into<String>,
) -> Result<T, Fault> {
    let path = path.iter().map(|&part| part.to_owned()).collect();
    Err(Fault {
        path,
        message: message.into(),
        hint: hint.into(),
    })
}

/// Names become parts of node names, where these two marks have a meaning.
fn check_name(path: &[&str], name: &str) -> Result<(), Fault> {
    if name.trim().is_empty() || name.contains(['/', '@']) || name.contains(char::is_control) {
        return fault(
            path,
            "a name cannot be empty or hold `/`, `@` or a control character",
            "rename it; a country's `aliases` can hold any spelling",
        );
    }
    Ok(())
}

impl Manifest {
    /// Finds the first fault that parsing cannot, for the paper's method.
    pub fn check(&self) -> Result<(), Fault> {
        self.check_for(Needs::Paper)
    }

    /// Finds the first fault that parsing cannot, for a method with these `needs`.
    pub fn check_for(&self, needs: Needs) -> Result<(), Fault> {
        for (name, source) in &self.sources {
            check_name(&["sources", name], name)?;
            (source.check_window().and_then(|()| source.check_releases()))
                .map_err(|fault| fault.under(name).under("sources"))?;
            check_location(name, &source.location)?;
        }
        self.check_inputs(&["inputs"], &self.inputs, needs)?;
        for (country, entry) in &self.countries {
            self.check_country(country, entry, needs)?;
        }
        if let Some(data) = &self.severity_data {
            for (key, name, kind) in data.sources() {
                self.check_source(&["severity_data", key], name, kind)?;
            }
        }
        let pooled = || self.dose_pool.donors.iter().chain(&self.dose_pool.others);
        match pooled().find(|country| pooled().filter(|other| other == country).count() > 1) {
            Some(twice) => fault(
                &["dose_pool"],
                format!("{twice} is listed twice"),
                "list it once",
            ),
            None => Ok(()),
        }
    }

    /// Whether there is a source `name` that holds `kind`. The fault is placed at `path`.
    pub fn check_source(&self, path: &[&str], name: &str, kind: Kind) -> Result<(), Fault> {
        self.check_source_among(path, name, &[kind])
    }

    fn check_source_among(&self, path: &[&str], name: &str, kinds: &[Kind]) -> Result<(), Fault> {
        let kind = kinds[0];
        let fitting = self
            .sources
            .iter()
            .filter(|(_, source)| kinds.contains(&source.reader.kind()));
        let fitting: Vec<&str> = fitting.map(|(name, _)| name.as_str()).collect();
        if fitting.contains(&name) {
            return Ok(());
        }
        let hint = match fitting.is_empty() {
            true => format!("add a [sources.{name}] table"),
            false => format!("choose from {}, or add a source", fitting.join(", ")),
        };
        fault(
            path,
            format!("there is no source of {kind} called `{name}`"),
            hint,
        )
    }

    fn check_inputs(
        &self,
        path: &[&str],
        inputs: &BTreeMap<Role, Names>,
        needs: Needs,
    ) -> Result<(), Fault> {
        for (role, names) in inputs {
            let (key, names) = (role.to_string(), names.as_slice());
            let path = [path, &[&key]].concat();
            if names.len() > 1 && !role.terms(needs).several {
                let hint = match role.terms(Needs::Waning).several {
                    true => "name only one, or set `method = \"waning\"`",
                    false => "name only one",
                };
                return fault(&path, "takes one source", hint);
            }
            for (index, name) in names.iter().enumerate() {
                self.check_source_among(&path, name, role.terms(Needs::Waning).kinds)?;
                if !role
                    .terms(needs)
                    .kinds
                    .contains(&self.sources[name].reader.kind())
                {
                    let message = format!("`{name}` holds data that the paper's method cannot use");
                    return fault(
                        &path,
                        message,
                        "set `method = \"waning\"`, or name another source",
                    );
                }
                if names[..index].contains(name) {
                    return fault(&path, format!("`{name}` is listed twice"), "list it once");
                }
            }
        }
        Ok(())
    }

    fn check_country(
        &self,
        country: &Country,
        entry: &CountryEntry,
        needs: Needs,
    ) -> Result<(), Fault> {
        let at = |rest: &[&'static str]| [&["countries", country.0.as_str()], rest].concat();
        check_name(&at(&[]), &country.0)?;
        self.check_inputs(&at(&["inputs"]), &entry.inputs, needs)?;
        let names = |roles: &[Role]| -> Vec<&str> {
            let sources = roles
                .iter()
                .flat_map(|&role| self.sources_of(country, role));
            sources.map(String::as_str).collect()
        };
        let signals = names(&[Role::Admissions, Role::AllAgeDeaths, Role::Deaths]);
        if needs == Needs::Waning && signals.is_empty() {
            let hint = "set `inputs.admissions` or `inputs.deaths`, for this country or for all";
            return fault(&at(&[]), "has no source of admissions or deaths", hint);
        }
        let unitless = names(&[Role::AdmissionIndex, Role::Wastewater]);
        let ruled = [signals, unitless, names(&[Role::Cases, Role::Doses])].concat();
        check_rules(entry, &ruled, &names(&[Role::AdmissionIndex]))
            .map_err(|fault| fault.under(country).under("countries"))?;
        let required: &[Role] = match needs {
            Needs::Paper => &[Role::Deaths, Role::Doses, Role::Variants, Role::Population],
            Needs::Waning => &[Role::Doses, Role::Variants, Role::Population],
        };
        for &role in required {
            if self.sources_of(country, role).is_empty() {
                let mut hint = format!("set `inputs.{role}`, for this country or for all");
                if role == Role::Deaths && !names(&[Role::Admissions]).is_empty() {
                    hint += "; or set `method = \"waning\"`, which can use its admissions";
                }
                return fault(&at(&[]), format!("has no source of {role}"), hint);
            }
        }
        match &entry.deaths.care_home_share {
            Some(share) if !(0.0..1.0).contains(&share.value) => {
                return fault(
                    &at(&["deaths", "care_home_share"]),
                    "must be at least 0 and below 1",
                    "write 35% as 0.35",
                );
            }
            None if self.sources_of(country, Role::CareHomes).is_empty() => {
                let hint = "set `inputs.care_homes`, or this country's `deaths.care_home_share`";
                return fault(&at(&[]), "has no share of deaths in care homes", hint);
            }
            _ => {}
        }
        if entry
            .deaths
            .exclude
            .iter()
            .any(|dates| dates.to.is_some_and(|to| to.0 < dates.from.0))
        {
            return fault(
                &at(&["deaths", "exclude"]),
                "`to` comes before `from`",
                "swap them",
            );
        }
        let uptake: Vec<_> = entry
            .doses
            .uptake
            .iter()
            .flat_map(|uptake| &uptake.by_age)
            .collect();
        let overlaps = uptake.windows(2).any(|pair| {
            pair[0]
                .0
                .0
                .last
                .is_none_or(|last| last >= pair[1].0.0.first)
        });
        if overlaps
            || uptake
                .iter()
                .any(|(_, value)| !(0.0..f64::INFINITY).contains(*value))
        {
            return fault(
                &at(&["doses", "uptake"]),
                "has overlapping bands or a negative value",
                "give each age one value of 0 or more",
            );
        }
        Ok(())
    }
}

/// Checks a source of several files.
fn check_files(name: &str, location: &Location) -> Result<(), Fault> {
    let described = Location {
        files: location.files.clone(),
        file: location.file.clone(),
        credit: location.credit.clone(),
        ..Location::default()
    };
    if *location != described {
        let hint = "give each address and hash in its own entry of `files`";
        return fault(
            &["sources", name],
            "has both `files` and a file of its own",
            hint,
        );
    }
    if location.files.len() > limits::FILES {
        let message = format!("has more than the limit of {} files", limits::FILES);
        return fault(
            &["sources", name],
            message,
            "check the path, or join them into fewer files",
        );
    }
    let mut labels = BTreeSet::new();
    for (index, file) in location.files.iter().enumerate() {
        let index = index.to_string();
        let path = ["sources", name, "files", &index];
        if !file.files.is_empty() || file.generated.is_some() {
            return fault(
                &path,
                "must be one file",
                "give it a `url` and its `blake3`, or a `path`",
            );
        }
        check_location(name, file).or_else(|inner| fault(&path, inner.message, inner.hint))?;
        if file.path.is_none() && file.blake3.is_none() && file.git_blob.is_none() {
            let hint = "give its `blake3`, which `flow inspect` prints; an address whose content changes needs a source of its own";
            return fault(&path, "is not pinned", hint);
        }
        if !file.label().is_some_and(|label| labels.insert(label)) {
            let hint = "remove it if it is listed twice, or else name it with `file`";
            return fault(
                &path,
                "has no name of its own among the source's files",
                hint,
            );
        }
    }
    Ok(())
}

fn check_location(name: &str, location: &Location) -> Result<(), Fault> {
    if !location.files.is_empty() {
        return check_files(name, location);
    }
    let Location {
        url,
        path,
        generated,
        blake3,
        git_blob,
        ..
    } = location;
    let places = [url.is_some(), path.is_some(), generated.is_some()]
        .into_iter()
        .filter(|&set| set)
        .count();
    let pins = usize::from(blake3.is_some()) + usize::from(git_blob.is_some());
    if places > 1 || places + pins == 0 {
        return fault(
            &["sources", name],
            "needs either a `url` or a `path`",
            "give one of them",
        );
    }
    if git_blob.is_some() && path.is_some() {
        return fault(
            &["sources", name, "git_blob"],
            "can pin only a `url`",
            "remove it",
        );
    }
    let is_sha1 = |id: &String| id.len() == 40 && id.bytes().all(|byte| byte.is_ascii_hexdigit());
    if !git_blob.iter().all(is_sha1) {
        return fault(
            &["sources", name, "git_blob"],
            "must be 40 hexadecimal digits",
            "`git hash-object FILE` prints it",
        );
    }
    Ok(())
}
