//! From a family's parameters to what a star's data should be: by the solver, or from a grid.

mod candidate;
mod direction;
mod interface;
mod interpolated;
mod projected;
mod pulse;
mod scattered;
mod solver;
mod tailored;

pub(crate) use candidate::StoredModels;
pub use candidate::{Candidate, candidates};
pub use interface::{Evaluate, ModelGrid, Predictor};
pub(crate) use interface::{EvaluatePacks, Scanned, Surrogate};
pub(crate) use interpolated::Interpolated;
pub use solver::Direct;
pub use tailored::{KEYS_OF_MEASURED, for_star};
