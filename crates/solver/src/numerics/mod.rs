//! Linear algebra, quadrature and interpolation, with no physics in them.

pub(crate) mod anderson;
pub(crate) mod banded;
pub(crate) mod dense;
pub(crate) mod gauss;
pub(crate) mod interpolate;
