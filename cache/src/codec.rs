//! The binary form of stored values. No other module names bincode.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// The last byte is the version of the encoding.
const HEADER: &[u8] = b"flow\x01";

/// The most that one decoded value may take. Without a limit, bytes of another type that are read
/// as a length would abort the process.
const MOST_BYTES: usize = u32::MAX as usize;

/// Encodes `value`. Equal values give equal bytes, provided that they hold no `HashMap`.
///
/// The encoding names no fields, so serde's `flatten`, `tag`, `untagged` and `skip_serializing_if`
/// cannot be used in stored types.
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    // Most values are small, and this much room spares them from growing.
    let mut bytes = Vec::with_capacity(128);
    bytes.extend(HEADER);
    bincode::serde::encode_into_std_write(value, &mut bytes, bincode::config::standard())
        .map_err(|cause| refusal::<T>("encode", cause))?;
    Ok(bytes)
}

/// Decodes what [`encode`] made of the same type.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match split(bytes)? {
        (value, []) => Ok(value),
        _ => Err(refusal::<T>("decode", "bytes are left over")),
    }
}

/// Decodes the first fields of a struct, which `T` repeats, and gives the bytes after them.
pub fn split<T: DeserializeOwned>(bytes: &[u8]) -> Result<(T, &[u8])> {
    let body = bytes
        .strip_prefix(HEADER)
        .ok_or_else(|| refusal::<T>("decode", "the bytes are in another format"))?;
    let config = bincode::config::standard().with_limit::<MOST_BYTES>();
    let (value, used) = bincode::serde::decode_from_slice(body, config)
        .map_err(|cause| refusal::<T>("decode", cause))?;
    Ok((value, &body[used..]))
}

fn refusal<T: ?Sized>(action: &str, cause: impl std::fmt::Display) -> Error {
    let name = std::any::type_name::<T>();
    Error::Codec(format!("cannot {action} a {name}: {cause}"))
}
