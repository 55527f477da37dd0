//! Fitting stars: finding the models, and turning `dustfit-fit`'s posteriors into results and verdicts.

// The models.
mod built_in;
mod cache;
mod definition;
mod options;
mod selection;

// What a fit gives.
mod recipe;
mod result;
mod sketch;

// One star.
mod description;
mod estimates;
mod fluxes;
mod kinds;
mod quality;
mod resolved;
mod star;
mod systematics;
mod verdict;

// The entries.
mod again;
mod fitter;
mod probability;

pub use again::fit_again;
pub(crate) use built_in::GIANT;
pub use definition::Models;
pub use fitter::Fitter;
pub use options::FitOptions;
pub use probability::Probability;
pub use recipe::Recipe;
pub use result::{
    Candidate, Chemistry, DatasetFit, Diagnostics, Estimate, Fit, Fits, FittedPoint, KindFit,
    OtherDust, Samples, Status,
};
pub(crate) use sketch::Curves;
