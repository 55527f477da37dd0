//! Planck's law as λB_λ, in units of the bolometric intensity σTeff⁴/π of the star.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, exp_m1};

/// The second radiation constant, hc/k.
pub(crate) const HC_OVER_K_UM_K: f64 = 14_387.768_775;

/// 15/π⁴, which makes the integral over ln λ one.
pub(crate) const NORM: f64 = 0.153_989_733_820_265_07;

/// hc/λkT is capped at this, where the intensity is negligible, so that products of intensities
/// never underflow.
const DARKEST: f64 = 230.0;

/// λB_λ(`temperature_k`).
pub(crate) fn intensity(wavelength_um: f64, temperature_k: f64, star_k: f64) -> f64 {
    let photon_k = HC_OVER_K_UM_K / wavelength_um;
    let x = (photon_k / temperature_k).min(DARKEST);
    NORM * (photon_k / star_k).powi(4) / if x < 1e-3 { x.exp_m1() } else { x.exp() - 1.0 }
}

/// Planck's law at eight wavelengths.
#[derive(Clone, Copy)]
pub(crate) struct Planck<S: Simd> {
    photon_k: Lanes<S>,
    amplitude: Lanes<S>,
    /// The star's own λI_λ and a black body's, where they differ.
    star: Option<[Lanes<S>; 2]>,
}

impl<S: Simd> Planck<S> {
    #[inline(always)]
    pub(crate) fn new(wavelength_um: Lanes<S>, star_k: f64) -> Self {
        let photon_k = HC_OVER_K_UM_K / wavelength_um;
        let x = photon_k / star_k;
        Self { photon_k, amplitude: (x * x) * (x * x) * NORM, star: None }
    }

    /// For a star of `star_k` that is no black body, but has this λF_λ/F.
    #[inline(always)]
    pub(crate) fn with_star(self, sed: Lanes<S>, star_k: f64) -> Self {
        Self { star: Some([sed, self.at(star_k.recip()).0]), ..self }
    }

    /// The star's λI_λ, when its surface has been warmed to `surface_k`.
    #[inline(always)]
    pub(crate) fn starlight(&self, surface_k: f64) -> Lanes<S> {
        let warm = self.at(surface_k.recip()).0;
        match self.star {
            // An iterate may be a little too cool.
            Some([own, black]) => (own + (warm - black)).max(own * 0.5),
            None => warm,
        }
    }

    /// λB_λ and its derivative by ln T, given 1/T.
    #[inline(always)]
    pub(crate) fn at(&self, per_kelvin: f64) -> (Lanes<S>, Lanes<S>) {
        let x = (self.photon_k * per_kelvin).min(DARKEST);
        let occupation = 1.0 / exp_m1(x);
        let intensity = self.amplitude * occupation;
        (intensity, intensity * x * (occupation + 1.0))
    }
}
