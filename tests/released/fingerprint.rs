//! Uses `flow-fingerprint` as a program written against the first release does.

use flow_fingerprint::{Settings, export, generate};

const _: fn() -> Result<(), String> = export;
const _: fn(&Settings<'_>) -> Result<(), String> = generate;

/// The two functions work only inside a build script, so a test can run just their settings.
#[test]
fn a_released_build_script_s_settings_can_be_written() {
    let settings = Settings {
        ignored: &["flow_workflow"],
        ..Settings::default()
    };
    assert!(settings.always.is_empty());
    assert_eq!(settings.ignored, ["flow_workflow"]);
}

/// Each inner module names the released items of one public module.
/// Structs and enums may gain fields and variants, but must keep these.
#[allow(unused_imports)]
mod paths {
    mod root {
        use flow_fingerprint::{Settings, export, generate};

        const _: fn() = || {
            let _ = |Settings {
                         always: _,
                         ignored: _,
                         ..
                     }: Settings| {};
        };
    }
}
