//! Results as files in a folder: JSON, tables and figures.

pub(crate) mod catalogue;
mod data;
mod ecsv;
mod envelope;
mod figures;
mod fit;
mod json;
mod page;
mod resolved;

pub use data::write_observations;
pub use envelope::write_envelope;
pub use fit::write_fits;
