//! A run's configuration: defaults, then the snapshot's manifest, `flow.toml` and the flags.

mod analysis;
mod checked;
mod init;
mod layer;
mod layers;
mod lineage;
mod load;
mod overruled;
mod parameters;
mod request;
mod setup;
mod snapshot;
mod table;
mod unused;

pub use analysis::{Analysis, timeline};
pub use checked::Config;
pub use init::{SCHEMA_FILE, update_schema, write_schema, write_starting_file};
pub use layer::Layer;
pub use layers::Layers;
pub(crate) use layers::{GENERAL_HINT, assignments};
pub(crate) use lineage::{Lineage, PinnedCopy};
pub use parameters::shared_keys;
pub use request::{FILE, MANIFEST_KEYS, Request};
pub use setup::Setup;
pub use snapshot::{DEMO, Listed, NONE, Snapshots};
pub(crate) use table::{flatten, from_table, table_of, try_table_of};

pub use crate::Parameters;
pub use crate::analysis::common::method::Method;
pub use crate::analysis::rates::{Rates, RatesFrom};
