//! A measured speed, against that of a driven wind.

use dustfit_infer::pack::zip;

use super::interface::{Likelihood, LnLikelihood, Nuisance, Residuals};
use crate::family::{DrivenSpeed, REFERENCE_LSUN};

/// A law that assumes its speed takes any measured one, as if its prior were log-uniform from 1 to
/// 100 km/s. The likelihood is given over that density, so that the evidences of both kinds compare.
const SPAN_OF_SPEEDS: f64 = 100.0;

/// Its one prediction is ln of the speed at the reference luminosity, and its scale is ln L.
pub(crate) struct WindSpeed(pub(crate) DrivenSpeed);

impl WindSpeed {
    /// In ln speed.
    fn error(&self) -> f64 {
        self.0.measured.error_km_s / self.0.measured.km_s
    }

    fn deviation(&self, predicted: &[f64], ln_luminosity: f64) -> f64 {
        let growth = self.0.luminosity_power * (ln_luminosity - REFERENCE_LSUN.ln());
        (self.0.measured.km_s.ln() - predicted[0] - growth) / self.error()
    }
}

impl Likelihood for WindSpeed {
    fn nuisance(&self) -> &[Nuisance] {
        &[]
    }

    fn detections(&self) -> Vec<bool> {
        vec![true]
    }

    fn ln_likelihood(&self) -> LnLikelihood<'_> {
        let peak = (SPAN_OF_SPEEDS.ln() / (std::f64::consts::TAU.sqrt() * self.error())).ln();
        Box::new(move |predicted, ln_luminosity, _| {
            zip(predicted[0], ln_luminosity, |own, ln| {
                peak - 0.5 * self.deviation(&[own], ln).powi(2)
            })
        })
    }

    fn residuals(&self, predicted: &[f64], ln_luminosity: f64, _: &[f64]) -> Residuals {
        let deviations = vec![self.deviation(predicted, ln_luminosity)];
        Residuals { terms: deviations.clone(), deviations, offsets: Vec::new() }
    }
}
