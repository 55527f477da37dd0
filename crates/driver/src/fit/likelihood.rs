//! How well an SED matches a star: Gaussian errors in ln flux.
//!
//! Luminosity and distance only shift ln flux, so the best shift has a closed form.

use dustfit_observations::{Limit, Measurement};

use crate::physical::unit_flux_jy;

/// λF_λ/F is taken to be at least this, so that a dark model has a large residual, not an infinite one.
const DARKEST: f64 = 1e-40;

/// A measurement that the fit uses.
#[derive(Clone, Debug)]
struct Term {
    /// Which of [`Likelihood::wavelengths_um`].
    wavelength: usize,
    /// ln of the flux over that of 1 L☉ at 1 kpc with λF_λ/F = 1.
    ln_flux: f64,
    /// Of ln flux, without the extra scatter.
    variance: f64,
    limit: Option<Limit>,
}

#[derive(Clone, Debug)]
pub(super) struct Likelihood {
    /// Of every measurement, used or not, rising and each once.
    pub(super) wavelengths_um: Vec<f64>,
    terms: Vec<Term>,
    /// A fractional error that is added to every measurement's.
    pub(super) scatter: f64,
}

/// The variance of ln flux, or why a measurement cannot be used.
pub(super) fn variance(measurement: &Measurement, error_floor: f64) -> Result<f64, &'static str> {
    if measurement.flux_jy() <= 0.0 {
        return Err("the flux is not positive");
    }
    let variance = (measurement.error_jy().unwrap_or(0.0) / measurement.flux_jy()).powi(2)
        + error_floor.powi(2);
    match variance {
        ..1e-24 => Err("there is no error, and fit.error_floor is 0"),
        1e100.. => Err("the error is beyond all proportion to the flux"),
        _ => Ok(variance),
    }
}

impl Likelihood {
    pub(super) fn new(measurements: &[Measurement], error_floor: f64) -> Self {
        let mut wavelengths_um: Vec<f64> = measurements.iter().map(|m| m.wavelength_um()).collect();
        wavelengths_um.sort_by(f64::total_cmp);
        wavelengths_um.dedup();
        let mut likelihood = Self { wavelengths_um, terms: Vec::new(), scatter: 0.0 };
        for m in measurements {
            if let Ok(variance) = variance(m, error_floor) {
                let ln_flux = m.flux_jy().ln() - unit_flux_jy(m.wavelength_um()).ln();
                likelihood.terms.push(Term {
                    wavelength: likelihood.position(m),
                    ln_flux,
                    variance,
                    limit: m.limit(),
                });
            }
        }
        likelihood
    }

    /// Where a measurement's wavelength is in an SED.
    pub(super) fn position(&self, measurement: &Measurement) -> usize {
        self.wavelengths_um.partition_point(|&um| um < measurement.wavelength_um())
    }

    /// Detections whose errors are small enough to say something.
    pub(super) fn detections(&self) -> usize {
        self.terms.iter().filter(|term| term.limit.is_none() && term.variance <= 1.0).count()
    }

    /// Each term's ln(observed/model) and variance, where `ln_scale` is ln(L/d²) in L☉ and kpc.
    /// A limit that is respected, or a wavelength where the SED is NaN, counts for nothing.
    fn misfits(&self, sed: &[f64], ln_scale: f64) -> impl Iterator<Item = (f64, f64)> {
        self.terms.iter().map(move |term| {
            let model = sed[term.wavelength];
            let misfit = term.ln_flux - model.max(DARKEST).ln() - ln_scale;
            let respected = match term.limit {
                None => false,
                Some(Limit::Upper) => misfit > 0.0,
                Some(Limit::Lower) => misfit < 0.0,
            };
            let variance = term.variance + self.scatter * self.scatter;
            if respected || model.is_nan() { (0.0, f64::INFINITY) } else { (misfit, variance) }
        })
    }

    pub(super) fn residuals(&self, sed: &[f64], ln_scale: f64) -> Vec<f64> {
        self.misfits(sed, ln_scale).map(|(misfit, variance)| misfit / variance.sqrt()).collect()
    }

    pub(super) fn chi2(&self, sed: &[f64], ln_scale: f64) -> f64 {
        self.misfits(sed, ln_scale).map(|(misfit, variance)| misfit * misfit / variance).sum()
    }

    /// The `ln_scale` of least χ²: the weighted mean misfit, taken again until the set of broken
    /// limits stays the same.
    pub(super) fn best_ln_scale(&self, sed: &[f64]) -> f64 {
        let has_limits = self.terms.iter().any(|term| term.limit.is_some());
        let mut ln_scale = 0.0;
        for _ in 0..if has_limits { 30 } else { 1 } {
            let add = |(sum, weight), (misfit, variance): (f64, f64)| {
                (sum + misfit / variance, weight + variance.recip())
            };
            let (sum, weight) = self.misfits(sed, ln_scale).fold((0.0, 0.0), add);
            ln_scale += sum / weight;
            if (sum / weight).abs() < 1e-12 {
                break;
            }
        }
        ln_scale
    }

    /// Sets the least scatter that brings χ² down to `degrees_of_freedom` (Paule & Mandel 1982).
    pub(super) fn fit_scatter(&mut self, sed: &[f64], ln_scale: f64, degrees_of_freedom: f64) {
        let (mut low, mut high) = (0.0, 200.0);
        for _ in 0..50 {
            self.scatter = 0.5 * (low + high);
            *if self.chi2(sed, ln_scale) > degrees_of_freedom { &mut low } else { &mut high } =
                self.scatter;
        }
        self.scatter = low;
    }
}
