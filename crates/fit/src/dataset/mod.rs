//! The kinds of data that can be fitted. A star's likelihood is the product of its datasets'.

mod bins;
mod calibrated;
mod flux_likelihood;
mod flux_point;
mod fluxes;
mod foreign;
mod interface;
mod resolved;
mod wind_speed;

pub use calibrated::Series;
pub use flux_point::FluxPoint;
pub use fluxes::{Fluxes, Unused};
pub use foreign::Foreign;
pub use interface::{Data, Dataset, Likelihood, Nuisance, Residuals};
pub(crate) use interface::{LnLikelihood, ScaleSearch};
pub use resolved::{ResolvedData, observables_of};
pub(crate) use wind_speed::WindSpeed;
