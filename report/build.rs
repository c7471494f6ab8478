//! Lets an edit here change the digests of the stages that call it.

fn main() -> Result<(), String> {
    flow_fingerprint::export()
}
