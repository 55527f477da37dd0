//! The jobs of dustfit as a library. It never prints or exits.
//!
//! A model file is read into a [`Plan`], which has every default filled in and every table loaded.
//! From a plan, [`solve`] computes one envelope, [`compute_grid`] stores many in HDF5, and [`fit`]
//! finds the one that matches each star's [`Observations`]. Work is shared over rayon's current pool.

// From files to models.
mod dusty;
mod error;
mod input;
mod library;
mod observations;
mod plan;
mod spec;

// The jobs.
mod batch;
mod catalogue;
mod envelope;
mod fit;
mod grid;

// What they tell of each model.
mod doubts;
mod physical;
mod request;
mod sky;

// From results to files.
mod digits;
mod output;
mod report;
mod store;

pub use batch::*;
pub use catalogue::*;
pub use digits::significant;
pub use dusty::*;
pub use envelope::{Envelope, Parts, Prediction, solve};
pub use error::{Error, Fault};
pub use fit::*;
pub use grid::*;
pub use library::{AtmospheresInfo, MaterialInfo, atmospheres, materials};
pub use observations::*;
pub use output::Named;
pub use plan::Plan;
pub use report::*;
pub use sky::Sky;
pub use spec::{Starter, model_schema, write_starter};

/// The version of the JSON documents and tables that the jobs give.
pub const RESULT_FORMAT_VERSION: u32 = 1;
