//! One working copy of each large input, which all the commands that read it share by hard links.
//!
//! It is a copy, because a link to the cache's own file would let a program spoil that, and no
//! permission holds root back. A command that changes the copy is found out when it ends.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use flow_cache::{Digest, Error};
use tempfile::TempDir;

use crate::aspect::Member;
use crate::context::Context;
use crate::failure::Failure;

/// A smaller input is simply copied for each command.
const LEAST_BYTES: u64 = 1 << 20;
/// Copies that no command is using are removed, oldest first, while they take more than this.
const MOST_IDLE_BYTES: u64 = 16 << 30;
/// A copy is dated back by this much, so that even a write in the same instant changes its time.
const BACKDATING: Duration = Duration::from_secs(10);

static COPIES: Mutex<Copies> = Mutex::new(Copies {
    keepers: 0,
    slots: Vec::new(),
});

struct Copies {
    keepers: usize,
    slots: Vec<Arc<Slot>>,
}

struct Slot {
    blob: PathBuf,
    member: Member,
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
    link: PathBuf,
    _keeper: Keeper,
}

impl Loan {
    /// Links the content at `link`. Gives `None` if it is small or the file system has no links.
    pub fn take(context: &Context, member: Member, link: &Path) -> Result<Option<Self>, Failure> {
        let digest = member.digest;
        let blob = context.store.blob_path(digest);
        let bytes = blob.metadata().map_or(0, |found| found.len());
        if bytes < LEAST_BYTES {
            return Ok(None);
        }
        let loan = Self {
            _keeper: Keeper::new(),
            slot: slot_for(blob, member, bytes),
            link: link.to_owned(),
        };
        let mut slot = lock(&loan.slot.copy);
        let copy = match &mut *slot {
            Some(copy) => copy,
            none => none.insert(WorkingCopy::make(context, member)?),
        };
        let linked = copy.is_sound(digest) && fs::hard_link(copy.path(), link).is_ok();
        copy.remember();
        drop(slot);
        Ok(linked.then_some(loan))
    }

    /// Whether the copy has held the input's content all along.
    pub fn is_sound(&self) -> bool {
        (lock(&self.slot.copy).as_mut()).is_some_and(|copy| copy.is_sound(self.slot.member.digest))
    }

    /// Removes the link. Were it removed with its folder, the copy would have to be hashed again.
    pub fn give_back(self) {
        if let Some(copy) = lock(&self.slot.copy).as_mut()
            && copy.is_sound(self.slot.member.digest)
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

fn slot_for(blob: PathBuf, member: Member, bytes: u64) -> Arc<Slot> {
    let slots = &mut lock(&COPIES).slots;
    if let Some(slot) = slots
        .iter()
        .find(|slot| slot.blob == blob && slot.member == member)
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
        member,
        bytes,
        copy: Mutex::new(None),
    });
    slots.push(slot.clone());
    slot
}

impl WorkingCopy {
    const NAME: &str = "input";

    fn make(context: &Context, member: Member) -> Result<Self, Failure> {
        let folder = context.store.scratch()?;
        let path = folder.path().join(Self::NAME);
        context.copy_member(member, &path)?;
        let dated = fs::File::open(&path).and_then(|file| {
            file.set_modified(SystemTime::now() - BACKDATING)?;
            file.metadata()
        });
        Ok(Self {
            known: dated.map_err(Error::io("write", &path))?,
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
