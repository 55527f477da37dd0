//! What an instrument would report of a spectrum. Internal to dustfit: its interface changes
//! without notice.
//!
//! A [`Library`] finds a [`Band`] by name. A [`Sampler`] takes bands and other [`Channel`]s, says at
//! which wavelengths it needs the spectrum, and turns that into each channel's flux, seen through
//! the foreground [`Extinction`].

mod band;
mod curve;
mod extinction;
mod lattice;
mod library;
mod projector;
mod sampler;

pub use band::{AB_ZERO_POINT_JY, Band, Magnitudes, Reference};
pub use curve::{Curve, Detector};
pub use extinction::Extinction;
pub use library::{Found, Library};
pub use projector::Projector;
pub use sampler::{Channel, Sampler};

/// The rows of an embedded table.
fn rows(table: &'static str) -> impl Iterator<Item = &'static str> {
    table.lines().filter(|line| !line.starts_with('#'))
}

/// The pairs of numbers in embedded text.
fn pairs(text: &str) -> Vec<(f64, f64)> {
    let mut numbers = text.split(' ').map(|word| word.parse().expect("embedded data are numbers"));
    std::iter::from_fn(|| numbers.next().zip(numbers.next())).collect()
}
