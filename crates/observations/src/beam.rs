//! A telescope's beam.

use std::f64::consts::{LN_2, PI};

/// The area of a round Gaussian beam.
pub fn beam_area_arcsec2(fwhm_arcsec: f64) -> f64 {
    PI * fwhm_arcsec.powi(2) / (4.0 * LN_2)
}
