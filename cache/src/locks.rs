//! Tells a file system without locks from one that refuses for another reason.

use std::io;

use rustix::io::Errno;

/// Whether an attempt to lock a file failed because its file system has no locks, as Lustre has
/// none unless it is mounted with them, and NFS none without its lock service.
pub fn lacks_locks(error: &io::Error) -> bool {
    let signs = [Errno::NOLCK, Errno::NOSYS, Errno::OPNOTSUPP, Errno::NOTSUP];
    error.kind() == io::ErrorKind::Unsupported
        || Errno::from_io_error(error).is_some_and(|number| signs.contains(&number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_having_no_locks_is_known_and_a_refusal_is_not_one() {
        let lacks = |number: Errno| lacks_locks(&number.into());
        assert_eq!(
            [Errno::NOLCK, Errno::NOSYS, Errno::OPNOTSUPP, Errno::ACCESS].map(lacks),
            [true, true, true, false]
        );
    }
}
