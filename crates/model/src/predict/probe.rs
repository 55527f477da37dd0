//! Resolved data, as what they ask of a model.

use dustfit_observations::{Quantity, Resolved, beam_area_arcsec2};
use dustfit_photometry::Extinction;
use dustfit_solver::Failure;

use super::aperture::Circles;
use super::fringes::{Complex, Fringes, Light, imaged_um};
use crate::geometry::{Case, Solved};
use crate::units::unit_flux_jy;

/// A bispectrum is predicted over its size plus this, which keeps it smooth through a null.
const FAINT_BISPECTRUM: f64 = 1e-3;

/// A weighted mean of like measurements, whose own values are not used.
///
/// A closure phase is predicted as two numbers, which are nearly its cosine and its sine. A flux is
/// predicted as asinh of it over `scale`, and a visibility as its square, since those are smooth.
#[derive(Clone, Debug)]
pub struct Probe {
    pub samples: Vec<(Resolved, f64)>,
    /// In the quantity's unit.
    pub scale: f64,
}

impl Probe {
    pub fn quantity(&self) -> Quantity {
        self.samples[0].0.quantity
    }

    /// The value that a prediction stands for, in the quantity's unit.
    pub fn value(&self, predicted: &[f64]) -> f64 {
        match self.quantity() {
            Quantity::SquaredVisibility => predicted[0],
            Quantity::Visibility => predicted[0].max(0.0).sqrt(),
            Quantity::ClosurePhase => predicted[1].atan2(predicted[0]).to_degrees(),
            _ => self.scale * predicted[0].sinh(),
        }
    }
}

/// Probes, each with its place in a prediction and any beam's response.
pub(super) struct Probes {
    all: Vec<(usize, Probe, Option<Circles>)>,
    /// Rising.
    wavelengths_um: Vec<f64>,
    imaged_um: Vec<f64>,
}

fn product(a: Complex, b: Complex) -> Complex {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// `jy` is the flux of one unit of the SED.
fn sample(one: &Resolved, light: &Light, circles: Option<&Circles>, jy: f64) -> Complex {
    let at = |uv_m| light.correlated(uv_m, one.bandwidth_um);
    let visibility = |uv_m| at(uv_m).map(|part| part / light.seen);
    let ([first, second], size) = (one.uv_m, |[real, imaginary]: Complex| real.hypot(imaginary));
    let value = match one.quantity {
        Quantity::SquaredVisibility => size(visibility(first)).powi(2),
        Quantity::Visibility => size(visibility(first)),
        Quantity::CorrelatedFlux => jy * size(at(first)),
        Quantity::RealFlux => jy * at(first)[0],
        Quantity::ImaginaryFlux => jy * at(first)[1],
        Quantity::Intensity => {
            let beam_arcsec2 = beam_area_arcsec2(one.beam_fwhm_arcsec);
            circles.map_or(f64::NAN, |circles| jy * light.within(circles) / beam_arcsec2)
        }
        Quantity::ClosurePhase => {
            let third = [0, 1].map(|k| -first[k] - second[k]);
            let bispectrum =
                product(product(visibility(first), visibility(second)), visibility(third));
            return bispectrum.map(|part| part / (size(bispectrum) + FAINT_BISPECTRUM));
        }
    };
    [value, 0.0]
}

impl Probes {
    pub(super) fn new<'a>(probes: impl Iterator<Item = (usize, &'a Probe)>) -> Self {
        let with_response = |(place, probe): (usize, &Probe)| {
            let Resolved { quantity, radius_arcsec, beam_fwhm_arcsec, .. } = probe.samples[0].0;
            (
                place,
                probe.clone(),
                (quantity == Quantity::Intensity)
                    .then(|| Circles::of_ring(radius_arcsec, beam_fwhm_arcsec)),
            )
        };
        let all: Vec<_> = probes.map(with_response).collect();
        let mut wavelengths_um = Vec::from_iter(
            all.iter().flat_map(|one| &one.1.samples).map(|one| one.0.wavelength_um),
        );
        wavelengths_um.sort_by(f64::total_cmp);
        wavelengths_um.dedup();
        Self { all, imaged_um: imaged_um(&wavelengths_um), wavelengths_um }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Each one's mean, before any foreground. The case needs its true luminosity and distance.
    pub(super) fn observe(
        &self,
        case: &Case,
        solved: &mut dyn Solved,
    ) -> Result<Vec<Complex>, Failure> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        let (fringes, totals) =
            (Fringes::new(case, solved, &self.imaged_um)?, solved.sed(&self.wavelengths_um)?.total);
        let lights: Vec<Light> = self
            .wavelengths_um
            .iter()
            .zip(totals)
            .map(|(&um, total)| fringes.light(um, total))
            .collect();
        let scale = case.scale.luminosity_lsun / case.distance_kpc.unwrap_or(f64::NAN).powi(2);
        let mean = |(_, probe, circles): &(usize, Probe, Option<Circles>)| {
            probe.samples.iter().fold([0.0; 2], |sum, (one, weight)| {
                let light =
                    &lights[self.wavelengths_um.partition_point(|&um| um < one.wavelength_um)];
                let own =
                    sample(one, light, circles.as_ref(), scale * unit_flux_jy(one.wavelength_um));
                [0, 1].map(|k| sum[k] + weight * own[k])
            })
        };
        Ok(self.all.iter().map(mean).collect())
    }

    /// Puts what [`Self::observe`] gave in its places.
    pub(super) fn predict(
        &self,
        observed: &[Complex],
        extinction: Extinction,
        predicted: &mut [f64],
    ) {
        for ((place, probe, _), own) in self.all.iter().zip(observed) {
            match probe.quantity() {
                Quantity::SquaredVisibility => predicted[*place] = own[0],
                Quantity::Visibility => predicted[*place] = own[0] * own[0],
                Quantity::ClosurePhase => predicted[*place..][..2].copy_from_slice(own),
                _ => {
                    let passed: f64 = probe
                        .samples
                        .iter()
                        .map(|(one, weight)| weight * extinction.transmission(one.wavelength_um))
                        .sum();
                    predicted[*place] = (passed * own[0] / probe.scale).asinh();
                }
            }
        }
    }
}
