//! One flux to be matched: a band's measurements, or a bin of a spectrum.

use dustfit_infer::{Constraint, Datum};
use dustfit_model::units::unit_flux_jy;
use dustfit_observations::{Combined, Limit};

/// A limit is never sharper than this, in ln flux.
const SHARPEST_LIMIT: f64 = 0.01;

pub struct FluxPoint {
    /// The measurements that it stands for, by their places among the star's.
    pub members: Vec<usize>,
    pub wavelength_um: f64,
    /// Before a family's noise, whose amplitude is left at one.
    pub(super) datum: Datum,
}

impl FluxPoint {
    /// The two calibration errors are fractions. The second may fade, if the flux has an error of its own.
    pub(super) fn new(
        combined: Combined,
        wavelength_um: f64,
        limit: Option<Limit>,
        [floor, fading]: [f64; 2],
    ) -> Self {
        let Combined { members, flux_jy, error_jy, is_faint, .. } = combined;
        let may_fade = limit.is_none() && !is_faint && error_jy > 1e-6 * flux_jy;
        let (floor, fading) = if may_fade { (floor, fading) } else { (floor.hypot(fading), 0.0) };
        let variance = floor * floor + (error_jy / flux_jy).powi(2);
        let of_limit = variance.clamp(SHARPEST_LIMIT.powi(2), 1.0);
        let (constraint, unit_jy, variance) = match limit {
            Some(Limit::Upper) if flux_jy > 0.0 => (Constraint::UpperLimit, flux_jy, of_limit),
            Some(Limit::Lower) => (Constraint::LowerLimit, flux_jy, of_limit),
            _ if is_faint => (Constraint::Faint(flux_jy / error_jy), error_jy, floor * floor),
            _ => (Constraint::Detection, flux_jy, variance),
        };
        let ln_flux = unit_jy.ln() - unit_flux_jy(1.0).ln();
        Self {
            members,
            wavelength_um,
            datum: Datum { ln_flux, variance, floor: fading * fading, amplitude: 1.0, constraint },
        }
    }

    /// A detection's datum, were it an upper limit.
    pub(super) fn as_limit(&self) -> Datum {
        let variance = (self.datum.variance + self.datum.floor).max(SHARPEST_LIMIT.powi(2));
        Datum { variance, floor: 0.0, constraint: Constraint::UpperLimit, ..self.datum }
    }

    /// Whether it is over three times its error, and no limit.
    pub fn is_detection(&self) -> bool {
        self.datum.constraint == Constraint::Detection
    }

    /// In the unit of a prediction plus its scale. It is that of the error if the flux is faint.
    pub fn ln_flux(&self) -> f64 {
        self.datum.ln_flux
    }

    pub fn is_limit(&self) -> bool {
        matches!(self.datum.constraint, Constraint::UpperLimit | Constraint::LowerLimit)
    }
}
