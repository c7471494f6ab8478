//! Computes the digest of the code behind each stage; see `src/code.rs`.

fn main() -> Result<(), String> {
    flow_fingerprint::generate(&flow_fingerprint::Settings {
        // Stages store values through the engine, which decides nothing else about a result.
        always: &["flow_cache::codec"],
        ignored: &["flow_workflow"],
    })
}
