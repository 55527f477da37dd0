//! Line and point plots as SVG. Internal to dustfit: its interface changes without notice.
//!
//! [`Series`] go in a [`Panel`] between two [`Axis`], and [`figure`] lays panels out in rows.

mod axis;
mod corner;
mod map;
mod png;
mod series;
mod svg;

pub use axis::Axis;
pub use corner::{Marginal, corner};
pub use map::{linear_map, map};
pub use png::png;
pub use series::{BLACK, COLOURS, GREY, Mark, Panel, Series};
pub use svg::{escape, figure};
