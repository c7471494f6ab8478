//! One working copy of each large input, which all the commands that read it share by hard links.
//!
//! It is a copy, because a link to the cache's own file would let a program spoil that, and no
//! permission holds root back. The watcher gives a program a copy of its own before it writes, and
//! a change that the watcher missed is found out when the command ends.

use std::fs::{self, File, Metadata};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use flow_cache::{Digest, Error, LocalFile};
use tempfile::TempDir;

use crate::aspect::Member;
use crate::context::Context;
use crate::failure::Failure;

/// A smaller input is simply copied for each command.
pub(crate) const LEAST_BYTES: u64 = 1 << 20;
/// Copies that no command is using are removed, oldest first, while they take more than this.
const MOST_IDLE_BYTES: u64 = 16 << 30;

static COPIES: Mutex<Copies> = Mutex::new(Copies {
    keepers: 0,
    slots: Vec::new(),
});

struct Copies {
    keepers: usize,
    slots: Vec<Arc<Slot>>,
}

/// All that a copy of an input must have in common with it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Likeness {
    member: Member,
    /// Only a file of the user's has a time of its own.
    modified: Option<SystemTime>,
    is_private: bool,
}

impl Likeness {
    pub fn of(member: Member, origin: Option<&LocalFile<'_>>) -> Self {
        Self {
            member,
            modified: origin.and_then(|origin| origin.metadata.modified().ok()),
            is_private: origin.is_some_and(|origin| origin.is_private),
        }
    }

    /// Makes the copy, and gives what the file system says of it.
    pub fn copy(self, context: &Context, target: &Path) -> Result<Metadata, Failure> {
        let wanted = if self.member.executable { 0o777 } else { 0o666 };
        let allowed = if self.is_private { 0o700 } else { 0o777 };
        let mut options = File::options();
        let options = options.write(true).create_new(true).mode(wanted & allowed);
        let mut file = options.open(target).map_err(Error::io("write", target))?;
        context.copy_blob(self.member.digest, &mut file, target)?;
        let dated = self.modified.map_or(Ok(()), |time| file.set_modified(time));
        Ok(dated
            .and_then(|()| file.metadata())
            .map_err(Error::io("write", target))?)
    }
}

struct Slot {
    blob: PathBuf,
    likeness: Likeness,
    bytes: u64,
    copy: Mutex<Option<WorkingCopy>>,
}

struct WorkingCopy {
    folder: TempDir,
    /// The file's facts as of flow's own last change to its links.
    known: Metadata,
    is_spoilt: bool,
}

/// The copies last while any of these does.
pub(crate) struct Keeper(());

impl Keeper {
    pub fn new() -> Self {
        lock(&COPIES).keepers += 1;
        Self(())
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let mut copies = lock(&COPIES);
        copies.keepers -= 1;
        if copies.keepers == 0 {
            copies.slots.clear();
        }
    }
}

/// One command's link to a shared copy.
pub(crate) struct Loan {
    slot: Arc<Slot>,
    pub link: PathBuf,
    _keeper: Keeper,
}

impl Loan {
    /// Links the content at `link`. Gives `None` if it is small or the file system has no links.
    pub fn take(
        context: &Context,
        likeness: Likeness,
        link: &Path,
    ) -> Result<Option<Self>, Failure> {
        let digest = likeness.member.digest;
        let blob = context.store.blob_path(digest);
        let bytes = blob.metadata().map_or(0, |found| found.len());
        if bytes < LEAST_BYTES {
            return Ok(None);
        }
        let loan = Self {
            _keeper: Keeper::new(),
            slot: slot_for(blob, likeness, bytes),
            link: link.to_owned(),
        };
        let mut slot = lock(&loan.slot.copy);
        let copy = match &mut *slot {
            Some(copy) => copy,
            none => none.insert(WorkingCopy::make(context, likeness)?),
        };
        let linked = copy.is_sound(digest) && fs::hard_link(copy.path(), link).is_ok();
        copy.remember();
        drop(slot);
        Ok(linked.then_some(loan))
    }

    /// Whether the copy has held the input's content all along.
    pub fn is_sound(&self) -> bool {
        (lock(&self.slot.copy).as_mut())
            .is_some_and(|copy| copy.is_sound(self.slot.likeness.member.digest))
    }

    /// Removes the link. Were it removed with its folder, the copy would have to be hashed again.
    pub fn give_back(self) {
        if let Some(copy) = lock(&self.slot.copy).as_mut()
            && copy.is_sound(self.slot.likeness.member.digest)
            && self
                .link
                .metadata()
                .is_ok_and(|link| link.ino() == copy.known.ino())
        {
            let _ = fs::remove_file(&self.link);
            copy.remember();
        }
    }
}

fn slot_for(blob: PathBuf, likeness: Likeness, bytes: u64) -> Arc<Slot> {
    let slots = &mut lock(&COPIES).slots;
    if let Some(slot) = slots
        .iter()
        .find(|slot| slot.blob == blob && slot.likeness == likeness)
    {
        return slot.clone();
    }
    let is_idle = |slot: &Arc<Slot>| Arc::strong_count(slot) == 1;
    let mut idle: u64 = slots
        .iter()
        .filter(|slot| is_idle(slot))
        .map(|slot| slot.bytes)
        .sum();
    slots.retain(|slot| {
        let goes = idle > MOST_IDLE_BYTES && is_idle(slot);
        idle = idle.saturating_sub(if goes { slot.bytes } else { 0 });
        !goes
    });
    let slot = Arc::new(Slot {
        blob,
        likeness,
        bytes,
        copy: Mutex::new(None),
    });
    slots.push(slot.clone());
    slot
}

impl WorkingCopy {
    const NAME: &str = "input";

    fn make(context: &Context, likeness: Likeness) -> Result<Self, Failure> {
        let folder = context.store.scratch()?;
        let path = folder.path().join(Self::NAME);
        Ok(Self {
            known: likeness.copy(context, &path)?,
            folder,
            is_spoilt: false,
        })
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join(Self::NAME)
    }

    fn remember(&mut self) {
        match self.path().metadata() {
            Ok(now) if written(&now) == written(&self.known) => self.known = now,
            _ => self.is_spoilt = true,
        }
    }

    /// A program can set a file's modification time back, but not its change time. That moves also
    /// when a link is removed, so then the content decides.
    fn is_sound(&mut self, digest: Digest) -> bool {
        let changed = |file: &Metadata| (file.ctime(), file.ctime_nsec());
        let before = changed(&self.known);
        self.remember();
        if !self.is_spoilt && changed(&self.known) != before {
            self.is_spoilt = Digest::of_file(&self.path()).ok() != Some(digest);
        }
        !self.is_spoilt
    }
}

fn written(file: &Metadata) -> impl PartialEq + use<> {
    (file.len(), file.mode(), file.mtime(), file.mtime_nsec())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
