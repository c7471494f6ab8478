//! Computes the digest of the code behind the built-in stages; see `src/code.rs`.

fn main() -> Result<(), String> {
    flow_fingerprint::write_digest()
}
