//! `tables/marks`: files whose very names say that the folder is synthetic or incomplete.

use std::collections::BTreeSet;

use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::stage::{CAUTION, Stage};

#[derive(Serialize)]
pub struct Params {
    pub synthetic: bool,
}

pub fn stage() -> Stage<Params> {
    Stage::new("tables", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    if params.synthetic {
        let text = "SYNTHETIC: every number in this folder comes from made-up data about invented countries.\n";
        context.write_bytes("out/SYNTHETIC.txt", text)?;
    }
    let mut missing = BTreeSet::new();
    for table in context.input_names() {
        missing.extend(
            context
                .read_if_ready::<Vec<String>>(table)?
                .unwrap_or_else(|| vec![table.to_owned()]),
        );
    }
    if !missing.is_empty() {
        let text = format!(
            "the tables are INCOMPLETE. They lack: {}",
            Vec::from_iter(missing).join(", ")
        );
        context.write_bytes(
            "out/INCOMPLETE.txt",
            format!("{text}\nrun.json says what failed.\n"),
        )?;
        context.warn(format!("{CAUTION}{text}"));
    }
    Ok(())
}
