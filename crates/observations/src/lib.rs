//! Tables as people save them, turned into clean numbers. Internal to dustfit: its interface
//! changes without notice.
//!
//! [`decode`] makes text of bytes, [`read_photometry`] and [`read_opacities`] make rows of text,
//! and each refusal is a [`Problem`].

mod distance;
mod opacities;
mod photometry;
mod table;
mod text;

pub use distance::parse_distance_kpc;
pub use opacities::*;
pub use photometry::{Limit, Measurement, Photometry, read_photometry};
pub use text::decode;

/// Why input was refused.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// From 1, where one line is at fault.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Problem {
    fn new(
        line: impl Into<Option<usize>>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { line: line.into(), cause: cause.into(), remedy: remedy.into() }
    }
}
