//! `code!()`: the digest of the calling module and of all the code that it can reach.
//!
//! Call it in the file that names the stage's function, after `use crate::code::code`.

include!(concat!(env!("OUT_DIR"), "/code.rs"));

#[cfg(test)]
mod tests {
    use super::CLOSURES;

    /// Whether an edit to a module whose path starts with `part` reruns the stage in `module`.
    fn reaches(module: &str, part: &str) -> bool {
        let (_, closure) = CLOSURES
            .iter()
            .find(|(name, _)| *name == format!("flow_stages::{module}"))
            .unwrap();
        closure.iter().any(|name| name.starts_with(part))
    }

    #[test]
    fn a_stage_is_keyed_on_its_models_and_not_on_the_report() {
        let stages = [
            ("read", "flow_fetchers::decode"),
            ("clean::deaths", "flow_models::deaths::fill"),
            ("variants", "flow_models::variants::newton"),
            ("deconvolve", "flow_models::simd::elementary"),
            ("simulate", "flow_models::immunity::equations"),
            ("burden", "flow_models::rates"),
            ("strategies", "flow_models::strategies::epidemic"),
        ];
        for (stage, model) in stages {
            assert!(reaches(stage, model), "{stage} misses {model}");
            for other in ["report", "tables", "project"] {
                assert!(
                    !reaches(stage, &format!("flow_stages::{other}")),
                    "{stage} reaches {other}"
                );
            }
        }
        assert!(
            reaches("report", "flow_report::chart")
                && !reaches("deconvolve", "flow_models::immunity")
        );
    }
}
