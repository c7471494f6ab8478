//! Puts this crate into the digest of the code, so that an edit here reruns the built-in stages.

fn main() -> Result<(), String> {
    flow_fingerprint::export()
}
