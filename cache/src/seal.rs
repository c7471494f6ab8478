//! The mark on a blob which shows that nothing has written to it since it was stored.

use std::fs::{File, Metadata};
use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A blob is *sealed* by dating it back to a whole multiple of this many seconds. Any later write
/// breaks the seal, so one `stat` shows whether a blob needs hashing before it counts as present.
const SEAL_SECONDS: u64 = 1024;

pub(crate) fn seal(file: &File) -> io::Result<()> {
    let now = SystemTime::now().duration_since(UNIX_EPOCH);
    let periods = now.unwrap_or_default().as_secs() / SEAL_SECONDS;
    file.set_modified(UNIX_EPOCH + Duration::from_secs(periods.saturating_sub(1) * SEAL_SECONDS))
}

pub(crate) fn is_sealed(metadata: &Metadata) -> bool {
    let age = metadata.modified().map(|at| at.duration_since(UNIX_EPOCH));
    let dated =
        matches!(age, Ok(Ok(age)) if age.subsec_nanos() == 0 && age.as_secs() % SEAL_SECONDS == 0);
    // A power cut can leave a renamed file dated but empty.
    dated && metadata.len() > 0
}
