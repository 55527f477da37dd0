//! An envelope on the sky, in janskys, arcseconds and metres of baseline.

use serde::Serialize;

use super::fringes::Fringes;
use crate::geometry::{Case, Image};
use crate::spec::{Spec, keys};
use crate::units::{ARCSEC_PER_RADIAN, unit_flux_jy};

/// What is seen at one wavelength, through the foreground extinction.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sky {
    /// Of this image.
    pub wavelength_um: f64,
    /// Of the star and the shell together.
    pub flux_jy: f64,
    /// How far the traced flux was from the SED's, relatively, before it was scaled to it.
    pub flux_error: f64,
    /// The angular radius of the inner edge.
    pub inner_radius_arcsec: f64,
    /// Distances from the centre. The star is a uniform disc, and two close points mark its limb.
    pub radius_arcsec: Vec<f64>,
    /// At those distances, and linear in their square between them. Unless the model is a sphere, it is
    /// the mean round a circle.
    pub intensity_jy_arcsec2: Vec<f64>,
    /// Those of the model file, or else a range that resolves the source.
    pub baseline_m: Vec<f64>,
    /// At those baselines, along the major axis. It is negative where the phase is 180°.
    pub visibility: Vec<f64>,
    /// The model file's baselines on the sky: u to the east, and v to the north.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uv_m: Vec<[f64; 2]>,
    /// At each of those, the modulus of Σ I exp(−2πi (uα + vδ)/λ).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub correlated_flux_jy: Vec<f64>,
    /// Its argument, with the star at the origin.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phase_deg: Vec<f64>,
    /// Those of the model file.
    pub aperture_radius_arcsec: Vec<f64>,
    /// Within each of those.
    pub aperture_flux_jy: Vec<f64>,
    /// The number of pixels along a side of the picture.
    pub pixels: usize,
    /// The width of each. By default the picture holds nine tenths of the flux.
    pub pixel_mas: f64,
    #[serde(skip)]
    image: Image,
    #[serde(skip)]
    scale_jy: f64,
    #[serde(skip)]
    position_angle_deg: f64,
}

/// The radius that holds a share of the flux, in inner radii.
fn radius_holding(image: &Image, share: f64) -> f64 {
    let (mut low, mut high) = (1e-10_f64, 1e8);
    for _ in 0..40 {
        let middle = (low * high).sqrt();
        *if image.flux_within(middle) < share * image.flux() { &mut low } else { &mut high } =
            middle;
    }
    high
}

impl Sky {
    pub(crate) fn new(
        spec: &Spec,
        case: &Case,
        image: Image,
        wavelength_um: f64,
        inner_arcsec: f64,
        distance_kpc: f64,
    ) -> Self {
        let scale_jy = unit_flux_jy(wavelength_um) * case.scale.luminosity_lsun
            / (distance_kpc * distance_kpc)
            * case.extinction.transmission(wavelength_um);
        let cycles_per_m = inner_arcsec / ARCSEC_PER_RADIAN / (1e-6 * wavelength_um);
        let baseline_m = spec.list(keys::BASELINES).unwrap_or_else(|| {
            let longest_m = 1.0 / (radius_holding(&image, 0.5) * cycles_per_m);
            (0..=200).map(|i| longest_m * f64::from(i) / 200.0).collect()
        });
        let apertures = spec.list(keys::APERTURES).unwrap_or_default();
        let number = |path: &str| spec.value(&[], path)?.as_f64();
        let pixels = number(keys::PIXELS).unwrap_or(1.0);
        let (radius, brightness) = image.profile();
        let fringes = Fringes::of_images(case, inner_arcsec, vec![(wavelength_um, image.clone())]);
        let (uv_m, light) = (spec.pairs(keys::UV), fringes.light(wavelength_um, image.flux()));
        let correlated = |&baseline: &[f64; 2]| {
            let [real, imaginary] = light.correlated(baseline, 0.0);
            (scale_jy * real.hypot(imaginary), imaginary.atan2(real).to_degrees())
        };
        let (correlated_flux_jy, phase_deg) = uv_m.iter().map(correlated).unzip();
        Self {
            wavelength_um,
            uv_m,
            correlated_flux_jy,
            phase_deg,
            position_angle_deg: case.position_angle_deg,
            flux_jy: scale_jy * image.flux(),
            flux_error: image.flux_error(),
            inner_radius_arcsec: inner_arcsec,
            radius_arcsec: radius.iter().map(|radius| radius * inner_arcsec).collect(),
            intensity_jy_arcsec2: brightness
                .iter()
                .map(|value| value * scale_jy / (inner_arcsec * inner_arcsec))
                .collect(),
            visibility: baseline_m
                .iter()
                .map(|metres| image.visibility(metres * cycles_per_m, 0.0)[0])
                .collect(),
            baseline_m,
            aperture_flux_jy: apertures
                .iter()
                .map(|arcsec| scale_jy * image.flux_within(arcsec / inner_arcsec))
                .collect(),
            aperture_radius_arcsec: apertures,
            pixels: pixels as usize,
            pixel_mas: number(keys::PIXEL_SIZE).unwrap_or_else(|| {
                2e3 * inner_arcsec * radius_holding(&image, 0.9).max(1.5) / pixels
            }),
            image,
            scale_jy,
        }
    }

    /// The flux in each pixel in Jy, with the star in the middle. Rows run from south to north, and each
    /// from east to west, as in FITS.
    pub fn picture_jy(&self) -> Vec<f64> {
        let width = 1e-3 * self.pixel_mas / self.inner_radius_arcsec;
        self.image
            .pixels(self.pixels, width, self.position_angle_deg)
            .into_iter()
            .map(|flux| flux * self.scale_jy)
            .collect()
    }
}
