//! Results as files in a folder: JSON, tables and figures.

pub(crate) mod catalogue;
mod data;
mod ecsv;
mod envelope;
mod fit;
mod page;
mod tables;

pub(crate) use data::plain_table;
pub use data::write_observations;
pub use envelope::write_envelope;
pub use fit::write_fits;
use serde::Serialize;

const WAVELENGTH: &str = "wavelength (µm)";

fn json(result: &impl Serialize) -> String {
    serde_json::to_string_pretty(result).expect("results have only string keys") + "\n"
}
