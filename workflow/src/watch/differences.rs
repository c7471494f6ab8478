//! Names the ways in which a watched run may have differed from one by hand.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::PathBuf;

use super::trace::{Trace, Want};

/// The warning for a result whose program could not be watched.
pub(crate) fn unwatched(cause: impl Display) -> String {
    format!(
        "flow could not see which files the program opened ({cause}), so a file that is missing \
         from `inputs` may have been hidden from it, and a change to one will not rerun it"
    )
}

impl Trace {
    pub(super) fn differences(&self) -> Vec<String> {
        let mut texts = Vec::from_iter(self.troubles.blind.iter().map(unwatched));
        if self.troubles.was_interrupted {
            texts.push(
                "a signal reached the program while flow was noting a file, which may have made that \
                 file seem missing, so it will run again next time; run a script with background jobs \
                 in `bash`, or set `track = false`"
                    .to_owned(),
            );
        }
        if let Some(program) = &self.troubles.unprivileged {
            texts.push(format!(
                "{} is a set-user-id program, which gains no privileges while flow watches it; set \
                 `track = false` if it needs them",
                self.names([program])
            ));
        }
        if !self.intruders.is_empty() {
            texts.push(format!(
                "the program listed what it takes from other stages, and found the project's own {} \
                 among it; move that, or rename the stage",
                self.names(&self.intruders)
            ));
        }
        let withheld = self.withheld(|want, is_made| want == Want::Opened || !is_made);
        if !withheld.is_empty() {
            texts.push(format!(
                "by hand the program would have found the project's {}, but `outputs` start out \
                 absent; remove what is a leftover, and give an input a name that is no output's",
                self.names(&withheld)
            ));
        }
        texts.extend(self.note_of_bypassed());
        texts.extend(self.notes_of_old_outputs());
        texts.extend(self.note_of_disk_space());
        texts
    }

    /// By hand a relative and an absolute path lead to one file, but here they lead to two.
    fn note_of_bypassed(&self) -> Option<String> {
        let is_bypassed = |path: &&PathBuf| {
            let copy = (self.places().root).join(path.strip_prefix("/").unwrap_or(path));
            copy.is_file() && (self.is_own(&copy) || self.mirror.is_rewritten(&copy))
        };
        let paths = Vec::from_iter(self.reached_in_place.iter().filter(is_bypassed));
        (!paths.is_empty()).then(|| {
            format!(
                "the program wrote {} in its working folder, but also looked for the project's own \
                 by an absolute path or link, where what it wrote is not; use relative paths",
                self.names(paths)
            )
        })
    }

    /// By hand, the stage that makes such a file would have replaced it first.
    fn notes_of_old_outputs(&self) -> Vec<String> {
        let copied = self.copies.iter().filter(|(_, usage)| usage.opened);
        let is_opened = |path: &&PathBuf| self.sighted.get(*path).is_some_and(|it| it.opened);
        let in_place = self.reached_in_place.iter().filter(is_opened);
        let mut by_stage = BTreeMap::<&String, BTreeSet<&PathBuf>>::new();
        for path in copied.map(|(path, _)| path).chain(in_place) {
            if let Some(stage) = self.mirror.maker_of(path).filter(|_| path.is_file()) {
                by_stage.entry(stage).or_default().insert(path);
            }
        }
        let note = |(stage, paths)| {
            format!(
                "the program read the project's own {}, and not what the stage `{stage}` makes under \
                 that name; to use that, have `{stage}` under `needs` and read it from `{stage}/`",
                self.names(paths)
            )
        };
        by_stage.into_iter().map(note).collect()
    }

    fn note_of_disk_space(&self) -> Option<String> {
        let is_counted =
            |path: &PathBuf| self.troubles.asked_for_disk_space && self.measured.contains(path);
        let paths = Vec::from_iter(self.mirror.hollow().filter(is_counted));
        (!paths.is_empty()).then(|| {
            format!(
                "`du` finds no disk space taken by {}, which flow has not copied; add what it \
                 measures to `inputs`",
                self.names(&paths)
            )
        })
    }
}
