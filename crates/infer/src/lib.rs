//! Bounded least squares. Internal to dustfit: its interface changes without notice.
//!
//! It knows no astronomy. Parameters live in the unit cube, and a problem is a function from a
//! point there to residuals, or to `None` where it cannot be evaluated.

mod differences;
mod least_squares;
mod scan;

pub use differences::standard_errors;
pub use least_squares::{Minimum, minimise};
pub use scan::even_points;
