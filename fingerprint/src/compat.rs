//! The released way to get the digest, as a generated `code!()` macro.

#![allow(deprecated)]

use crate::script::{digest_of_everything, write_output};

/// The settings of [`generate`].
#[deprecated(note = "`write_digest` needs no settings")]
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    /// This has no effect, because every module counts.
    pub always: &'a [&'a str],
    /// These crates of the workspace need not call `export`. One that does call it still counts.
    pub ignored: &'a [&'a str],
}

/// Writes `code.rs` to `OUT_DIR`. It defines the macro `code!()`, which gives the digest.
#[deprecated(note = "use `write_digest`")]
pub fn generate(settings: &Settings<'_>) -> Result<(), String> {
    let digest = digest_of_everything(settings.ignored)?;
    let source = include_str!("code.rs.in").replace("DIGEST", &digest);
    write_output("code.rs", &source)
}
