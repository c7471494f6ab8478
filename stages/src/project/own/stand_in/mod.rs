//! The tables through which a user's program stands in for a built-in stage.
//!
//! One node writes the program's inputs. Another checks its output, and gives what the built-in
//! stage would have given.

pub mod deconvolve;
mod grid;
pub mod variants;
