//! `code!()`: the digest of the calling module and of all the code that it can reach.
//!
//! Call it in the file that names the stage's function, after `use crate::code::code`.

include!(concat!(env!("OUT_DIR"), "/code.rs"));
