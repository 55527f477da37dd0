//! Radiative transfer in a spherical dust shell around a star.
//!
//! A [`Model`] is a [`Star`], a [`Dust`] and a [`Shell`]. A [`Solver`] turns it into a
//! [`Solution`] or a typed [`Failure`]. The crate opens no files and starts no threads: give each
//! thread its own solver.
//!
//! ```
//! use dustfit_solver::{Density, Dust, InnerEdge, Model, Settings, Shell, Solver, Star};
//!
//! let dust = Dust::power_law(0.5, 1.0, 1.0, 4.0)?;
//! let shell = Shell::new(InnerEdge::TemperatureK(800.0), 1000.0, Density::Power { index: 2.0 })
//!     .with_tau(10.0, 1.0);
//! let model = Model::new(Star::point(2500.0), dust, shell)?;
//! let solution = Solver::new().solve(&model, &Settings::default(), &[2.2, 10.0])?;
//! assert!((11.0..12.0).contains(&solution.inner_radius_rstar));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// What is solved.
mod density;
mod dust;
mod model;
mod profile;
mod star;
mod wind;

// How, and with what result.
mod error;
mod image;
mod interior;
mod settings;
mod solution;
mod solver;

// The methods, and the physics that they share.
mod estimate;
mod exact;
mod fld;
mod planck;
mod quadrature;
mod window;

// Numerics.
mod dense;
mod gauss;
mod interpolate;
mod lanes;

pub use density::Density;
pub use dust::{Dust, Efficiencies, OpticalConstants, Scattering, Shape, Sizes, mie_sphere};
pub use error::{Failure, Invalid};
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub use exact::kernels::{Rates, rates};
pub use image::Image;
pub use interior::Interior;
pub use model::{InnerEdge, Model, Shell};
pub use settings::{Accuracy, Method, OuterBoundary, Scheme, Settings};
pub use solution::{Parts, Solution};
pub use solver::{InstructionSet, Solver};
pub use star::{Spectrum, Star};
pub use wind::{Outflow, Wind};
