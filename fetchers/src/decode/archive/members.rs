//! Unpacking the members of an archive that are read together as one table.

use std::io::{self, Read};

use tempfile::{NamedTempFile, TempPath};

use super::names;
use super::opened::{self, Opened};
use crate::decode::error::{ReadError, quoted};
use crate::decode::limits;
use crate::decode::origin::{NamedFile, Origin};
use crate::decode::stream::too_large;

/// A member that is itself packed, as a workbook is, may always unpack to this many times its size.
const MEMBER_RATIO: u64 = 30;

/// A member's copy, which is removed when `path` is dropped.
struct Unpacked {
    name: String,
    path: TempPath,
    size: u64,
}

struct Unpacking<'a> {
    archive: &'a Origin,
    limit: u64,
    total: u64,
    members: Vec<Unpacked>,
}

/// Unpacks the members that match `pattern`, in the order of their names. They last as long as
/// `kept` does.
pub fn unpack_members(
    archive: &Origin,
    pattern: &str,
    kept: &mut Vec<TempPath>,
) -> Result<Vec<Origin>, ReadError> {
    if archive.decoding.member.is_some() {
        let hint = "keep `member` to read one file, or `members` to read several as one table";
        return Err(archive.error("has both `member` and `members` set", hint));
    }
    let mut unpacking = Unpacking {
        archive,
        limit: opened::limit(archive)?,
        total: 0,
        members: Vec::new(),
    };
    let mut files = unpacking.unpack(pattern)?;
    files.retain(|name| names::is_file(name));
    if unpacking.members.is_empty() {
        let problem = format!("has no file that matches {}", quoted(pattern));
        return Err(archive.undecided(problem, "members", files));
    }
    archive.chose("members", pattern, files);
    unpacking.members.sort_by(|a, b| a.name.cmp(&b.name));
    let share = unpacking.limit / unpacking.members.len() as u64;
    let mut origins = Vec::new();
    for member in unpacking.members {
        origins.push(Origin {
            label: format!("{}, {}", archive.label, member.name.escape_debug()),
            limit: Some(share.max(member.size.saturating_mul(MEMBER_RATIO))),
            ..Origin::new(
                &NamedFile::new(&member.path, member.name),
                &archive.decoding,
            )
        });
        kept.push(member.path);
    }
    Ok(origins)
}

impl Unpacking<'_> {
    /// Returns the names of all entries, also of those that do not match.
    fn unpack(&mut self, pattern: &str) -> Result<Vec<String>, ReadError> {
        let origin = self.archive;
        match opened::open(origin, self.limit)? {
            Opened::Zip(mut zip) => {
                let names = zip.names(origin)?;
                for (index, name) in names.iter().enumerate() {
                    if names::matches(pattern, name) {
                        self.add(name, zip.member(origin, index)?)?;
                    }
                }
                Ok(names)
            }
            Opened::Tar(mut tar) => {
                while let Some(name) = tar.advance().map_err(|cause| origin.failed(&cause))? {
                    if names::matches(pattern, &name) {
                        self.add(&name, &mut tar)?;
                    }
                }
                Ok(tar.names)
            }
            Opened::Table(_) => Err(origin.error(
                "is no zip or tar archive, so it has no members",
                "remove `members`; for files in a folder, put the pattern in `path`",
            )),
        }
    }

    fn add(&mut self, name: &str, content: impl Read) -> Result<(), ReadError> {
        let origin = self.archive;
        if self.members.len() == limits::FILES {
            let problem = format!("has more than the limit of {} files", limits::FILES);
            return Err(origin.error(problem, "join them into fewer files"));
        }
        let no_room = |cause: io::Error| {
            let hint = "set TMPDIR to a folder that you may write to and that has room";
            origin.error(format!("cannot be unpacked: {cause}"), hint)
        };
        let mut file = NamedTempFile::new().map_err(no_room)?;
        let copied = io::copy(&mut content.take(self.limit - self.total + 1), &mut file);
        let size = copied.map_err(|cause| match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => no_room(cause),
            _ => origin.failed(&cause),
        })?;
        self.total += size;
        if self.total > self.limit {
            return Err(origin.failed(&too_large(self.limit)));
        }
        self.members.push(Unpacked {
            name: name.to_owned(),
            path: file.into_temp_path(),
            size,
        });
        Ok(())
    }
}
